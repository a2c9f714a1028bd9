#include "base/unicode.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/ConvertUTF.h>
#include <llvm/Support/Endian.h>
#include <llvm/Support/Unicode.h>
#include <unictype.h>
#include <uniname.h>

#include <array>

namespace collet {
namespace {

const llvm::UTF8* bytes_of(std::string_view text) { return llvm::arrayRefFromStringRef(text).data(); }

} // namespace

Character first_character(std::string_view text) {
  const llvm::UTF8* const begin = bytes_of(text);
  const llvm::UTF8* cursor = begin;
  llvm::UTF32 value = 0;
  if (llvm::convertUTF8Sequence(&cursor, begin + text.size(), &value, llvm::strictConversion) !=
      llvm::conversionOK)
    return {};
  return {value, static_cast<std::size_t>(cursor - begin), true};
}

std::size_t ascii_prefix(std::string_view text) {
  constexpr std::uint64_t high_bits = 0x8080'8080'8080'8080;
  std::size_t size = 0;
  while (text.size() - size >= 8 && (llvm::support::endian::read64le(&text[size]) & high_bits) == 0)
    size += 8;
  return size;
}

std::size_t find_invalid_utf8(std::string_view text) {
  const llvm::UTF8* const begin = bytes_of(text);
  const llvm::UTF8* cursor = begin + ascii_prefix(text);
  if (llvm::isLegalUTF8String(&cursor, begin + text.size()) != 0) return std::string_view::npos;
  return static_cast<std::size_t>(cursor - begin);
}

void append_utf8(std::string& text, char32_t value) {
  std::array<char, UNI_MAX_UTF8_BYTES_PER_CODE_POINT> bytes{};
  char* end = bytes.data();
  llvm::ConvertCodePointToUTF8(value, end);
  text.append(bytes.data(), end);
}

int column_width(char32_t value) {
  if (value >= ' ' && value <= '~') return 1;
  // Formatting characters include those that reorder a line.
  if (llvm::sys::unicode::isFormatting(static_cast<int>(value))) return -1;
  std::string text;
  append_utf8(text, value);
  const int width = llvm::sys::unicode::columnWidthUTF8(text);
  return width < 0 ? -1 : width;
}

std::string code_point_name(char32_t value) {
  std::string digits = llvm::utohexstr(value);
  if (digits.size() < 4) digits.insert(0, 4 - digits.size(), '0');
  return "U+" + digits;
}

std::string character_name(char32_t value) {
  std::array<char, UNINAME_MAX> buffer{};
  return llvm::StringRef(unicode_character_name(value, buffer.data())).lower();
}

bool starts_identifier(char32_t value) { return uc_is_property_xid_start(value); }
bool continues_identifier(char32_t value) { return uc_is_property_xid_continue(value); }
bool is_white_space(char32_t value) { return uc_is_property_white_space(value); }

} // namespace collet
