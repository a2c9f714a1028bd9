// The lexer's numbers, strings and characters.

#include "base/unicode.hpp"
#include "syntax/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace collet::syntax {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr unsigned not_a_digit = 36;

unsigned digit_value(char byte) {
  if (is_digit(byte)) return static_cast<unsigned>(byte - '0');
  if (byte >= 'a' && byte <= 'z') return static_cast<unsigned>(byte - 'a') + 10;
  return byte >= 'A' && byte <= 'Z' ? static_cast<unsigned>(byte - 'A') + 10 : not_a_digit;
}

unsigned radix_of(char prefix) {
  switch (prefix) {
  case 'x': return 16;
  case 'o': return 8;
  case 'b': return 2;
  default: return 10;
  }
}

} // namespace

Literal& Lexer::push_literal(LiteralKind kind) {
  auto* literal = arena_.make<Literal>();
  literal->literal = kind;
  literal->span = span(start_, cursor_);
  push(TokenKind::literal, static_cast<std::uint32_t>(tokens_.literals.size()));
  tokens_.literals.push_back(literal);
  return *literal;
}

void Lexer::skip_digits() {
  while (is_digit(peek()) || peek() == '_') ++cursor_;
}

void Lexer::number() {
  if (const unsigned radix = radix_of(peek(1)); peek() == '0' && radix != 10) {
    skip_word();
    return integer(spelled().substr(2), radix);
  }
  skip_digits();
  const std::size_t integer_end = cursor_;
  // In `pair.0.1` each number is a field.
  if (tokens_.list.empty() || tokens_.list.back().kind != TokenKind::dot) {
    if (peek() == '.' && is_digit(peek(1))) {
      ++cursor_;
      skip_digits();
    }
    if (peek() == 'e' || peek() == 'E') {
      const std::size_t first_digit = peek(1) == '+' || peek(1) == '-' ? 2 : 1;
      if (is_digit(peek(first_digit))) cursor_ += first_digit;
      skip_digits();
    }
  }
  if (rejects_suffix()) return;
  if (cursor_ == integer_end) return integer(spelled(), 10);
  floating();
}

bool Lexer::rejects_suffix() {
  const std::string_view number = spelled();
  skip_word();
  const std::string_view suffix = spelled().substr(number.size());
  if (suffix.empty()) return false;
  const bool names_type =
      suffix == "usize" || (suffix.size() > 1 && is_digit(suffix[1]) && suffix.find_first_of("iuf") == 0);
  reject(fmt::format("a number cannot end in `{}`", suffix))
      .help(names_type
                ? fmt::format("write `{}({})`", suffix, number.substr(0, number.find_last_not_of('_') + 1))
                : "a number has no suffix: it takes the type that its context wants");
  return true;
}

void Lexer::integer(std::string_view digits, unsigned radix) {
  if (digits.find_first_not_of('_') == npos) {
    reject("this number has no digits");
    return;
  }
  constexpr std::uint64_t largest = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t value = 0;
  for (const char byte : digits) {
    if (byte == '_') continue;
    const unsigned digit = digit_value(byte);
    if (digit >= radix) {
      reject(fmt::format("this number holds a character that is not a digit in base {}", radix));
      return;
    }
    if (value > (largest - digit) / radix) {
      reject("this number is too large for any integer type")
          .note(fmt::format("the largest `u64` is {}", largest));
      return;
    }
    value = value * radix + digit;
  }
  push_literal(LiteralKind::integer).integer = value;
}

void Lexer::floating() {
  std::string digits(spelled());
  std::erase(digits, '_');
  const double value = std::strtod(digits.c_str(), nullptr);
  if (std::isinf(value))
    reject("this number is too large for `f64`");
  else
    push_literal(LiteralKind::floating).floating = value;
}

std::size_t Lexer::closing_quote(char quote, std::size_t from, bool across_lines) const {
  for (std::size_t offset = from; offset < text_.size(); ++offset) {
    const char byte = bytes_[offset];
    if (byte == quote) return offset;
    if (byte == '\n' && !across_lines) break;
    if (byte == '\\' && bytes_[offset + 1] != '\n') ++offset;
  }
  return npos;
}

/// Whether the quotes from `quote` to the end of its line pair up without it.
bool Lexer::opens_another_string(std::size_t quote) const {
  bool inside = false;
  for (; quote != npos; quote = closing_quote('"', quote + 1, false)) inside = !inside;
  return !inside;
}

