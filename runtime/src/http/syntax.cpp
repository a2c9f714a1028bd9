#include "http/syntax.hpp"

#include "io/system.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace collet::detail::http {
namespace {

constexpr auto token_bytes = [] {
  std::array<bool, 256> table{};
  for (const char byte : std::string_view("!#$%&'*+-.^_`|~0123456789")) table[byte] = true;
  for (char letter = 'a'; letter <= 'z'; ++letter) table[letter] = table[letter - 'a' + 'A'] = true;
  return table;
}();

bool is_blank(char byte) { return byte == ' ' || byte == '\t'; }

} // namespace

bool is_alphanumeric_or(std::string_view others, char byte) {
  const char lower = to_lower(byte);
  return (lower >= 'a' && lower <= 'z') || is_digit(byte) || others.find(byte) != std::string_view::npos;
}

usize token_length(std::string_view text) {
  usize length = 0;
  while (length < text.size() && token_bytes[static_cast<u8>(text[length])]) ++length;
  return length;
}

bool has_control(std::string_view text) {
  // Without an early exit the loop is vectorised.
  u8 found = 0;
  for (const char byte : text) found |= static_cast<u8>(is_control(byte));
  return found != 0;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view take_element(std::string_view& list) {
  std::string_view element;
  while (element.empty() && !list.empty()) {
    const usize comma = std::min(list.find(','), list.size());
    element = trimmed(list.substr(0, comma));
    list.remove_prefix(std::min(comma + 1, list.size()));
  }
  return element;
}

bool has_element(std::string_view list, std::string_view element) {
  while (!list.empty())
    if (equal_ignoring_case(take_element(list), element)) return true;
  return false;
}

std::optional<u64> parse_length(std::string_view value) {
  std::optional<u64> length;
  if (value.starts_with(',') || value.ends_with(',')) return std::nullopt;
  for (std::string_view digits; !(digits = take_element(value)).empty();) {
    if (!std::ranges::all_of(digits, is_digit)) return std::nullopt;
    u64 number = UINT64_MAX;
    std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (length.value_or(number) != number) return std::nullopt;
    length = number;
  }
  return length;
}

bool is_framing(const Header& header) {
  return is_named(header, "Content-Length") || is_named(header, "Transfer-Encoding");
}

void append_folded(Header& header, std::string_view line) {
  const std::string_view more = trimmed(line);
  if (!more.empty() && !header.value.is_empty()) header.value = concat(header.value, " ");
  header.value = concat(header.value, lossy_string(more));
}

void remove_headers(Vec<Header>& headers, std::initializer_list<std::string_view> names) {
  const auto removed = std::ranges::remove_if(headers, [&](const Header& header) {
    return std::ranges::any_of(names, [&](std::string_view name) { return is_named(header, name); });
  });
  headers.truncate(headers.len() - removed.size());
}

std::string fault_in(View<const Header> headers) {
  for (const Header& header : headers) {
    const std::string_view name = as_text(header.name);
    // A whole line may have been given as the name.
    if (!is_token(name))
      return "an invalid header: its name is no token after '" +
             std::string(name.substr(0, token_length(name))) + "'";
    if (has_control(as_text(header.value)))
      return "an invalid header: the value of '" + std::string(name) + "' holds a control character";
  }
  return {};
}

void append_escaped(std::string& text, char byte) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  text += {'%', digits[static_cast<u8>(byte) / digits.size()], digits[static_cast<u8>(byte) % digits.size()]};
}

Maybe<String> find_header(View<const Header> headers, const String& name) {
  for (const Header& header : headers)
    if (is_named(header, as_text(name))) return Maybe<String>::some(header.value);
  return {};
}

String percent_encode(const String& text) {
  std::string encoded;
  for (const char byte : as_text(text)) {
    if (is_alphanumeric_or("-._~", byte))
      encoded += byte;
    else
      append_escaped(encoded, byte);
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
