// Scopes, tasks, `select` and the blocks that change how code runs.

#include "syntax/parser.hpp"

namespace collet::syntax {

Expression* Parser::scope() {
  const Place start = place_++;
  auto* result = arena_.make<Scope>();
  if (accept_word("race"))
    result->scope = ScopeKind::race;
  else if (accept_word("timeout"))
    result->scope = ScopeKind::timeout;
  else if (!accept_word("parallel"))
    expected("`parallel`, `race` or `timeout` after `scope`");
  result->head = span_from(start);
  if (at(open_paren))
    delimited(open_paren, "`(`", [&] {
      if (at(identifier) && at(colon, 1))
        result->options.push_back(field());
      else
        result->arguments.push_back(expression());
    });
  result->body = block();
  while (at_handler(place_) || (at_word("on") && on_line(identifier, 1)))
    result->handlers.push_back(handler());
  return finish(result, start);
}

bool Parser::at_handler(Place place) const {
  const Token& second = token(place + 1);
  if (token(place).kind != identifier || second.kind != identifier || second.after_break ||
      text(token(place)) != "on")
    return false;
  return text(second) == "timeout" || text(second) == "fail" || text(second) == "event";
}

Handler Parser::handler() {
  const Place start = place_++;
  Handler result;
  if (accept_word("fail"))
    result.kind = HandlerKind::fail;
  else if (accept_word("event"))
    result.kind = HandlerKind::event;
  else if (!accept_word("timeout"))
    expected("`timeout`, `fail` or `event` after `on`");
  result.span = span_from(start);
  if (result.kind != HandlerKind::timeout) {
    const bool is_event = result.kind == HandlerKind::event;
    const std::string_view form =
        is_event ? "write `on event(e: Name) { … }`" : "write `on fail(errors) { … }`";
    if (!accept(open_paren)) expected("`(`", form);
    result.name = name("a name");
    if (is_event && !accept(colon)) expected("`:` and the event's type", form);
    if (is_event) result.type = type();
    accept(comma);
    if (!accept(close_paren)) expected("`)`", form);
  }
  result.body = block();
  mark(Part::handler, start);
  return result;
}

/// `spawn_daemon` is a keyword when a body follows it or its parentheses.
bool Parser::at_daemon() const {
  const bool has_arguments = on_line(open_paren, 1);
  if (has_arguments && at(identifier, 2) && at(colon, 3)) return true;
  const Token& body = token(has_arguments ? after(place_ + 1) : place_ + 1);
  return !body.after_break &&
         (body.kind == identifier || body.kind == word_check || (body.kind == open_brace && !in_head_));
}

Expression* Parser::spawn() {
  const Place start = place_;
  auto* result = arena_.make<Spawn>();
  result->daemon = at(identifier);
  result->head = advance().span;
  if (on_line(open_paren)) delimited(open_paren, "`(`", Part::capture, [&] { spawn_argument(*result); });
  constexpr std::string_view forms = "write `spawn { … }`, `spawn f(x)` or `spawn check f(x)`";
  if (at(open_brace)) {
    result->body = block();
    return finish(result, start);
  }
  if (at_line_end() || !(at(identifier) || at(word_check))) expected("the task's body", forms);
  result->body = unary();
  const auto* check = result->body->get<Check>();
  if ((check != nullptr ? check->operand : result->body)->kind != Kind::call)
    fail(result->body->span, "a task's body is a block or a call", forms);
  return finish(result, start);
}

void Parser::spawn_argument(Spawn& spawn) {
  if (at(identifier) && at(colon, 1)) {
    if (!(at_word("restart", 2) && at(open_paren, 3) && at(colon, 5)))
      return spawn.options.push_back(field());
    const Name option = take_name();
    const Place start = ++place_;
    auto* restart = arena_.make<Record>();
    restart->type = use_of(take_name());
    delimited(open_paren, "`(`", [&] { restart->fields.push_back(field()); });
    return spawn.options.push_back({option, finish(restart, start)});
  }
  constexpr std::string_view forms =
      "`spawn(a, borrow b, name: \"x\") { … }` moves `a` into the task and lends it `b`";
  if (at(word_inout))
    expected("a capture",
             "a task cannot change what it borrows: move the value in, or share it through a `Mutex`");
  if (at(word_function)) expected("a capture", "the body follows the word: `spawn { … }`");
  const bool borrowed = at(identifier, 1) && accept_word("borrow");
  if (!borrowed) accept(word_move);
  if (!at(identifier)) expected("a variable to capture", forms);
  spawn.captures.push_back({take_name(), borrowed});
  if (!at(comma) && !at(close_paren)) expected("`,` or `)`", forms);
}

/// Whether the `{` after the current word could be the block of a keyword. In a head, `if blocking { … }`
/// tests a variable, unless the expression plainly goes on after the braces.
bool Parser::at_word_block() const {
  if (!on_line(open_brace, 1) || opens_bare_record(1)) return false;
  if (!in_head_) return true;
  const Place next = after(place_ + 1);
  const TokenKind kind = token(next).kind;
  return !token(next).after_break &&
         (kind == open_brace || kind == dot || kind == dot_dot || operator_at(next).precedence > 0);
}

Expression* Parser::guarded(GuardKind kind) {
  const Place start = place_++;
  auto* result = arena_.make<Guarded>();
  result->guard = kind;
  result->body = block();
  return finish(result, start);
}

Expression* Parser::with_context() {
  constexpr std::string_view form = "write `with context { name: value } in { … }`";
  const Place start = place_++;
  if (!accept_word("context")) expected("`context`", form);
  auto* result = arena_.make<WithContext>();
  result->bindings = fields();
  if (!accept(word_in)) expected("`in`", form);
  result->body = block();
  return finish(result, start);
}

Expression* Parser::select() {
  constexpr std::string_view form =
      "an arm of `select` is `name = operation -> …`, `_ = operation -> …` or `else -> …`";
  const Place start = place_++;
  auto* result = arena_.make<Select>();
  const auto select_arm = [&] {
    if (at(word_else)) {
      if (result->otherwise != nullptr) fail(peek().span, "this `select` already has an `else` arm");
      advance();
      result->otherwise = arm_body();
      return;
    }
    if (!is_word(peek().kind) || !at(equal, 1)) fail(peek().span, "expected a name and `=`", form);
    const Name bound = name("a name");
    advance();
    Expression* operation = expression();
    result->arms.push_back({bound, operation, arm_body()});
  };
  bool whole = true;
  arms(select_arm, [&](Place) { whole = false; });
  return whole ? finish(result, start) : invalid_from(start);
}

} // namespace collet::syntax