void Lexer::string(LiteralKind kind) {
  const std::size_t begin = cursor_ + 1;
  std::size_t end = closing_quote('"', begin, false);
  if (end == npos) {
    end = closing_quote('"', begin, true);
    if (end == npos || is_letter(bytes_[end + 1]) || (suspicious_ && opens_another_string(end)))
      return unterminated_string();
  }
  cursor_ = end + 1;
  std::string_view content = text_.substr(begin, end - begin);
  if (content.find('\\') != npos) {
    const unsigned errors_before = reporter_.count();
    content = arena_.save(unescape(begin, end));
    if (reporter_.count() != errors_before) return push(TokenKind::invalid);
    if (kind == LiteralKind::string && find_invalid_utf8(content) != npos) {
      reject("the `\\x` escapes in this string are not UTF-8")
          .help("write a character as `\\u{E9}`, or raw bytes as `b\"\\xE9\"`");
      return;
    }
  }
  push_literal(kind).text = content;
}

void Lexer::unterminated_string() {
  cursor_ = line_end(cursor_);
  const bool has_curly_quote = spelled().find("\u201D") != npos;
  reject("this string is never closed")
      .help(has_curly_quote ? "a curly quote (U+201D) does not close it; write the plain `\"`"
                            : "end it with `\"`");
}

void Lexer::character() {
  const std::size_t begin = cursor_ + 1;
  const std::size_t end = closing_quote('\'', begin, false);
  if (end == npos) {
    ++cursor_;
    skip_word();
    reject("this character is never closed")
        .help("write a character as `'c'`; there are no lifetimes or labels");
    return;
  }
  cursor_ = end + 1;
  const unsigned errors_before = reporter_.count();
  const std::string content = unescape(begin, end);
  if (reporter_.count() != errors_before) return push(TokenKind::invalid);
  const Character found = content.empty() ? Character{} : first_character(content);
  if (found.valid && found.size == content.size())
    push_literal(LiteralKind::character).integer = found.value;
  else if (!content.empty() && !found.valid)
    reject("a `\\x` escape in a character goes up to `\\x7F`").help("write a larger one as `'\\u{E9}'`");
  else
    reject("single quotes hold exactly one character").help("a string stands between double quotes");
}

std::string Lexer::unescape(std::size_t begin, std::size_t end) {
  std::string out;
  for (std::size_t offset = begin; offset < end && !reporter_.exhausted();) {
    if (bytes_[offset] == '\\')
      escape(offset, end, out);
    else
      out += bytes_[offset++];
  }
  return out;
}

void Lexer::escape(std::size_t& offset, std::size_t end, std::string& out) {
  constexpr std::string_view letters = "nrt0\\\"'";
  constexpr std::string_view meanings("\n\r\t\0\\\"'", letters.size());
  const std::size_t begin = offset;
  const char letter = bytes_[offset + 1];
  if (letter == 'u') return unicode_escape(offset, end, out);
  offset += 1 + first_character(text_.substr(offset + 1)).size;
  if (const std::size_t index = letters.find(letter); index != npos) {
    out += meanings[index];
  } else if (letter != 'x') {
    reporter_.syntax_error(span(begin, offset), "unknown escape")
        .help(R"(the escapes are `\n \r \t \0 \\ \" \' \xNN \u{…}`; write a backslash as `\\`)");
  } else if (digit_value(bytes_[offset]) < 16 && digit_value(bytes_[offset + 1]) < 16) {
    out += static_cast<char>(digit_value(bytes_[offset]) * 16 + digit_value(bytes_[offset + 1]));
    offset += 2;
  } else {
    reporter_.syntax_error(span(begin, offset), "`\\x` takes exactly two hexadecimal digits");
  }
}

void Lexer::unicode_escape(std::size_t& offset, std::size_t end, std::string& out) {
  constexpr char32_t past_largest = 0x110000;
  const std::size_t begin = offset;
  offset += 2;
  const bool opened = bytes_[offset] == '{';
  if (opened) ++offset;
  const std::size_t first_digit = offset;
  char32_t value = 0;
  for (; offset < end && digit_value(bytes_[offset]) < 16; ++offset)
    value = std::min<char32_t>(value * 16 + digit_value(bytes_[offset]), past_largest);
  if (!opened || offset == first_digit || bytes_[offset] != '}') {
    reporter_.syntax_error(span(begin, offset), "`\\u` takes hexadecimal digits in braces")
        .help("write it as `\\u{E9}`");
    return;
  }
  ++offset;
  if (value == past_largest || (value >= 0xD800 && value <= 0xDFFF))
    reporter_.syntax_error(span(begin, offset), "this is not a Unicode character")
        .note("characters go up to 10FFFF, without the surrogates D800 to DFFF");
  else
    append_utf8(out, value);
}

} // namespace collet::syntax
