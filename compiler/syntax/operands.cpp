#include "syntax/parser.hpp"

namespace collet::syntax {

Expression* Parser::primary() {
  const Place start = place_;
  switch (peek().kind) {
  case identifier: return word_operand();
  case literal:
  case word_true:
  case word_false: return literal_operand();
  case open_paren: return parenthesised();
  case open_square: return list();
  case open_brace: return opens_bare_record() ? record(nullptr, start) : block();
  case word_function: return closure();
  case word_if: return conditional();
  case word_match: return match();
  case word_loop:
  case word_while: return loop();
  case word_for: return for_loop();
  case word_return:
  case word_break:
  case word_continue: return jump();
  case word_ok:
  case word_err: return outcome();
  case word_scope: return scope();
  case word_spawn: return spawn();
  case word_with: return with_context();
  case bar:
  case bar_bar: expected("an expression", "a closure is `function(x: T) -> U { … }`");
  case dot:
    expected("an expression", at(literal, 1) ? "a float has digits on both sides of the point: `0.5`" : "");
  default: expected(start == statement_start_ ? "a statement" : "an expression");
  }
}

/// A name, unless the word is a keyword here.
Expression* Parser::word_operand() {
  if (at(open_brace, 1) && at_word_block()) {
    if (at_word("select")) return select();
    if (at_word("shield")) return guarded(GuardKind::shield);
    if (at_word("blocking")) return guarded(GuardKind::blocking);
    if (at_word("unsafe")) return guarded(GuardKind::unsafe);
  }
  if (at_word("spawn_daemon") && at_daemon()) return spawn();
  if (at_word("map_error") && !peek(1).after_break && at_map_error_operand()) return map_error();
  if (at_word("null")) return use_of({"None", advance().span});
  return use_of(take_name());
}

Expression* Parser::literal_operand() {
  if (at(literal)) return mark(tokens_.literals[advance().payload]);
  const Place start = place_;
  auto* boolean = arena_.make<Literal>();
  boolean->literal = LiteralKind::boolean;
  boolean->integer = advance().kind == word_true ? 1 : 0;
  return finish(boolean, start);
}

Expression* Parser::parenthesised() {
  const Place start = place_;
  std::vector<Expression*> items;
  delimited(open_paren, "`(`", [&] { items.push_back(expression()); });
  if (items.size() == 1) {
    mark(Part::parenthesised, start);
    return items.front();
  }
  auto* tuple = arena_.make<Tuple>();
  tuple->items = std::move(items);
  return finish(tuple, start);
}

Expression* Parser::list() {
  const Place start = place_;
  auto* result = arena_.make<List>();
  delimited(open_square, "`[`", [&] {
    result->items.push_back(expression());
    if (result->items.size() > 1 || !accept(semicolon)) return;
    result->count = expression();
    if (!at(close_square)) expected("`]`");
  });
  return finish(result, start);
}

bool Parser::opens_bare_record(Place ahead) const {
  // `{ name := …` is a block with a habit from Go.
  return at(identifier, ahead + 1) &&
         (at(comma, ahead + 2) || (at(colon, ahead + 2) && !at(equal, ahead + 3)));
}

Expression* Parser::record(Expression* type, Place start) {
  auto* result = arena_.make<Record>();
  result->type = type;
  result->fields = fields();
  return finish(result, start);
}

std::vector<Field> Parser::fields() {
  std::vector<Field> result;
  delimited(open_brace, "`{`", [&] { result.push_back(field()); });
  return result;
}

Field Parser::field() {
  const Place start = place_;
  constexpr std::string_view form = "a record is written `Name { field: value }`, with every field";
  if (!is_word(peek().kind)) expected("the name of a field", form);
  const Name label = name("the name of a field");
  const bool has_value = accept(colon);
  if (!has_value && !at(comma) && !at_group_end() && !at_line_end()) expected("`:`, `,` or `}`", form);
  const Field result{label, has_value ? expression() : use_of(label)};
  mark(Part::field, start);
  return result;
}

Expression* Parser::closure() {
  const Place start = place_++;
  if (at(identifier))
    expected(
        "`(`",
        "declarations stand at the top level of a file; a local function is `const f = function(…) { … }`");
  auto* result = arena_.make<Closure>();
  {
    const Override wraps(in_signature_, true);
    signature(result->signature, nullptr);
  }
  result->body = block();
  block_end_ = nowhere; // a closure is a value, which `(` calls
  return finish(result, start);
}

Expression* Parser::outcome() {
  const Place start = place_;
  auto* result = arena_.make<Outcome>();
  result->is_ok = advance().kind == word_ok;
  const std::string_view field = result->is_ok ? "value" : "error";
  if (on_line(open_brace) && at_word(field, 1) && at(close_brace, 2)) {
    advance();
    result->value = use_of(take_name());
    advance();
  } else if (starts_operand() && !at_line_end()) {
    const bool has_braces = at(open_brace);
    result->value = expression();
    const auto* record = result->value->get<Record>();
    if (has_braces && record != nullptr && record->fields.size() == 1 &&
        record->fields.front().name.text == field)
      result->value = record->fields.front().value;
  } else if (!result->is_ok) {
    expected("an error after `err`",
             "`err` is a reserved word: write `err NotFound { path }`, or choose another name");
  }
  return finish(result, start);
}

bool Parser::at_map_error_operand() const {
  const TokenKind next = peek(1).kind;
  if (next != open_paren && next != open_brace)
    return is_word(next) && next != word_as && next != word_else && next != word_with;
  // It is a call of the user's own function, unless `using` follows the group, or `using (name =>` does on
  // its line.
  Place end = after(place_ + 1);
  if (at_word("using", end - place_)) return true;
  for (; !is_closer(token(end).kind) && token(end).kind != end_of_file; end = after(end)) {
    if (at_word("map_error", end - place_) || (token(end).after_break && !continues_line(end))) break;
    if (at_word("using", end - place_) && token(end + 1).kind == open_paren)
      return token(end + 2).kind == identifier && token(end + 3).kind == fat_arrow;
  }
  return false;
}

Expression* Parser::map_error() {
  constexpr std::string_view form = "write `map_error result using (e => NewError { … })`";
  const Place start = place_++;
  auto* result = arena_.make<MapError>();
  result->operand = expression();
  if (!accept_word("using")) expected("`using`", form);
  if (!accept(open_paren)) expected("`(`", form);
  const Override head(in_head_, false);
  result->name = name("a name for the error");
  if (!accept(fat_arrow)) expected("`=>`", form);
  result->mapping = expression();
  expect(close_paren, "`)`");
  return finish(result, start);
}

} // namespace collet::syntax
