// Turns JSON text into a flat list of tokens, from which `std.json` builds its tree.
#pragma once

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

} // namespace collet::detail
