#include "syntax/concrete.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace collet::syntax {
namespace {

/// `names` are those of all the enumerators up to `last`, in order.
template <auto last, std::size_t count>
std::string enumerator_name(decltype(last) value, const std::array<const char*, count>& names) {
  static_assert(count == static_cast<std::size_t>(last) + 1);
  return names.at(static_cast<std::size_t>(value));
}

std::string heading(TriviaKind kind) {
  return enumerator_name<TriviaKind::skipped>(
      kind, std::array{"space", "line_end", "line_comment", "block_comment", "skipped"});
}

std::string heading(TokenKind kind) {
  if (kind == TokenKind::end_of_file) return "end_of_file";
  if (kind == TokenKind::invalid) return "invalid";
  if (kind == TokenKind::identifier) return "identifier";
  if (kind == TokenKind::literal) return "literal";
  return is_reserved(kind) ? "word" : "symbol";
}

std::string heading(Part part) {
  return enumerator_name<Part::damaged>(
      part, std::array{"file", "directive", "imported_name", "attribute", "generics", "parameters",
                       "parameter", "clause", "variant", "field", "arm", "handler", "capture", "arguments",
                       "type_arguments", "parenthesised", "damaged"});
}

std::string heading(const Expression* expression) {
  return enumerator_name<Kind::emit>(
      expression->kind,
      std::array{"invalid", "literal",     "name",    "instantiation", "member",   "index",        "range",
                 "call",    "unary",       "binary",  "tuple",         "list",     "record",       "closure",
                 "block",   "conditional", "match",   "loop",          "for_loop", "jump",         "check",
                 "outcome", "map_error",   "scope",   "spawn",         "guarded",  "with_context", "select",
                 "binding", "assignment",  "discard", "ensure",        "defer",    "emit"});
}

std::string heading(const Type* type) {
  return enumerator_name<TypeKind::pointer>(type->kind,
                                            std::array{"invalid", "named", "tuple", "maybe", "function",
                                                       "record", "errors", "length", "pointer"}) +
         "_type";
}

std::string heading(const Pattern* pattern) {
  return enumerator_name<PatternKind::err>(
             pattern->kind, std::array{"invalid", "wildcard", "name", "literal", "range", "record", "tuple",
                                       "array", "rest", "alternatives", "as", "ok", "err"}) +
         "_pattern";
}

std::string heading(const FunctionItem* /*item*/) { return "function_item"; }
std::string heading(const TypeItem* /*item*/) { return "type_item"; }
std::string heading(const ConstantItem* /*item*/) { return "constant_item"; }

/// Calls `enter` and `leave` around each node, and `piece` with the kind and span of all else, in order.
template <class Enter, class Piece, class Leave>
void walk_concrete(const ConcreteNode& node, const Enter& enter, const Piece& piece, const Leave& leave) {
  enter(node);
  for (const auto& child : node.children) {
    if (const auto* const* inner = std::get_if<const ConcreteNode*>(&child)) {
      walk_concrete(**inner, enter, piece, leave);
      continue;
    }
    const ConcreteToken& token = *std::get<const ConcreteToken*>(child);
    for (const Trivia& trivia : token.leading) piece(trivia.kind, trivia.span);
    piece(token.kind, token.span);
  }
  leave();
}

/// As JSON writes a string.
std::string in_quotes(std::string_view text) {
  std::string out = "\"";
  for (const char byte : text) {
    if (byte == '\n')
      out += "\\n";
    else if (static_cast<unsigned char>(byte) < ' ')
      out += fmt::format("\\u{:04x}", static_cast<unsigned>(byte));
    else
      out.append(byte == '"' || byte == '\\' ? "\\" : "").push_back(byte);
  }
  return out + '"';
}

} // namespace

std::string text_of(const ConcreteNode& node, const Sources& sources) {
  std::string text;
  walk_concrete(
      node, [](const ConcreteNode&) {}, [&](auto, Span span) { text += sources.text(span); }, [] {});
  return text;
}

std::string print(const ConcreteNode& node, const Sources& sources) {
  // A long chain is a deep tree, whose indentation must not make the text quadratic.
  constexpr std::size_t deepest_indent = 40;
  std::string text;
  std::size_t depth = 0;
  const auto add_line = [&](const std::string& line) {
    text.append(text.empty() ? "" : "\n").append(2 * std::min(depth, deepest_indent), ' ').append(line);
  };
  walk_concrete(
      node,
      [&](const ConcreteNode& entered) {
        add_line("(" + std::visit([](auto meaning) { return heading(meaning); }, entered.meaning));
        ++depth;
      },
      [&](auto kind, Span span) { add_line(heading(kind) + " " + in_quotes(sources.text(span))); },
      [&] {
        text += ')';
        --depth;
      });
  return text + "\n";
}

} // namespace collet::syntax
