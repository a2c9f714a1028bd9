#include "collet/detail/values/text.hpp"

#include "collet/detail/values/format.hpp"

#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <string>
#include <string_view>

namespace collet::detail::texts {
namespace {

template <class T, class... Radix>
Parsed parse_signed(const String& text, bool& negative, T& value, Radix... radix) {
  std::string_view digits(text.data(), text.len());
  negative = digits.starts_with('-');
  if (negative || digits.starts_with('+')) digits.remove_prefix(1);
  // `from_chars` would take a second sign, and a NaN with a payload.
  if (digits.starts_with('-') || digits.ends_with(')')) return Parsed::malformed;

  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, radix...);
  if (error == std::errc::invalid_argument || end != digits.end()) return Parsed::malformed;
  return error == std::errc() ? Parsed::number : Parsed::out_of_range;
}

/// Of a well-formed number that a float cannot hold: whether it is too near zero, rather than too far.
bool is_tiny(const String& text) {
  static const locale_t plain = ::newlocale(LC_NUMERIC_MASK, "C", nullptr);
  return std::fabs(::strtod_l(std::string(text.data(), text.len()).c_str(), nullptr, plain)) < 1;
}

template <class T> Parsed parse_real(const String& text, T& value) {
  bool negative = false;
  Parsed outcome = parse_signed(text, negative, value);
  if (outcome == Parsed::out_of_range && is_tiny(text)) {
    value = 0;
    outcome = Parsed::number;
  }
  if (negative) value = -value;
  return outcome;
}

} // namespace

Parsed parse_magnitude(const String& text, usize radix, bool& negative, u64& magnitude) {
  return parse_signed(text, negative, magnitude, static_cast<int>(radix));
}

String describe_problem(const String& text, const Parsed& outcome, bool is_integer) {
  if (outcome == Parsed::out_of_range) return format("{} is out of range", text);
  return format("{} is not {}", to_quoted_string(text), is_integer ? "an integer" : "a number");
}

Parsed parse_float(const String& text, f32& value) { return parse_real(text, value); }
Parsed parse_float(const String& text, f64& value) { return parse_real(text, value); }

} // namespace collet::detail::texts
