// What `std.json` leaves to C++: turning text into a flat list of tokens, and finding a part of its tree.
#pragma once

#include "collet/detail/values/union.hpp"
#include "collet/detail/values/vec.hpp"

namespace collet::detail {

// NOLINTNEXTLINE(readability-identifier-naming): Collet's names
enum class JsonTokenKind : u8 {
  NullToken,
  BooleanToken,
  IntToken,
  RealToken,
  TextToken,
  ListToken,
  ObjectToken
};

/// A list is followed by its items, and an object by each key (as text) and its value.
struct JsonToken {
  JsonTokenKind kind{};
  /// The integer, 1 for `true`, or the number of items or fields.
  i64 integer{};
  f64 real{};
  String text{};
};

struct JsonScan {
  Vec<JsonToken> tokens{};
  /// Empty if the text is valid.
  String problem{};
  /// The byte at which the problem showed.
  usize position{};
};

/// Does not recurse, whatever the depth.
JsonScan scan_json(const String& text, usize max_depth);

/// `Json` is generated, so its variants are known here only by their order in `std.json`.
template <class NullVariant, class Boolean, class Int, class Real, class Text, class ListVariant,
          class ObjectVariant>
struct JsonVariants {
  using Null = NullVariant;
  using List = ListVariant;
  using Object = ObjectVariant;
};
template <class... Variants> JsonVariants<Variants...> json_variants(const Union<Variants...>& value);

template <class Json> const Json& json_or_null(const Json* found) {
  static const Json null(typename decltype(json_variants(*found))::Null{});
  return found != nullptr ? *found : null;
}

template <class Json> const Json& json_field(const Json& value, const String& name) {
  using Object = typename decltype(json_variants(value))::Object;
  return json_or_null(value.template is<Object>() ? value.template as<Object>().fields.find(name) : nullptr);
}

template <class Json> const Json& json_item(const Json& value, usize index) {
  using List = typename decltype(json_variants(value))::List;
  const bool is_there = value.template is<List>() && index < value.template as<List>().items.len();
  return json_or_null(is_there ? &value.template as<List>().items.slot(index) : nullptr);
}

} // namespace collet::detail
