#include "syntax/lexer.hpp"

#include "base/unicode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace collet::syntax {
namespace {

constexpr std::array<std::string_view, 29> reserved_words = {
    "as",    "break", "check",    "const", "continue", "defer", "else",  "ensure", "err",   "errdefer",
    "false", "for",   "function", "if",    "import",   "in",    "inout", "loop",   "match", "move",
    "ok",    "pub",   "return",   "scope", "spawn",    "true",  "var",   "while",  "with"};
static_assert(reserved_words.size() == static_cast<std::size_t>(TokenKind::word_with) -
                                           static_cast<std::size_t>(TokenKind::word_as) + 1);

/// For each ASCII byte, where the reserved words that start with it or a later one begin.
constexpr auto first_with_initial = [] {
  std::array<std::uint8_t, 129> table{};
  for (std::size_t initial = 0; initial < table.size(); ++initial)
    for (const std::string_view word : reserved_words)
      if (static_cast<std::size_t>(word[0]) < initial) ++table[initial];
  return table;
}();

TokenKind kind_of_word(std::string_view word) {
  using enum TokenKind;
  if (!is_ascii(word[0])) return identifier;
  const auto initial = static_cast<unsigned char>(word[0]);
  for (unsigned index = first_with_initial[initial]; index < first_with_initial[initial + 1U]; ++index)
    if (reserved_words[index] == word) return static_cast<TokenKind>(static_cast<unsigned>(word_as) + index);
  return identifier;
}

bool is_curly_double_quote(char32_t value) { return value >= U'\u201C' && value <= U'\u201F'; }
bool is_curly_single_quote(char32_t value) { return value >= U'\u2018' && value <= U'\u201B'; }

/// The ASCII character that a word processor or an input method probably replaced, or 0.
char lookalike(char32_t value) {
  if (is_curly_double_quote(value)) return '"';
  if (is_curly_single_quote(value)) return '\'';
  if ((value >= U'\u2010' && value <= U'\u2015') || value == U'\u2212') return '-';
  if (value >= U'\uFF01' && value <= U'\uFF5E') return static_cast<char>(value - U'\uFF01' + U'!');
  if (value == U'\u037E') return ';';
  return value == U'\u00D7' ? '*' : '\0';
}

std::string describe(char32_t value) {
  std::string name = character_name(value);
  if (name.empty()) return "the character " + code_point_name(value);
  if (is_curly_double_quote(value) || is_curly_single_quote(value))
    return fmt::format("a curly quote ({}, {})", code_point_name(value), name);
  return fmt::format("the character {} ({})", code_point_name(value), name);
}

} // namespace

Tokens lex(const SourceFile& source, Arena& arena, Reporter& reporter) {
  Diagnostics unused;
  Reporter trial(unused);
  Tokens tokens = Lexer(source, arena, trial, false).run();
  if (trial.count() == 0) return tokens;
  return Lexer(source, arena, reporter, true).run();
}

Tokens Lexer::run() {
  // Generous, since pages that are never touched cost nothing and growing would copy them all.
  tokens_.list.reserve(text_.size() / 2 + 1);
  if (text_.starts_with("#!")) line_comment();
  const std::size_t size = text_.size();
  while (cursor_ < size) {
    const char byte = peek();
    if (is_space(byte)) {
      ++cursor_;
    } else if (byte == '\n') {
      at_line_start_ = true;
      ++cursor_;
    } else {
      start_ = cursor_;
      token();
      if (suspicious_ ? reporter_.exhausted() : reporter_.count() > 0) break;
    }
  }
  tokens_.lost = tokens_.lost || cursor_ < size;
  start_ = cursor_ = size;
  push(end_of_file);
  return std::move(tokens_);
}

void Lexer::token() {
  const char byte = peek();
  if (byte == 'b' && peek(1) == '"') {
    ++cursor_;
    return string(LiteralKind::bytes);
  }
  if (is_letter(byte)) return word();
  if (is_digit(byte)) return number();
  if (byte == '"') return string(LiteralKind::string);
  if (byte == '\'') return character();
  if (byte == '/' && peek(1) == '/') return line_comment();
  if (byte == '/' && peek(1) == '*') return block_comment();
  if (is_ascii(byte)) return punctuation();
  if (starts_identifier(first_character(text_.substr(cursor_)).value)) return word();
  stray_character();
}

void Lexer::word() {
  skip_word();
  push(kind_of_word(spelled()));
}

void Lexer::skip_word() {
  for (;;) {
    while (is_letter(peek()) || is_digit(peek())) ++cursor_;
    if (is_ascii(peek())) return;
    const Character next = first_character(text_.substr(cursor_));
    if (!continues_identifier(next.value)) return;
    cursor_ += next.size;
  }
}

