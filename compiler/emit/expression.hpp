#pragma once

// Pieces of C++ text: expressions, literals and the `@cpp` templates of the library.

#include "ir/value.hpp"

#include <functional>
#include <string>

namespace collet::emit {

struct Expression {
  std::string text;
  bool is_postfix = true; ///< any operator may be applied to it without parentheses

  [[nodiscard]] std::string grouped() const { return is_postfix ? text : "(" + text + ")"; }
};

/// Whether C++ deduces something from a number's type, or converts it to a type that is already known.
enum class Typing : std::uint8_t { exact, converted };

/// A literal of any bytes.
std::string quoted(std::string_view text);

/// `type` is an integer, a float, Bool or Char.
Expression scalar_literal(const ir::Constant& constant, sema::Type type, Typing typing);

std::string comma_list(const std::vector<std::string>& items);
std::string moved(const std::string& place);

/// Replaces each `$name` in a template by what `lookup` gives for it.
Expression expand_template(std::string_view pattern,
                           const std::function<Expression(std::string_view)>& lookup);

} // namespace collet::emit
