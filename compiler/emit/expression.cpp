#include "emit/expression.hpp"

#include "base/unicode.hpp"

#include <cctype>
#include <cmath>
#include <fmt/format.h>
#include <limits>

namespace collet::emit {
namespace {

using sema::TypeKind;

bool is_word_character(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// Marks that reorder or hide text draw warnings, so only letters and symbols are kept as they are.
bool is_visible(Character character) {
  return character.valid && column_width(character.value) > 0 &&
         (character.value < 0x2000 || character.value > 0x206F);
}

Expression float_literal(const ir::Constant& constant, bool is_single) {
  double value = constant.magnitude != 0 && constant.floating == 0 ? static_cast<double>(constant.magnitude)
                                                                   : constant.floating;
  if (constant.negative) value = -std::fabs(value);
  if (is_single) value = static_cast<float>(value);
  const bool is_postfix = !std::signbit(value);
  const char* suffix = is_single ? "f" : "";
  if (std::isnan(value)) return {fmt::format("__builtin_nan{}(\"\")", suffix)};
  if (std::isinf(value))
    return {fmt::format("{}__builtin_inf{}()", value < 0 ? "-" : "", suffix), is_postfix};
  // fmt gives the shortest text that reads back as the same value.
  std::string text = is_single ? fmt::format("{}", static_cast<float>(value)) : fmt::format("{}", value);
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  return {text + suffix, is_postfix};
}

Expression integer_literal(const ir::Constant& constant, sema::Type type, Typing typing) {
  constexpr std::uint64_t int_max = std::numeric_limits<std::int32_t>::max();
  constexpr std::uint64_t long_max = std::numeric_limits<std::int64_t>::max();
  const bool negative = constant.negative && constant.magnitude != 0;
  std::string digits = fmt::format("{}{}", negative ? "-" : "", constant.magnitude);
  // C++ has no negative literals, and the magnitude of the least i64 is no i64.
  if (constant.magnitude > long_max) digits = negative ? fmt::format("-{} - 1", long_max) : digits + "U";
  if (constant.magnitude <= int_max && (typing == Typing::converted || type->scalar == sema::Scalar::i32))
    return {digits, !negative};
  return {fmt::format("{}{{{}}}", sema::name_of(type->scalar), digits)};
}

Expression character_literal(std::uint64_t code) {
  if (code >= ' ' && code <= '~' && code != '\'' && code != '\\')
    return {fmt::format("U'{}'", static_cast<char>(code))};
  return {code == '\n' ? "U'\\n'" : fmt::format("U'\\x{:x}'", code)};
}

bool is_postfix_template(std::string_view pattern) {
  int depth = 0;
  for (const char letter : pattern) {
    if (letter == '(' || letter == '{') ++depth;
    if (depth == 0 && !is_word_character(letter) &&
        std::string_view("$.:<>").find(letter) == std::string::npos)
      return false;
    if (letter == ')' || letter == '}') --depth;
  }
  return !pattern.starts_with('(');
}

/// Whether the text from `begin` to `end` is a whole argument, so that it needs no parentheses.
bool is_whole_argument(std::string_view pattern, std::size_t begin, std::size_t end) {
  const std::string_view before = pattern.substr(0, begin);
  return (before.ends_with('(') || before.ends_with('{') || before.ends_with(", ")) && end < pattern.size() &&
         std::string_view(",)}").find(pattern[end]) != std::string::npos;
}

} // namespace

std::string quoted(std::string_view text) {
  std::string literal = "\"";
  while (!text.empty()) {
    const Character next = first_character(text);
    const char first = text[0];
    if (first == '"' || first == '\\' || (first == '?' && literal.back() == '?')) {
      literal += {'\\', first};
    } else if (first == '\n' || first == '\t' || first == '\r') {
      literal += first == '\n' ? "\\n" : first == '\t' ? "\\t" : "\\r";
    } else if (is_visible(next)) {
      literal += text.substr(0, next.size);
    } else {
      // Unlike a hexadecimal escape, an octal one ends after three digits.
      for (const char byte : text.substr(0, next.size))
        literal += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
    }
    text.remove_prefix(next.size);
  }
  return literal + '"';
}

Expression scalar_literal(const ir::Constant& constant, sema::Type type, Typing typing) {
  switch (type->kind) {
  case TypeKind::boolean: return {constant.magnitude != 0 ? "true" : "false"};
  case TypeKind::character: return character_literal(constant.magnitude);
  case TypeKind::floating: return float_literal(constant, type->scalar == sema::Scalar::f32);
  default: return integer_literal(constant, type, typing);
  }
}

std::string comma_list(const std::vector<std::string>& items) {
  return fmt::format("{}", fmt::join(items, ", "));
}

std::string moved(const std::string& place) { return "std::move(" + place + ")"; }

Expression expand_template(std::string_view pattern,
                           const std::function<Expression(std::string_view)>& lookup) {
  std::string text;
  std::size_t position = 0;
  for (std::size_t mark = pattern.find('$'); mark != std::string::npos; mark = pattern.find('$', position)) {
    text += pattern.substr(position, mark - position);
    position = mark + 1;
    while (position < pattern.size() && is_word_character(pattern[position])) ++position;
    const Expression part = lookup(pattern.substr(mark + 1, position - mark - 1));
    if (mark == 0 && position == pattern.size()) return part;
    text += is_whole_argument(pattern, mark, position) ? part.text : part.grouped();
  }
  text += pattern.substr(position);
  return {text, is_postfix_template(pattern)};
}

} // namespace collet::emit
