#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace collet {

inline constexpr char32_t replacement_character = 0xFFFD;

inline bool is_continuation_byte(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

struct Character {
  char32_t value = replacement_character;
  std::size_t size = 1; ///< in bytes
  bool valid = false;
};

/// The size of a start of `text` that is all ASCII. Most source is, and that is quick to tell.
std::size_t ascii_prefix(std::string_view text);

/// The UTF-8 character that `text`, which is not empty, starts with. An invalid one takes one byte.
Character first_character(std::string_view text);
/// The offset of the first byte that is not UTF-8, or `npos`.
std::size_t find_invalid_utf8(std::string_view text);
/// `value` is a Unicode scalar value.
void append_utf8(std::string& text, char32_t value);
/// The terminal columns that a character takes, or -1 if it must not be sent to a terminal.
int column_width(char32_t value);
/// `U+00A0`.
std::string code_point_name(char32_t value);
/// `no-break space`, or nothing for a character that has no name.
std::string character_name(char32_t value);

/// The properties XID_Start, XID_Continue and White_Space.
bool starts_identifier(char32_t value);
bool continues_identifier(char32_t value);
bool is_white_space(char32_t value);

} // namespace collet
