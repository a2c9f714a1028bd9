// Unicode's classes and one-to-one case mappings, from the C library's C.UTF-8 locale. The locale of
// the process is neither read nor changed.
#include "collet/detail/values/error.hpp"
#include "collet/detail/values/text.hpp"

#include <algorithm>
#include <array>
#include <clocale>
#include <cwctype>

namespace collet::detail::texts {
namespace {

locale_t unicode() {
  static const locale_t locale = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (locale == nullptr)
    panic("text beyond ASCII needs the C.UTF-8 locale, which this system lacks", nullptr);
  return locale;
}

constexpr bool is_ascii(Char character) { return character < 0x80; }
constexpr Char ascii_case_bit = 0x20;

/// Unicode's category Lt, such as U+01C5. The C library counts these as upper case, and some as lower too.
bool is_title_case(Char character) {
  if (character >= 0x1F88 && character <= 0x1FAF) return (character & 8U) != 0;
  constexpr std::array<Char, 7> others{0x1C5, 0x1C8, 0x1CB, 0x1F2, 0x1FBC, 0x1FCC, 0x1FFC};
  return std::ranges::find(others, character) != others.end();
}

template <Char (*Convert)(Char)> String convert_each(const String& text) {
  StringBuilder converted;
  converted.reserve(text.len());
  for (usize position = 0; position < text.len(); position = text.next_slot(position + 1))
    converted.push(Convert(text.slot(position)));
  return converted.finish();
}

} // namespace

bool is_upper(Char character) {
  if (is_ascii(character)) return character >= 'A' && character <= 'Z';
  return ::iswupper_l(character, unicode()) != 0 && !is_title_case(character);
}

bool is_lower(Char character) {
  if (is_ascii(character)) return character >= 'a' && character <= 'z';
  return ::iswlower_l(character, unicode()) != 0 && !is_title_case(character);
}

bool is_alphabetic(Char character) {
  return is_ascii(character) ? is_lower(character | ascii_case_bit) : ::iswalpha_l(character, unicode()) != 0;
}

// Unicode's White_Space property. The C library leaves out the no-break spaces.
bool is_whitespace(Char character) {
  switch (character) {
  case 0x20:
  case 0x85:
  case 0xA0:
  case 0x1680:
  case 0x2028:
  case 0x2029:
  case 0x202F:
  case 0x205F:
  case 0x3000: return true;
  default: return (character >= 0x09 && character <= 0x0D) || (character >= 0x2000 && character <= 0x200A);
  }
}

Char to_upper(Char character) {
  if (is_ascii(character)) return is_lower(character) ? character ^ ascii_case_bit : character;
  return ::towupper_l(character, unicode());
}

Char to_lower(Char character) {
  if (is_ascii(character)) return is_upper(character) ? character ^ ascii_case_bit : character;
  return ::towlower_l(character, unicode());
}

String to_upper(const String& text) { return convert_each<to_upper>(text); }
String to_lower(const String& text) { return convert_each<to_lower>(text); }

} // namespace collet::detail::texts
