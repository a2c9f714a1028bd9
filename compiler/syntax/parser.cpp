// The parser's cursor, its errors and its recovery.

#include "syntax/parser.hpp"

#include "base/limits.hpp"

#include <fmt/format.h>

namespace collet::syntax {

Parser::Parser(const SourceFile& source, Tokens tokens, Arena& arena, Reporter& reporter,
               std::vector<Mark>* marks)
    : source_(source), bytes_(source.text.data()), tokens_(std::move(tokens)), list_(tokens_.list.data()),
      last_(static_cast<Place>(tokens_.list.size() - 1)), arena_(arena), reporter_(reporter),
      file_(*arena.make<File>()), marks_(marks) {}

bool Parser::at_literal(LiteralKind kind, Place ahead) const {
  return at(literal, ahead) && tokens_.literals[peek(ahead).payload]->literal == kind;
}

bool Parser::continues_line(Place place) const {
  switch (token(place).kind) {
  case dot:
  case bar:
  case and_and:
  case bar_bar:
  case plus_plus: return true;
  case word_else: return token(place + 1).kind != arrow;
  default: return at_handler(place);
  }
}

const Token& Parser::advance() {
  const Token& current = peek();
  if (place_ < last_) ++place_;
  return current;
}

bool Parser::accept(TokenKind kind) {
  if (!at(kind)) return false;
  advance();
  return true;
}

bool Parser::accept_word(std::string_view word) { return at_word(word) && accept(identifier); }

void Parser::expect(TokenKind kind, std::string_view what) {
  if (!accept(kind)) expected(what);
}

Name Parser::take_name() {
  const Token& word = advance();
  return {text(word), word.span};
}

Name Parser::name(std::string_view what) {
  if (at(identifier)) return take_name();
  if (is_reserved(peek().kind) && (!peek().after_break || at(colon, 1)))
    fail(peek().span, fmt::format("expected {}, found the reserved word `{}`", what, text(peek())),
         fmt::format("to use it as a name, change it: `{}_`", text(peek())));
  expected(what);
}

Name Parser::member_name() {
  if (peek().after_break)
    expected("a name after `.`", "to continue on the next line, start that line with the dot");
  if (!is_word(peek().kind)) expected("a name after `.`");
  return take_name();
}

Name Parser::string_name(std::string_view what) {
  if (!at_literal(LiteralKind::string)) expected(what);
  const Literal& string = *tokens_.literals[advance().payload];
  return {string.text, string.span};
}

bool Parser::accept_dot() {
  if (!at(colon_colon)) return accept(dot);
  if (at(less, 1))
    fail(peek().span, "unexpected `::`", "type arguments follow the name directly: `Vec<i32>.new()`");
  misspelled(".", "unexpected `::`", "the parts of a name are joined by `.`");
  advance();
  return true;
}

Path Parser::path(std::string_view what) {
  Path result{name(what)};
  while (accept_dot()) result.push_back(member_name());
  return result;
}

bool Parser::list_goes_on(TokenKind opener) {
  const bool separated = accept(comma) || at_line_end();
  if (accept(closer_of(opener))) return false;
  if (!separated) expected(fmt::format("`,` or `{}`", closer_spelling(opener)));
  return true;
}

Expression* Parser::use_of(Name name) {
  auto* use = arena_.make<NameUse>();
  use->span = name.span;
  use->name = name;
  return mark(use);
}

Diagnostic* Parser::complain(Span span, std::string message, std::string_view help) {
  if (speculating_) throw Abandon{};
  damaged_ = true;
  const bool follows_lexer_error =
      at(invalid) || (place_ > 0 && token(place_ - 1).kind == invalid && !peek().after_break);
  if (follows_lexer_error || limit_reported_ || std::exchange(last_error_, place_) == place_) return nullptr;
  return &reporter_.syntax_error(span, std::move(message)).help(std::string(help));
}

void Parser::misspelled(std::string_view meant, std::string message, std::string_view help) {
  if (Diagnostic* error = complain(peek().span, std::move(message), help))
    error->fix(fmt::format("replace `{}` with `{}`", text(peek()), meant), peek().span, std::string(meant));
}

void Parser::fail(Span span, std::string message, std::string_view help) {
  complain(span, std::move(message), help);
  throw Abandon{};
}

void Parser::expected(std::string_view what, std::string_view help) {
  if (speculating_) throw Abandon{};
  if (const std::string_view habit = habit_of_statement(); !habit.empty()) help = habit;
  const bool line_ended = peek().after_break && place_ != statement_start_ && place_ != declaration_start_;
  if (place_ > 0 && (line_ended || at(end_of_file))) {
    const std::uint32_t end = token(place_ - 1).span.end;
    fail({end, end},
         fmt::format("expected {}, found the end of the {}", what, at(end_of_file) ? "file" : "line"), help);
  }
  if (help.empty()) help = habit_at_token();
  const std::string found = at_literal(LiteralKind::string) ? "a string" : fmt::format("`{}`", text(peek()));
  fail(peek().span, fmt::format("expected {}, found {}", what, found), help);
}

void Parser::exceed(std::string message, std::string help) {
  if (speculating_) throw Abandon{};
  damaged_ = true;
  if (!std::exchange(limit_reported_, true))
    reporter_
        .limit_error(token(peek().after_break && !starts_operand() ? place_ - 1 : place_).span,
                     std::move(message))
        .help(std::move(help));
  throw Abandon{};
}

Override<unsigned> Parser::nest() {
  // The outermost expression, type or pattern is inside nothing.
  if (depth_ > limits::nesting)
    exceed(fmt::format("this is nested more than {} levels deep", limits::nesting),
           "give the inner parts names of their own");
  return {depth_, depth_ + 1};
}

void Parser::Chain::add_links(std::size_t count) {
  parser_.chain_height_ += count;
  if (parser_.chain_height_ <= limits::chain_links) return;
  parser_.chain_height_ = 0;
  parser_.exceed(fmt::format("this chain has more than {} links", limits::chain_links),
                 "split it into several statements");
}

/// A guess, for recovery.
bool Parser::starts_statement(Place place) const {
  const Token& current = token(place);
  if (!current.after_break || continues_line(place)) return false;
  switch (current.kind) {
  case word_const:
  case word_var:
  case word_return:
  case word_defer:
  case word_for:
  case word_while: return true;
  default: break;
  }
  const TokenKind previous = token(place - 1).kind;
  const bool may_be_postfix = previous == greater || previous == plus_plus || previous == minus;
  return may_be_postfix || (previous < equal && previous != arrow && previous != dot);
}

void Parser::skip_statement(Place start, bool commas_separate) {
  const Place error = reporter_.exhausted() ? last_ : place_;
  // What follows a semicolon in `for a; b; c` belongs to the same mistake.
  const bool semicolons_separate = token(start).kind != word_for && token(start).kind != word_if;
  for (place_ = start; !at_group_end(); place_ = after(place_)) {
    if (place_ < error) continue;
    if (place_ > start && starts_statement(place_)) return;
    if ((semicolons_separate && accept(semicolon)) || (commas_separate && accept(comma))) return;
  }
}

} // namespace collet::syntax
