// Infix, prefix and postfix operators.

#include "syntax/parser.hpp"

#include <fmt/format.h>

#include <array>

namespace collet::syntax {
namespace {

struct OperatorRow {
  TokenKind token;
  BinaryOperator op;
  int precedence;
  std::string_view spelling;
};

/// In the order of `BinaryOperator`. The operators that are made of several tokens have none of their own.
constexpr std::array<OperatorRow, 19> operators = {{
    {TokenKind::plus, BinaryOperator::add, 9, "+"},
    {TokenKind::minus, BinaryOperator::subtract, 9, "-"},
    {TokenKind::star, BinaryOperator::multiply, 10, "*"},
    {TokenKind::slash, BinaryOperator::divide, 10, "/"},
    {TokenKind::percent, BinaryOperator::remainder, 10, "%"},
    {TokenKind::shift_left, BinaryOperator::shift_left, 8, "<<"},
    {TokenKind::invalid, BinaryOperator::shift_right, 8, ">>"},
    {TokenKind::ampersand, BinaryOperator::bit_and, 7, "&"},
    {TokenKind::bar, BinaryOperator::bit_or, 5, "|"},
    {TokenKind::caret, BinaryOperator::bit_xor, 6, "^"},
    {TokenKind::plus_plus, BinaryOperator::concatenate, 9, "++"},
    {TokenKind::equal_equal, BinaryOperator::equal, 3, "=="},
    {TokenKind::bang_equal, BinaryOperator::not_equal, 3, "!="},
    {TokenKind::less, BinaryOperator::less, 4, "<"},
    {TokenKind::less_equal, BinaryOperator::less_equal, 4, "<="},
    {TokenKind::greater, BinaryOperator::greater, 4, ">"},
    {TokenKind::invalid, BinaryOperator::greater_equal, 4, ">="},
    {TokenKind::and_and, BinaryOperator::logical_and, 2, "&&"},
    {TokenKind::bar_bar, BinaryOperator::logical_or, 1, "||"},
}};
static_assert([] {
  for (std::size_t index = 0; index < operators.size(); ++index)
    if (static_cast<std::size_t>(operators[index].op) != index) return false;
  return true;
}());

const OperatorRow& row_of(BinaryOperator op) { return operators[static_cast<std::size_t>(op)]; }

BinaryOperator operator_of(TokenKind kind) {
  return std::find_if(operators.begin(), operators.end(),
                      [&](const OperatorRow& row) { return row.token == kind; })
      ->op;
}

/// A name, perhaps qualified, as types and functions have.
bool is_path(const Expression& expression) {
  constexpr int longest = 16;
  const Expression* part = &expression;
  for (int length = 0; length < longest; ++length) {
    if (const auto* member = part->get<Member>())
      part = member->base;
    else if (const auto* instantiation = part->get<Instantiation>())
      part = instantiation->base;
    else
      break;
  }
  return part->kind == Kind::name;
}

} // namespace

std::string_view spelling(BinaryOperator op) { return row_of(op).spelling; }

Parser::Operator Parser::operator_at(Place place) const {
  const Token& first = token(place);
  if (first.kind <= equal) return {};
  if (first.kind == compound) return {operator_of(static_cast<TokenKind>(first.payload)), 0, 1, true};
  const auto joins = [&](Place ahead, TokenKind kind) {
    return token(place + ahead).kind == kind &&
           token(place + ahead - 1).span.end == token(place + ahead).span.begin;
  };
  BinaryOperator op = operator_of(first.kind);
  if (first.kind == greater && joins(1, greater) && joins(2, equal))
    return {BinaryOperator::shift_right, 0, 3, true};
  if (first.kind == greater && joins(1, greater)) op = BinaryOperator::shift_right;
  if (first.kind == greater && joins(1, equal)) op = BinaryOperator::greater_equal;
  return {op, row_of(op).precedence, row_of(op).token == invalid ? 2U : 1U, false};
}

/// For operands that may be left out.
bool Parser::starts_operand() const {
  switch (peek().kind) {
  case open_brace: return !in_head_;
  case identifier:
  case literal:
  case invalid:
  case open_paren:
  case open_square:
  case minus:
  case bang:
  case tilde:
  case star: return true;
  case word_as:
  case word_else:
  case word_in: return false;
  default: return is_reserved(peek().kind);
  }
}

Expression* Parser::expression() {
  const Place start = place_;
  const auto at_range = [&] { return at(dot_dot) || at(dot_dot_equal); };
  Expression* low = at_range() ? nullptr : binary(1);
  if (low != nullptr && (!at_range() || at_line_end())) return low;
  if (low == nullptr && start == statement_start_ && peek().after_break)
    expected("a statement", "the line above ended the statement; put `..` at the end of that line");
  auto* range = arena_.make<Range>();
  range->low = low;
  range->inclusive = advance().kind == dot_dot_equal;
  if (range->inclusive || starts_operand()) range->high = binary(1);
  return finish(range, start);
}

Expression* Parser::binary(int least_precedence) {
  const Place start = place_;
  Chain chain(*this);
  Expression* left = unary();
  for (;;) {
    const Operator found = operator_at(place_);
    if (found.precedence < least_precedence || at_line_end()) return left;
    reject_increment();
    auto* node = arena_.make<Binary>();
    node->op = found.op;
    node->operator_span = peek().span.to(peek(found.size - 1).span);
    place_ += found.size;
    node->left = left;
    node->right = binary(found.precedence + 1);
    left = finish(node, start);
    chain.add_links();
  }
}

Expression* Parser::unary() {
  const auto level = nest();
  switch (peek().kind) {
  case minus: return prefixed(UnaryOperator::negate);
  case bang: return prefixed(UnaryOperator::logical_not);
  case tilde: return prefixed(UnaryOperator::complement);
  case star: return prefixed(UnaryOperator::dereference);
  case word_move: return prefixed(UnaryOperator::move);
  case word_check: return check();
  case ampersand:
    if (peek().after_break) expected("an expression");
    expected("an expression", at_word("mut", 1) ? "lend a value for changing with `inout x`"
                                                : "pass the value as it is; a `borrow` parameter does not "
                                                  "take it, and `inout x` lends it for changing");
  default: return postfix();
  }
}

Expression* Parser::prefixed(UnaryOperator op) {
  const Place start = place_++;
  auto* node = arena_.make<Unary>();
  node->op = op;
  node->operand = unary();
  return finish(node, start);
}

Expression* Parser::check() {
  const Place start = place_++;
  auto* node = arena_.make<Check>();
  node->operand = unary();
  if (at(word_with) && at(open_brace, 1)) {
    advance();
    node->frames = fields();
  }
  return finish(node, start);
}

Expression* Parser::postfix() {
  const Place start = place_;
  const bool leads_statement = start == statement_start_;
  Chain chain(*this);
  Expression* result = primary();
  if (leads_statement && place_ == block_end_ && (at(open_paren) || at(open_square) || at(minus) || at(star)))
    cut_ = place_;
  while (!at_line_end()) {
    Expression* longer = suffix(result, start);
    if (longer == nullptr) break;
    // A method call is one link.
    if (longer->kind != Kind::call || result->kind != Kind::member) chain.add_links();
    result = finish(longer, start);
  }
  return result;
}

/// Null if no suffix follows.
Expression* Parser::suffix(Expression* base, Place start) {
  switch (peek().kind) {
  case dot:
  case colon_colon: return member(base);
  case open_paren: {
    auto* call = arena_.make<Call>();
    call->callee = base;
    const Place opener = place_;
    delimited(open_paren, "`(`", [&] { call->arguments.push_back(argument()); });
    mark(Part::arguments, opener);
    return call;
  }
  case open_square: {
    advance();
    const Override head(in_head_, false);
    auto* index = arena_.make<Index>();
    index->base = base;
    index->index = expression();
    expect(close_square, "`]`");
    return index;
  }
  case less: {
    if (base->kind != Kind::name && base->kind != Kind::member) return nullptr;
    auto arguments = try_type_arguments();
    if (!arguments) return nullptr;
    auto* instantiation = arena_.make<Instantiation>();
    instantiation->base = base;
    instantiation->arguments = std::move(*arguments);
    return instantiation;
  }
  case open_brace: return opens_record_after(*base) ? record(base, start) : nullptr;
  case word_as:
    fail(peek().span, "`as` does not convert values",
         fmt::format("write `{}(x)`", at(identifier, 1) ? text(peek(1)) : "i64"));
  default: return nullptr;
  }
}

Expression* Parser::member(Expression* base) {
  accept_dot();
  auto* node = arena_.make<Member>();
  node->base = base;
  if (base->kind == Kind::literal && base->as<Literal>().literal == LiteralKind::integer &&
      !(is_word(peek().kind) && glued(0)))
    expected("a name after `.`", "a float has digits on both sides of the point: `1.0`");
  const bool is_position = at_literal(LiteralKind::integer) &&
                           text(peek()).find_first_not_of("0123456789") == std::string_view::npos;
  node->name = is_position ? take_name() : member_name();
  return node;
}

Expression* Parser::argument() {
  if (at(word_inout)) return prefixed(UnaryOperator::inout);
  if (at_word("borrow") && on_line(identifier, 1)) return prefixed(UnaryOperator::borrow);
  return expression();
}

bool Parser::opens_record_after(const Expression& base) {
  if (!is_path(base) || token(place_ - 1).kind == close_paren) return false;
  if (!in_head_) return true;
  // In a head the brace opens the body, unless a second brace shows that a record was meant.
  const Token& next = token(after(place_));
  const bool may_be_fields = at(close_brace, 1) || (at(identifier, 1) && at(close_brace, 2));
  const bool is_record = (opens_bare_record() && next.kind != word_else &&
                          (next.kind == open_brace || !next.after_break) && !is_closer(next.kind)) ||
                         (may_be_fields && next.kind == open_brace && !next.after_break);
  if (!is_record) return false;
  const Span span = base.span.to(token(peek().payload).span);
  if (Diagnostic* error = complain(span, "a record here needs parentheses",
                                   "in the head of `if`, `while`, `for` and `match`, write `(Name { … })`"))
    error->fix("add them", {{span.before(), "("}, {span.after(), ")"}});
  return true;
}

} // namespace collet::syntax
