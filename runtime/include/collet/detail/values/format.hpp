// `format`, with fmt kept out of line.
#pragma once

#include "collet/detail/values/structure.hpp"

namespace collet::detail {

struct FormatArgument {
  enum class Kind : u8 { signed_integer, unsigned_integer, single, real, boolean, string, c_string, data };

  Kind kind = Kind::data;
  union {
    u64 integer = 0;
    f64 real;
    const void* address;
  };
  Show show = nullptr;

  FormatArgument() = default;
  FormatArgument(const char* text) : kind(Kind::c_string), address(text) {}
  FormatArgument(const String& text) : kind(Kind::string), address(&text) {}

  template <class T> FormatArgument(const T& value) {
    if constexpr (std::is_floating_point_v<T>) {
      kind = sizeof(T) == sizeof(f32) ? Kind::single : Kind::real;
      real = value;
    } else if constexpr (std::is_integral_v<T> && !std::is_same_v<T, Char>) {
      kind = std::is_signed_v<T> ? Kind::signed_integer : Kind::unsigned_integer;
      if constexpr (std::is_same_v<T, bool>) kind = Kind::boolean;
      integer = AnyInteger(value).bits;
    } else {
      address = __builtin_addressof(value);
      show = &Printer::show_erased<T>;
    }
  }
};

/// Panics if fmt rejects the pattern, as it does for a negative width taken from an argument.
String format_erased(const char* pattern, usize length, const FormatArgument* arguments, usize count);

template <usize Size, class... Arguments>
String format(const char (&pattern)[Size], const Arguments&... arguments) {
  const FormatArgument erased[] = {FormatArgument(arguments)..., FormatArgument()};
  return format_erased(pattern, Size - 1, erased, sizeof...(Arguments));
}

} // namespace collet::detail
