#include "syntax/parser.hpp"

namespace collet::syntax {

Block* Parser::block() {
  const Place start = place_;
  expect(open_brace, "`{`");
  const Override head(in_head_, false);
  const Override wraps(in_signature_, false);
  auto* result = arena_.make<Block>();
  while (!at_group_end())
    if (!accept(semicolon)) result->statements.push_back(statement_in_block());
  advance();
  block_end_ = place_;
  return finish(result, start);
}

Expression* Parser::statement_in_block() {
  const Place start = place_;
  const Override current(statement_start_, start);
  Expression* result = nullptr;
  try {
    result = statement();
    end_statement(false);
    return result;
  } catch (const Abandon&) {
    skip_statement(start, false);
  }
  if (token(start).kind != word_const && token(start).kind != word_var) return invalid_from(start);
  // The names are kept, so that their uses are no further errors.
  auto* kept = result != nullptr ? &result->as<Binding>() : unfinished_binding_;
  if (kept == nullptr || kept->span.begin != token(start).span.begin) return invalid_from(start);
  kept->value = implied(arena_.make<Invalid>(), start);
  kept->otherwise = nullptr;
  return finish(kept, start);
}

void Parser::end_statement(bool is_arm) {
  if (accept(semicolon) || (is_arm && accept(comma))) return;
  if (at_group_end() || peek().after_break || (place_ == block_end_ && starts_operand())) return;
  if (is_arm && at(word_else) && at(arrow, 1)) return;
  const TokenKind previous = token(place_ - 1).kind;
  if (previous == word_break || previous == word_continue)
    expected("the end of the statement", "`break` and `continue` take no label and no value");
  expected(is_arm ? "the end of the arm" : "the end of the statement");
}

Expression* Parser::statement() {
  const Place start = place_;
  const Override current(statement_start_, start);
  switch (peek().kind) {
  case word_const:
  case word_var: return binding();
  case word_defer:
  case word_errdefer: return defer();
  case word_ensure: return ensure();
  case identifier: break;
  default: return assignment_or_expression();
  }
  if (at_word("_") && at(equal, 1)) {
    place_ += 2;
    auto* discard = arena_.make<Discard>();
    discard->value = expression();
    return finish(discard, start);
  }
  if (at_word("emit") && is_word(peek(1).kind) && !peek(1).after_break) {
    advance();
    auto* emit = arena_.make<Emit>();
    emit->event = expression();
    return finish(emit, start);
  }
  if (Expression* binding = foreign_binding()) return binding;
  return assignment_or_expression();
}

Expression* Parser::binding() {
  const Place start = place_;
  auto* result = arena_.make<Binding>();
  result->span = peek().span;
  result->is_variable = advance().kind == word_var;
  result->pattern = pattern();
  try {
    if (accept(colon)) result->type = type();
    if (!accept(equal))
      expected("`=` and a value", at(comma) ? "bind several names with a tuple: `const (a, b) = …`"
                                  : on_line(identifier) ? ""
                                                        : "a variable gets its value where it is declared");
    result->value = at(word_inout) ? prefixed(UnaryOperator::inout) : expression();
    if (at(word_else) && !at(arrow, 1)) {
      advance();
      result->otherwise = block();
    }
  } catch (const Abandon&) {
    unfinished_binding_ = result;
    throw;
  }
  return finish(result, start);
}

Expression* Parser::assignment_or_expression() {
  const Place start = place_;
  Expression* target = expression();
  const Operator found = operator_at(place_);
  if ((!at(equal) && !found.assigns) || at_line_end()) return target;
  auto* assignment = arena_.make<Assignment>();
  assignment->compound = found.assigns;
  assignment->op = found.op;
  assignment->operator_span = peek().span.to(peek(found.size - 1).span);
  place_ += found.size;
  assignment->target = target;
  assignment->value = at(word_inout) ? prefixed(UnaryOperator::inout) : expression();
  return finish(assignment, start);
}

Expression* Parser::ensure() {
  constexpr std::string_view form = "write `ensure condition else err Name { … }`";
  const Place start = place_++;
  auto* result = arena_.make<Ensure>();
  result->condition = expression();
  if (!accept(word_else)) expected("`else`", form);
  if (!at(word_err)) expected("`err`", form);
  result->failure = outcome();
  return finish(result, start);
}

Expression* Parser::defer() {
  const auto level = nest();
  const Place start = place_;
  auto* result = arena_.make<Defer>();
  result->only_on_failure = advance().kind == word_errdefer;
  if (at_line_end() && !at(open_brace)) expected("a statement to defer");
  result->body = statement();
  return finish(result, start);
}

} // namespace collet::syntax
