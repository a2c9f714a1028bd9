#pragma once

#include "base/span.hpp"

#include <cstdint>
#include <string_view>
#include <vector>

namespace collet::syntax {

struct Literal;

enum class TokenKind : std::uint8_t {
  end_of_file,
  invalid, ///< already reported
  identifier,
  literal,

  // The reserved words, in alphabetical order.
  word_as,
  word_break,
  word_check,
  word_const,
  word_continue,
  word_defer,
  word_else,
  word_ensure,
  word_err,
  word_errdefer,
  word_false,
  word_for,
  word_function,
  word_if,
  word_import,
  word_in,
  word_inout,
  word_loop,
  word_match,
  word_move,
  word_ok,
  word_pub,
  word_return,
  word_scope,
  word_spawn,
  word_true,
  word_var,
  word_while,
  word_with,

  // Each closing bracket follows its opening one.
  open_paren,
  close_paren,
  open_square,
  close_square,
  open_brace,
  close_brace,

  comma,
  semicolon,
  colon,
  dot,
  dot_dot,
  dot_dot_equal,
  ellipsis,
  arrow,
  question,
  at_sign,
  bang,
  tilde,
  fat_arrow,   ///< only to be diagnosed
  colon_colon, ///< likewise

  // From here on, a line that ends in the token goes on.
  equal,
  compound, ///< `+=` and its kin; the payload is the operator's kind
  plus,
  minus,
  star,
  slash,
  percent,
  shift_left,
  ampersand,
  bar,
  caret,
  plus_plus,
  equal_equal,
  bang_equal,
  less,
  less_equal,
  greater, ///< always alone, since it may close type arguments; the parser joins `>=`, `>>` and `>>=`
  and_and,
  bar_bar,
};

struct Token {
  TokenKind kind = TokenKind::end_of_file;
  bool starts_line = false;
  bool after_break = false; ///< it starts a line, and the innermost open bracket is not `(` or `[`
  /// A literal's position in `Tokens::literals`; an opening bracket's partner; for `<`, the `>` that would
  /// close it as type arguments, or 0.
  std::uint32_t payload = 0;
  Span span;
};

struct Tokens {
  std::vector<Token> list; ///< ends with `end_of_file`
  std::vector<Literal*> literals;
  std::vector<Span> comments;
  bool lost = false; ///< tokens that may hold declarations were dropped
};

inline bool is_space(char byte) { return byte == ' ' || byte == '\t' || byte == '\f'; }
inline bool is_reserved(TokenKind kind) { return kind >= TokenKind::word_as && kind <= TokenKind::word_with; }
inline bool is_word(TokenKind kind) { return kind == TokenKind::identifier || is_reserved(kind); }
inline bool is_opener(TokenKind kind) {
  return kind == TokenKind::open_paren || kind == TokenKind::open_square || kind == TokenKind::open_brace;
}
inline bool is_closer(TokenKind kind) {
  return kind == TokenKind::close_paren || kind == TokenKind::close_square || kind == TokenKind::close_brace;
}
inline TokenKind closer_of(TokenKind opener) { return static_cast<TokenKind>(static_cast<int>(opener) + 1); }
inline std::string_view closer_spelling(TokenKind opener) {
  if (opener == TokenKind::open_paren) return ")";
  return opener == TokenKind::open_square ? "]" : "}";
}

} // namespace collet::syntax
