// Conditionals, matches, loops and jumps.

#include "syntax/parser.hpp"

namespace collet::syntax {

/// The expression before a body. After an error in it, the body is still parsed.
Expression* Parser::head() {
  const Place start = place_;
  const Override head(in_head_, true);
  try {
    if (at_word("let") && at(identifier, 1))
      expected("a condition", "test a pattern with `if match value { pattern -> … }` or `while match`");
    if (at(open_brace) && token(after(place_)).kind != open_brace &&
        operator_at(after(place_)).precedence == 0)
      expected("an expression before `{`");
    Expression* result = expression();
    if (!at(open_brace))
      expected("`{`", habit_at_token().empty() ? "the body is always in braces" : habit_at_token());
    return result;
  } catch (const Abandon&) {
    if (limit_reported_) throw;
    const Place error = place_;
    for (place_ = start; !at_group_end() && !(place_ >= error && starts_statement(place_));
         place_ = after(place_))
      if (place_ >= error && at(open_brace) && may_follow_body(after(place_))) return invalid_from(start);
    place_ = error;
    throw;
  }
}

/// Whether a body could end just before `place`.
bool Parser::may_follow_body(Place place) const {
  const Token& next = token(place);
  return next.after_break || next.kind == word_else || next.kind == semicolon || is_closer(next.kind);
}

/// A chain of `else if` is read in a loop, so that it does not count as nesting.
Expression* Parser::conditional() {
  Chain chain(*this);
  std::vector<Expression*> branches;
  Expression* first = nullptr;
  Expression** slot = &first;
  for (;;) {
    Expression** otherwise = nullptr;
    *slot = branch(otherwise);
    branches.push_back(*slot);
    if (!at(word_else) || at(arrow, 1)) break;
    advance();
    slot = otherwise;
    if (at(word_if)) continue;
    if (!at(open_brace)) expected("`{` or `if`", "the body is always in braces");
    *slot = block();
    break;
  }
  chain.add_links(branches.size() - 1);
  for (Expression* branch : branches) branch->span.end = token(place_ - 1).span.end;
  return first;
}

/// One `if` without its `else`, which belongs in `*otherwise`.
Expression* Parser::branch(Expression**& otherwise) {
  const Place start = place_++;
  Expression* condition = nullptr;
  if (Match* match = match_or_condition(MatchForm::if_match, condition)) {
    otherwise = &match->otherwise;
    return finish(match, start);
  }
  auto* result = arena_.make<Conditional>();
  result->condition = condition;
  result->then = block();
  otherwise = &result->otherwise;
  return finish(result, start);
}

/// After `if` or `while`: a match of the given form, or else a condition, which may be an ordinary match.
Match* Parser::match_or_condition(MatchForm form, Expression*& condition) {
  if (!at(word_match)) {
    condition = head();
    return nullptr;
  }
  Match* result = match();
  if (on_line(open_brace)) {
    condition = result;
    return nullptr;
  }
  result->form = form;
  return result;
}

Match* Parser::match() {
  const Place start = place_++;
  auto* result = arena_.make<Match>();
  result->subject = head();
  arms([&] { result->arms.push_back(arm()); },
       [&](Place first) {
         result->arms.push_back(
             {implied(make_pattern(PatternKind::invalid), first), nullptr, invalid_from(first)});
       });
  return finish(result, start);
}

Arm Parser::arm() {
  Arm result;
  accept(bar);
  result.pattern = pattern();
  if (at(word_if))
    misspelled("where", "a guard does not start with `if`", "write `pattern where condition -> …`");
  if (accept_word("where") || accept(word_if)) result.guard = expression();
  result.body = arm_body();
  return result;
}

Expression* Parser::arm_body() {
  if (at(fat_arrow)) misspelled("->", "expected `->`, found `=>`", "an arm is `pattern -> value`");
  if (!accept(arrow) && !accept(fat_arrow))
    expected("`->`", at(comma)   ? "join alternatives with `|`"
                     : at(colon) ? "an arm is `pattern -> value`"
                                 : "");
  if (at(word_const) || at(word_var) || at(word_defer) || at(word_errdefer))
    expected("an expression", "put the arm's statements in braces");
  return statement();
}

Expression* Parser::loop() {
  const Place start = place_;
  Expression* condition = nullptr;
  if (advance().kind == word_while)
    if (Match* match = match_or_condition(MatchForm::while_match, condition)) return finish(match, start);
  auto* result = arena_.make<Loop>();
  result->condition = condition;
  result->body = block();
  return finish(result, start);
}

Expression* Parser::for_loop() {
  constexpr std::string_view forms = "loops are `for x in xs`, `for i in 0..n`, `while condition` and `loop`";
  const Place start = place_++;
  if (at(open_paren) || at(open_brace)) {
    if (token(after(place_)).kind != word_in) expected("a pattern and `in`", forms);
  }
  auto* result = arena_.make<ForLoop>();
  result->pattern = pattern();
  if (!accept(word_in)) expected("`in`", forms);
  result->subject = head();
  result->body = block();
  return finish(result, start);
}

Expression* Parser::jump() {
  const Place start = place_;
  auto* result = arena_.make<Jump>();
  const TokenKind word = advance().kind;
  if (word == word_break) result->jump = JumpKind::break_loop;
  if (word == word_continue) result->jump = JumpKind::continue_loop;
  if (word == word_return && !at_line_end() && (starts_operand() || at(ampersand) || at(bar)))
    result->value = expression();
  return finish(result, start);
}

} // namespace collet::syntax
