#include "syntax/parser.hpp"

#include <fmt/format.h>

namespace collet::syntax {
namespace {

std::string positional_help(std::string_view name) {
  if (name == "Ok") return "write `ok value`";
  if (name == "Err") return "write `err error`";
  if (name == "Some") return "write `Some { value }`, or `Some { value: x }` to rename it";
  return fmt::format("fields are matched by name: `{} {{ field }}`", name);
}

} // namespace

Pattern* Parser::make_pattern(PatternKind kind) {
  auto* result = arena_.make<Pattern>();
  result->kind = kind;
  return result;
}

Pattern* Parser::name_pattern(Name name) {
  Pattern* result = make_pattern(PatternKind::name);
  result->span = name.span;
  result->path = {name};
  return mark(result);
}

/// `err A | B` is one outcome with two alternatives, and `err A | ok x` is two outcomes.
Pattern* Parser::pattern(bool inside_outcome) {
  const Place start = place_;
  const auto has_alternative = [&] {
    return at(bar) && !(inside_outcome && (at(word_ok, 1) || at(word_err, 1)));
  };
  Pattern* first = single_pattern();
  if (!has_alternative()) return first;
  Pattern* alternatives = make_pattern(PatternKind::alternatives);
  alternatives->parts = {first};
  while (has_alternative()) {
    advance();
    alternatives->parts.push_back(single_pattern());
  }
  return finish(alternatives, start);
}

Pattern* Parser::single_pattern() {
  const auto level = nest();
  const Place start = place_;
  switch (peek().kind) {
  case identifier: return named_pattern();
  case open_brace: return record_pattern(make_pattern(PatternKind::record), start);
  case open_paren: return tuple_pattern();
  case open_square: return array_pattern();
  case dot_dot:
  case dot_dot_equal: return range_pattern(nullptr, start);
  case word_ok:
  case word_err:
    if (!at(equal, 1) && !at(colon, 1)) return outcome_pattern();
    break;
  case literal:
  case minus:
  case word_true:
  case word_false: return range_pattern(range_bound(), start);
  default: break;
  }
  if (at(word_else)) expected("a pattern", "`_` matches the rest");
  if (is_reserved(peek().kind) && !at(word_in)) name("a pattern");
  expected("a pattern");
}

Pattern* Parser::named_pattern() {
  const Place start = place_;
  if (accept_word("_")) return finish(make_pattern(PatternKind::wildcard), start);
  if (at_word("null")) return name_pattern({"None", advance().span});
  Pattern* result = make_pattern(PatternKind::name);
  result->path = path("a pattern");
  if (at(dot_dot) || at(dot_dot_equal)) return range_pattern(path_expression(result->path), start);
  if (on_line(open_paren))
    fail(span_from(start).to(token(peek().payload).span), "a pattern has no fields in parentheses",
         positional_help(result->path.back().text));
  if (at(open_brace)) return record_pattern(result, start);
  if (result->path.size() == 1 && accept(word_as)) {
    result->kind = PatternKind::as;
    result->parts = {single_pattern()};
  }
  return finish(result, start);
}

Pattern* Parser::outcome_pattern() {
  const Place start = place_;
  const bool is_ok = advance().kind == word_ok;
  Pattern* result = make_pattern(is_ok ? PatternKind::ok : PatternKind::err);
  const bool is_bare = at(arrow) || at(fat_arrow) || at(bar) || at(comma) || at_group_end() || at(word_if) ||
                       (at_word("where") && !at(arrow, 1));
  const bool has_braces = at(open_brace);
  Pattern* part = is_bare      ? implied(make_pattern(PatternKind::wildcard), start)
                  : has_braces ? single_pattern()
                               : pattern(true);
  if (has_braces && part->field_names.size() == 1 &&
      part->field_names.front().text == (is_ok ? "value" : "error")) {
    part = part->parts.front();
  } else if (has_braces && part->field_names.empty()) {
    part->kind = PatternKind::wildcard;
  }
  result->parts = {part};
  return finish(result, start);
}

Pattern* Parser::record_pattern(Pattern* pattern, Place start) {
  pattern->kind = PatternKind::record;
  delimited(open_brace, "`{`", Part::field, [&] {
    if (pattern->has_rest) expected("`}`", "`..` comes last");
    pattern->has_rest = accept(dot_dot);
    if (pattern->has_rest) return;
    const Name field = name("the name of a field");
    pattern->field_names.push_back(field);
    pattern->parts.push_back(accept(colon) ? this->pattern() : name_pattern(field));
  });
  return finish(pattern, start);
}

Pattern* Parser::tuple_pattern() {
  const Place start = place_;
  Pattern* tuple = make_pattern(PatternKind::tuple);
  delimited(open_paren, "`(`", [&] { tuple->parts.push_back(pattern()); });
  if (tuple->parts.size() != 1) return finish(tuple, start);
  mark(Part::parenthesised, start);
  return tuple->parts.front();
}

Pattern* Parser::array_pattern() {
  const Place start = place_;
  Pattern* array = make_pattern(PatternKind::array);
  bool has_rest = false;
  delimited(open_square, "`[`", [&] {
    const Place first = place_;
    if (!at(ellipsis) && (!at(dot_dot) || at(literal, 1) || at(minus, 1)))
      return array->parts.push_back(pattern());
    if (std::exchange(has_rest, true)) fail(peek().span, "an array pattern has at most one `..`");
    advance();
    Pattern* rest = make_pattern(PatternKind::rest);
    if (!accept_word("_") && at(identifier)) rest->path = {take_name()};
    array->parts.push_back(finish(rest, first));
  });
  return finish(array, start);
}

bool Parser::starts_bound() const {
  return at(literal) || at(minus) || (at(identifier) && !at_word("where"));
}

/// A literal pattern, if no `..` follows `low`.
Pattern* Parser::range_pattern(Expression* low, Place start) {
  const bool is_range = at(dot_dot) || at(dot_dot_equal);
  Pattern* result = make_pattern(is_range ? PatternKind::range : PatternKind::literal);
  result->low = low;
  if (is_range) {
    result->inclusive = advance().kind == dot_dot_equal;
    if (starts_bound())
      result->high = range_bound();
    else if (low == nullptr || result->inclusive)
      expected("the end of the range", low == nullptr ? "`_` matches any one value" : "");
  }
  return finish(result, start);
}

Expression* Parser::range_bound() {
  const Place start = place_;
  if (at(identifier)) return path_expression(path("a constant"));
  if (!accept(minus)) return literal_operand();
  if (!at_literal(LiteralKind::integer) && !at_literal(LiteralKind::floating)) expected("a number");
  auto* negation = arena_.make<Unary>();
  negation->operand = literal_operand();
  return finish(negation, start);
}

Expression* Parser::path_expression(const Path& path) {
  Chain(*this).add_links(path.size());
  Expression* result = use_of(path.front());
  for (std::size_t index = 1; index < path.size(); ++index) {
    auto* member = arena_.make<Member>();
    member->base = result;
    member->name = path[index];
    member->span = result->span.to(path[index].span);
    result = mark(member);
  }
  return result;
}

} // namespace collet::syntax
