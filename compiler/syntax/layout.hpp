#pragma once

// What indentation says about a declaration whose brackets do not balance.

#include "base/sources.hpp"
#include "syntax/token.hpp"

#include <optional>
#include <span>

namespace collet::syntax {

/// The bytes before the token on its line.
std::size_t column_of(const Token& token, const SourceFile& source);

struct UnclosedBracket {
  const Token* opener = nullptr;
  const Token* intruder = nullptr; ///< optional: the closer of an outer group that came first, within a line
  Span block_end;                  ///< where a brace belongs, if that is plain
};

struct Mended {
  std::vector<Token> tokens; ///< balanced
  std::vector<UnclosedBracket> faults;
  bool has_dropped = false;
};

/// Ends each unclosed group where the indentation does. A block of whole lines gets its brace, so that its
/// statements are still read. In any other group the place is a guess, so it becomes one invalid token.
/// Nothing if missing closers alone do not account for the tokens.
std::optional<Mended> mend_by_layout(std::span<const Token> declaration, const SourceFile& source);

} // namespace collet::syntax