void Lexer::punctuation() {
  const char next = peek(1);
  switch (peek()) {
  case '(': return push_sized(open_paren, 1);
  case ')': return push_sized(close_paren, 1);
  case '[': return push_sized(open_square, 1);
  case ']': return push_sized(close_square, 1);
  case '{': return push_sized(open_brace, 1);
  case '}': return push_sized(close_brace, 1);
  case ',': return push_sized(comma, 1);
  case ';': return push_sized(semicolon, 1);
  case '?': return push_sized(question, 1);
  case '@': return push_sized(at_sign, 1);
  case '~': return push_sized(tilde, 1);
  case '>': return push_sized(greater, 1);
  case '*': return with_optional_equal(star, 1);
  case '/': return with_optional_equal(slash, 1);
  case '%': return with_optional_equal(percent, 1);
  case '^': return with_optional_equal(caret, 1);
  case ':': return next == ':' ? push_sized(colon_colon, 2) : push_sized(colon, 1);
  case '!': return next == '=' ? push_sized(bang_equal, 2) : push_sized(bang, 1);
  case '-': return next == '>' ? push_sized(arrow, 2) : with_optional_equal(minus, 1);
  case '+': return next == '+' ? with_optional_equal(plus_plus, 2) : with_optional_equal(plus, 1);
  case '&': return next == '&' ? push_sized(and_and, 2) : with_optional_equal(ampersand, 1);
  case '|': return next == '|' ? push_sized(bar_bar, 2) : with_optional_equal(bar, 1);
  case '<':
    if (next == '<') return with_optional_equal(shift_left, 2);
    return next == '=' ? push_sized(less_equal, 2) : push_sized(less, 1);
  case '=':
    if (next == '>') return push_sized(fat_arrow, 2);
    return next == '=' ? push_sized(equal_equal, 2) : push_sized(equal, 1);
  case '.':
    if (next != '.') return push_sized(dot, 1);
    if (peek(2) == '.') return push_sized(ellipsis, 3);
    return peek(2) == '=' ? push_sized(dot_dot_equal, 3) : push_sized(dot_dot, 2);
  default: return stray_ascii();
  }
}

void Lexer::with_optional_equal(TokenKind kind, std::size_t size) {
  if (peek(size) != '=') return push_sized(kind, size);
  cursor_ += size + 1;
  push(compound, static_cast<std::uint32_t>(kind));
}

void Lexer::line_comment() {
  cursor_ = line_end(cursor_);
  tokens_.comments.push_back(span(start_, cursor_));
}

void Lexer::block_comment() {
  std::size_t depth = 0;
  while (cursor_ < text_.size()) {
    if (peek() == '/' && peek(1) == '*') {
      ++depth;
      cursor_ += 2;
    } else if (peek() == '*' && peek(1) == '/') {
      cursor_ += 2;
      if (--depth == 0) return tokens_.comments.push_back(span(start_, cursor_));
    } else {
      at_line_start_ = at_line_start_ || peek() == '\n';
      ++cursor_;
    }
  }
  reporter_.syntax_error(span(start_, start_ + 2), "this comment is never closed")
      .help("end it with `*/`; comments nest, so each `/*` inside it needs its own");
  tokens_.lost = true;
  push(invalid);
}

void Lexer::stray_ascii() {
  const char byte = peek();
  if (byte == '#') {
    cursor_ = line_end(cursor_);
    reporter_.syntax_error(span(start_, start_ + 1), "unexpected `#`")
        .help(spelled().starts_with("#include")
                  ? "read a header with `import c \"header.h\" { name }`"
                  : "comments start with `//`; there are no directives or `#[…]` attributes");
    return push(invalid);
  }
  if (byte == '`') {
    const std::size_t close = closing_quote('`', cursor_ + 1, false);
    cursor_ = close == std::string_view::npos ? cursor_ + 1 : close + 1;
    reject("unexpected backquote").help("a string stands between double quotes, and may span lines");
    return;
  }
  while (cursor_ < text_.size() && peek() == byte) ++cursor_;
  const auto value = static_cast<unsigned char>(byte);
  reject(column_width(value) > 0 ? fmt::format("unexpected `{}`", byte)
                                 : "unexpected control character " + code_point_name(value));
}

void Lexer::stray_character() {
  const Character found = first_character(text_.substr(cursor_));
  cursor_ += found.size;
  const bool is_white = is_white_space(found.value);
  const bool is_blank = is_white || column_width(found.value) <= 0;
  if (is_blank && start_ < odd_space_reported_until_) return;
  Diagnostic& diagnostic = reporter_.syntax_error(span(start_, cursor_), "found " + describe(found.value) +
                                                                             " outside a string or comment");
  if (is_blank) {
    diagnostic.help(is_white ? "replace it with an ordinary space" : "delete it");
    odd_space_reported_until_ = line_end(cursor_);
    return;
  }
  const char meant = lookalike(found.value);
  if (meant != '\0') diagnostic.help(fmt::format("write the plain `{}`", meant));
  if (meant == '"' || meant == '\'') {
    // The quoted text is part of the same mistake.
    for (const std::size_t end = line_end(cursor_); cursor_ < end;) {
      const Character next = first_character(text_.substr(cursor_));
      cursor_ += next.size;
      if (next.value == static_cast<char32_t>(meant) || lookalike(next.value) == meant) break;
    }
  }
  push(invalid);
}

Diagnostic& Lexer::reject(std::string message) {
  push(invalid);
  return reporter_.syntax_error(span(start_, cursor_), std::move(message));
}

void Lexer::push(TokenKind kind, std::uint32_t payload) {
  tokens_.list.push_back({kind, at_line_start_, false, payload, span(start_, cursor_)});
  at_line_start_ = false;
}

void Lexer::push_sized(TokenKind kind, std::size_t size) {
  cursor_ += size;
  push(kind);
}

std::size_t Lexer::line_end(std::size_t from) const { return std::min(text_.find('\n', from), text_.size()); }

} // namespace collet::syntax
