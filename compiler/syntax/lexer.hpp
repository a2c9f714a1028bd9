#pragma once

#include "syntax/lex.hpp"
#include "syntax/tree.hpp"

#include <cstddef>
#include <string>
#include <string_view>

namespace collet::syntax {

inline bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
inline bool is_letter(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
}
inline bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

/// One pass over a file. Offsets are relative to the file's text.
class Lexer {
public:
  /// A string may span lines, so one missing quote turns the rest of a file inside out. A `suspicious` pass,
  /// made once a file is known to be wrong, ends such a string with its line.
  Lexer(const SourceFile& source, Arena& arena, Reporter& reporter, bool suspicious)
      : text_(source.text), bytes_(source.text.c_str()), base_(source.begin), arena_(arena),
        reporter_(reporter), suspicious_(suspicious) {}

  Tokens run();

private:
  using enum TokenKind;

  // lexer.cpp
  void token();
  void word();
  void skip_word();
  void punctuation();
  void with_optional_equal(TokenKind kind, std::size_t size);
  void line_comment();
  void block_comment();
  void stray_ascii();
  void stray_character();

  // literals.cpp
  void number();
  void integer(std::string_view digits, unsigned radix);
  void floating();
  void skip_digits();
  bool rejects_suffix();
  void string(LiteralKind kind);
  [[nodiscard]] std::size_t closing_quote(char quote, std::size_t from, bool across_lines) const;
  [[nodiscard]] bool opens_another_string(std::size_t quote) const;
  void unterminated_string();
  void character();
  std::string unescape(std::size_t begin, std::size_t end);
  void escape(std::size_t& offset, std::size_t end, std::string& out);
  void unicode_escape(std::size_t& offset, std::size_t end, std::string& out);
  Literal& push_literal(LiteralKind kind);
  Diagnostic& reject(std::string message);

  /// Adds the token from `start_` to `cursor_`.
  void push(TokenKind kind, std::uint32_t payload = 0);
  void push_sized(TokenKind kind, std::size_t size);
  /// A NUL follows the text, so looking one past any other byte is safe.
  [[nodiscard]] char peek(std::size_t ahead = 0) const { return bytes_[cursor_ + ahead]; }
  [[nodiscard]] std::size_t line_end(std::size_t from) const;
  [[nodiscard]] std::string_view spelled() const { return text_.substr(start_, cursor_ - start_); }
  [[nodiscard]] Span span(std::size_t begin, std::size_t end) const {
    return {base_ + static_cast<std::uint32_t>(begin), base_ + static_cast<std::uint32_t>(end)};
  }

  std::string_view text_;
  const char* bytes_;
  std::uint32_t base_;
  Arena& arena_;
  Reporter& reporter_;
  bool suspicious_;
  Tokens tokens_;
  std::size_t start_ = 0;
  std::size_t cursor_ = 0;
  bool at_line_start_ = true;
  std::size_t odd_space_reported_until_ = 0;
};

} // namespace collet::syntax
