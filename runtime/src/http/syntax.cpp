#include "http/syntax.hpp"

#include "io/system.hpp"

#include <algorithm>
#include <charconv>
#include <string>

namespace collet::detail::http {
namespace {

char to_lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

bool is_alphanumeric_or(std::string_view others, char byte) {
  const char lower = to_lower(byte);
  return (lower >= 'a' && lower <= 'z') || (byte >= '0' && byte <= '9') ||
         others.find(byte) != std::string_view::npos;
}

bool is_control(char byte) { return (static_cast<u8>(byte) < ' ' && byte != '\t') || byte == '\x7F'; }

} // namespace

bool is_token(std::string_view text) {
  return !text.empty() &&
         std::ranges::all_of(text, [](char byte) { return is_alphanumeric_or("!#$%&'*+-.^_`|~", byte); });
}

const Header* find_invalid_header(View<const Header> headers) {
  for (const Header& header : headers)
    if (!is_token(as_text(header.name)) || std::ranges::any_of(as_text(header.value), is_control))
      return &header;
  return nullptr;
}

bool equal_ignoring_case(std::string_view left, std::string_view right) {
  return std::ranges::equal(left, right, {}, to_lower, to_lower);
}

bool is_named(const Header& header, std::string_view name) {
  return equal_ignoring_case(as_text(header.name), name);
}

bool is_framing(const Header& header) {
  return is_named(header, "Content-Length") || is_named(header, "Transfer-Encoding");
}

Maybe<String> find_header(View<const Header> headers, const String& name) {
  for (const Header& header : headers)
    if (is_named(header, as_text(name))) return Maybe<String>::some(header.value);
  return {};
}

String percent_encode(const String& text) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string encoded;
  for (const char byte : as_text(text)) {
    if (is_alphanumeric_or("-._~", byte))
      encoded += byte;
    else
      encoded +=
          {'%', digits[static_cast<u8>(byte) / digits.size()], digits[static_cast<u8>(byte) % digits.size()]};
  }
  return lossy_string(encoded);
}

String percent_decode(const String& text) {
  constexpr int hexadecimal = 16;
  std::string decoded;
  for (std::string_view rest = as_text(text); !rest.empty();) {
    u8 byte = 0;
    const bool is_escape =
        rest[0] == '%' && rest.size() >= 3 &&
        std::from_chars(rest.data() + 1, rest.data() + 3, byte, hexadecimal).ptr == rest.data() + 3;
    decoded += is_escape ? static_cast<char>(byte) : rest[0];
    rest.remove_prefix(is_escape ? 3 : 1);
  }
  return lossy_string(decoded);
}

} // namespace collet::detail::http
