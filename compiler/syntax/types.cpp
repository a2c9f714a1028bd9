#include "syntax/parser.hpp"

namespace collet::syntax {

Type* Parser::make_type(TypeKind kind) {
  auto* result = arena_.make<Type>();
  result->kind = kind;
  return result;
}

Type* Parser::type() {
  const auto level = nest();
  const Place start = place_;
  return maybe_suffixes(simple_type(), start);
}

Type* Parser::maybe_suffixes(Type* base, Place start) {
  if (!accept(question)) return base;
  const auto level = nest();
  Type* maybe = make_type(TypeKind::maybe);
  maybe->arguments = {base};
  return maybe_suffixes(finish(maybe, start), start);
}

Type* Parser::error_set() {
  const Place start = place_;
  return more_errors(type(), start);
}

Type* Parser::more_errors(Type* first, Place start) {
  if (!at(bar)) return first;
  Type* set = make_type(TypeKind::errors);
  set->arguments = {first};
  while (accept(bar)) set->arguments.push_back(type());
  return finish(set, start);
}

Type* Parser::simple_type() {
  const Place start = place_;
  if (at(open_paren)) return parenthesised_type();
  if (at(open_brace)) return record_type();
  if (accept(star)) {
    if (at(word_const)) expected("a type", "a pointer to constant data is `*T`");
    Type* pointer = make_type(TypeKind::pointer);
    pointer->arguments = {mutable_type()};
    return finish(pointer, start);
  }
  if (at(open_square)) expected("a type", "sequences are `Vec<T>`, `Array<T, N>` and `View<T>`");
  if ((at(word_function) || at_word("fn") || at_word("func") || at_word("Fn")) && on_line(open_paren, 1))
    expected("a type", "a function type is `(A, B) -> C`");
  if (!at(identifier)) expected("a type");
  Type* named = make_type(TypeKind::named);
  named->path = path("a type");
  if (at(less)) named->arguments = type_arguments();
  if (on_line(open_square))
    expected("the end of the type", "sequences are `Vec<T>`, `Array<T, N>` and `View<T>`");
  return finish(named, start);
}

Type* Parser::parenthesised_type() {
  const Place start = place_;
  const bool is_function = token(after(start)).kind == arrow;
  Type* result = make_type(is_function ? TypeKind::function : TypeKind::tuple);
  delimited(open_paren, "`(`", [&] {
    const Mode passed = is_function ? mode() : Mode::value;
    // A parameter's name is only documentation.
    if (is_function && at(identifier) && at(colon, 1)) place_ += 2;
    result->arguments.push_back(error_set());
    result->arguments.back()->mode = passed;
  });
  if (!is_function && result->arguments.size() == 1) {
    mark(Part::parenthesised, start);
    return result->arguments.front();
  }
  if (!is_function) return finish(result, start);
  mark(Part::parameters, start);
  advance();
  result->result = type();
  Effects effects;
  while (effects_clause(effects) || error_clause(effects)) {
    // A second `effects` clause belongs to whatever returns this function.
    if (effects.written && at_word("effects")) break;
  }
  if (effects.written || !effects.errors.empty()) result->effects = arena_.make<Effects>(std::move(effects));
  return finish(result, start);
}

Type* Parser::record_type() {
  const Place start = place_;
  const Override wraps(in_signature_, false);
  Type* record = make_type(TypeKind::record);
  if (!opens_bare_record() && !at(close_brace, 1)) expected("a type");
  delimited(open_brace, "`{`", Part::field, [&] {
    record->field_names.push_back(name("the name of a field"));
    expect(colon, "`:` and the field's type");
    record->arguments.push_back(type());
  });
  return finish(record, start);
}

Type* Parser::mutable_type() {
  const TokenKind next = peek(1).kind;
  const bool is_mutable =
      (next == identifier || next == open_paren || next == open_brace || next == star) && accept_word("mut");
  Type* result = type();
  result->is_mutable = is_mutable;
  return result;
}

Type* Parser::type_argument() {
  const Place start = place_;
  if (!at_literal(LiteralKind::integer)) return more_errors(mutable_type(), start);
  Type* length = make_type(TypeKind::length);
  length->length = tokens_.literals[advance().payload]->integer;
  return finish(length, start);
}

std::vector<Type*> Parser::type_arguments() {
  std::vector<Type*> arguments;
  const Place start = place_++;
  do arguments.push_back(type_argument());
  while (accept(comma) && !at(greater));
  expect(greater, "`,` or `>`");
  mark(Part::type_arguments, start);
  return arguments;
}

/// Linear overall: bracket pairing has found the only `>` that could match, and a failed attempt rules out
/// every `<` that was open where it failed.
std::optional<std::vector<Type*>> Parser::try_type_arguments() {
  const Place start = place_;
  const Place close = peek().payload;
  if (close == 0 || (start < speculation_failed_ && speculation_failed_ <= close)) return std::nullopt;
  const Token& next = token(close + 1);
  const bool is_followed = next.kind == dot || next.kind == colon_colon ||
                           (!next.after_break && (next.kind == open_paren || next.kind == open_brace));
  if (!is_followed) return std::nullopt;
  const std::size_t marks_before = marks_ != nullptr ? marks_->size() : 0;
  try {
    const Override speculation(speculating_, true);
    return type_arguments();
  } catch (const Abandon&) {
    if (marks_ != nullptr) marks_->resize(marks_before);
    speculation_failed_ = std::exchange(place_, start);
    return std::nullopt;
  }
}

} // namespace collet::syntax
