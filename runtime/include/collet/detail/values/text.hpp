// Searching, splitting, classifying and parsing text. Positions are in bytes.
#pragma once

#include "collet/detail/values/arithmetic.hpp"
#include "collet/detail/values/vec.hpp"

namespace collet::detail::texts {

/// Takes linear time.
Maybe<usize> find(const String& text, const String& part, usize from);
Maybe<usize> find_last(const String& text, const String& part);
bool starts_with(const String& text, const String& prefix);
bool ends_with(const String& text, const String& suffix);

/// Into at most `limit` parts. An empty separator splits between characters.
Vec<String> split(const String& text, const String& separator, usize limit);
Vec<String> split_whitespace(const String& text);
Vec<String> lines(const String& text);
String trim(const String& text, bool start, bool end);

String to_upper(const String& text);
String to_lower(const String& text);
Char to_upper(Char character);
Char to_lower(Char character);
bool is_alphabetic(Char character);
bool is_upper(Char character);
bool is_lower(Char character);
bool is_whitespace(Char character);

inline Maybe<Char> character_at(const String& text, usize position) {
  return position < text.len() && text.next_slot(position) == position
             ? Maybe<Char>::some(text.slot(position))
             : Maybe<Char>{};
}
inline usize valid_prefix(View<const u8> bytes) { return valid_utf8_prefix(bytes.data(), bytes.len()); }
inline String from_bytes_lossy(View<const u8> bytes) {
  return String::from_bytes_lossy(bytes.data(), bytes.len());
}

template <class T> void append_value(StringBuilder& builder, const T& value) {
  if constexpr (std::is_same_v<T, String>)
    builder.append(value);
  else
    builder.append(to_string(value));
}

enum class Parsed : u8 { number, malformed, out_of_range };

/// The whole text must be the number, after an optional sign.
Parsed parse_magnitude(const String& text, usize radix, bool& negative, u64& magnitude);
Parsed parse_float(const String& text, f32& value);
Parsed parse_float(const String& text, f64& value);

String describe_problem(const String& text, const Parsed& outcome, bool is_integer);

/// The number and "", or else what is wrong. Floats ignore the radix.
template <class T> Tuple<T, String> parse_number(const String& text, [[maybe_unused]] usize radix) {
  T value{};
  Parsed outcome{};
  if constexpr (is_float<T>) {
    outcome = parse_float(text, value);
  } else {
    bool negative = false;
    u64 magnitude = 0;
    outcome = parse_magnitude(text, radix, negative, magnitude);
    const bool overflow = negative ? __builtin_sub_overflow(0, magnitude, &value)
                                   : __builtin_add_overflow(0, magnitude, &value);
    if (outcome == Parsed::number && overflow) outcome = Parsed::out_of_range;
  }
  return {value, outcome == Parsed::number ? String() : describe_problem(text, outcome, !is_float<T>)};
}

} // namespace collet::detail::texts
