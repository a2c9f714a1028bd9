#include "collet/detail/values/format.hpp"

#include "collet/detail/values/error.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <vector>

namespace collet::detail {
namespace {

using FmtArgument = fmt::basic_format_arg<fmt::format_context>;

/// A fmt argument holds a copy of a number, and of a string view.
template <class T> FmtArgument to_fmt(T value) {
  return fmt::format_args(fmt::make_format_args(value)).get(0);
}

FmtArgument text_to_fmt(const String& text) { return to_fmt(fmt::string_view(text.data(), text.len())); }

/// `text` keeps what the argument prints as, if it is data.
FmtArgument convert(const FormatArgument& argument, String& text) {
  using Kind = FormatArgument::Kind;
  // The sign of a NaN differs between compilers and optimisation levels, so it is not shown.
  const auto real = [&argument] {
    return std::isnan(argument.real) ? std::fabs(argument.real) : argument.real;
  };
  switch (argument.kind) {
  case Kind::signed_integer: return to_fmt(static_cast<i64>(argument.integer));
  // fmt 9 refuses a sign, as in `{:+}`, for an unsigned type.
  case Kind::unsigned_integer:
    return static_cast<i64>(argument.integer) >= 0 ? to_fmt(static_cast<i64>(argument.integer))
                                                   : to_fmt(static_cast<__int128_t>(argument.integer));
  case Kind::single: return to_fmt(static_cast<f32>(real()));
  case Kind::real: return to_fmt(real());
  case Kind::boolean: return to_fmt(argument.integer != 0);
  case Kind::string: return text_to_fmt(*static_cast<const String*>(argument.address));
  case Kind::c_string: text = String::from_c_string(static_cast<const char*>(argument.address)); break;
  case Kind::data: text = erased_to_string(argument.show, argument.address, false); break;
  }
  return text_to_fmt(text);
}

String format_with(fmt::string_view pattern, const FormatArgument* arguments, usize count,
                   FmtArgument* converted, String* texts) {
  for (usize index = 0; index < count; ++index) converted[index] = convert(arguments[index], texts[index]);
  fmt::memory_buffer output;
  try {
    fmt::vformat_to(fmt::appender(output), pattern, fmt::format_args(converted, static_cast<int>(count)));
  } catch (const fmt::format_error& error) {
    panic(format("cannot format: {}", error.what()), nullptr);
  }
  // `{:c}` can write any byte.
  return String::from_bytes_lossy(output.data(), output.size());
}

} // namespace

String format_erased(const char* pattern, usize length, const FormatArgument* arguments, usize count) {
  constexpr usize usual_count = 6;
  if (count <= usual_count) {
    std::array<FmtArgument, usual_count> converted;
    std::array<String, usual_count> texts;
    return format_with({pattern, length}, arguments, count, converted.data(), texts.data());
  }
  std::vector<FmtArgument> converted(count);
  std::vector<String> texts(count);
  return format_with({pattern, length}, arguments, count, converted.data(), texts.data());
}

} // namespace collet::detail
