// Operators, fields, elements and slices, and assignment.

#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

/// Whether the place is reached through a shared borrow, which sees a mutable view as a plain one.
bool is_shared(const Expression& place) {
  if (const auto* variable = place.get<VariableUse>()) return variable->variable->mode == Mode::borrow;
  const auto* part = place.get<FieldUse>();
  return part && is_shared(*part->base);
}

} // namespace

Expression* Expressions::unary(const syntax::Unary& written, const Target& target) {
  using Op = syntax::UnaryOperator;
  if (written.op == Op::logical_not)
    return operation(Operator::logical_not, written.span, types_.boolean,
                     {check(*written.operand, types_.boolean)});
  Expression* operand = infer(*written.operand, target.type);
  Type type = type_of(operand);
  if (type->has_invalid) return invalid(written.span, {operand});
  switch (written.op) {
  case Op::complement: return operation(Operator::complement, written.span, type, {operand});
  case Op::negate:

    if (auto* number = operand->get<Literal>(); number && written.operand->kind == syntax::Kind::literal &&
                                                (type->is_number() || is_literal_type(type))) {
      number->negative = number->magnitude != 0;
      number->floating = -number->floating;
      number->span = written.span;
      return number;
    }

    return operation(Operator::negate, written.span, type, {operand});
  case Op::move: return operation(Operator::consume, written.span, type, {operand});
  case Op::inout:
    if (element_type(type)) return conversions_.lend_mutably(operand, written.span);
    break;
  case Op::dereference:
    if (type->is(TypeKind::pointer)) return pointee(operand, nullptr, written.span);
    error("type-mismatch", written.span, "`{}` is not a pointer", *type)
        .help("a borrowed value is used by its name alone");
    return invalid(written.span);
  default: break;
  }
  error("type-mismatch", written.span, "only a call's argument can be lent like this")
      .help("a variable can hold a view of a list, but no other borrow: name the place itself");
  return invalid(written.span);
}

Expression* Expressions::binary(const syntax::Binary& written, Type hint) {
  const bool is_logical =
      written.op == BinaryOperator::logical_and || written.op == BinaryOperator::logical_or;
  Expression* left =
      is_logical
          ? check(*written.left, types_.boolean)
          : infer(*written.left, hint && hint->is_number() && !is_comparison(written.op) ? hint : nullptr);
  const auto [right, type] = right_operand(written.op, written.operator_span, left, *written.right);
  Operation* result = operation(Operator::binary, written.span, type, {left, right});
  result->binary = written.op;
  result->operator_span = written.operator_span;
  return result;
}

std::pair<Expression*, Type> Expressions::right_operand(BinaryOperator op, Span span, Expression*& left,
                                                        Written& right) {
  using enum BinaryOperator;
  if (type_of(left) == types_.never) left = conversions_.coerce(left, unifier_.unknown(left->span));
  Type type = type_of(left);
  if (op == logical_and || op == logical_or) return {check(right, types_.boolean), types_.boolean};
  if (is_comparison(op)) return {compared_operand(left, right), types_.boolean};
  if (op == concatenate) {
    Type text = string_type();
    left = conversions_.coerce(left, text);
    frames_.use_effect(effect::alloc, span, "`++`");
    return {check(right, text), text};
  }
  if (type->is(prelude_.duration) || type->is(prelude_.instant)) return time_operand(op, type, right);
  const bool is_arithmetic = op <= remainder;
  if (cannot_meet(type, is_arithmetic ? bound::number : bound::integer))
    return {infer(right), types_.invalid};
  if (op == shift_left || op == shift_right) return {any_integer(right), type};
  return {check(right, type), type};
}

std::pair<Expression*, Type> Expressions::time_operand(BinaryOperator op, Type left, Written& right) {
  Type duration = types_.named(prelude_.duration);
  if (left == duration && (op == BinaryOperator::multiply || op == BinaryOperator::divide))
    return {conversions_.as_integer(any_integer(right), Scalar::i64), left};
  Expression* operand = infer(right);
  if (op == BinaryOperator::subtract && type_of(operand) == left) return {operand, duration};
  if (op == BinaryOperator::add || op == BinaryOperator::subtract)
    return {conversions_.coerce(operand, duration), left};

  return {operand, types_.invalid};
}

Expression* Expressions::compared_operand(Expression*& left, Written& right) {
  Expression* operand = infer(right, left->type);
  Type first = type_of(left);
  Type second = type_of(operand);
  Type common = unifier_.join(first, second);
  // Lists of different kinds compare as views, which also keeps a mutable view from being moved.
  const bool are_lists = element_type(first) && element_type(second);
  if (are_lists &&
      (first->kind != second->kind || first->number != second->number || first->is(TypeKind::view)))
    common = types_.view(element_type(first), false);
  else if (first->is(TypeKind::view) && second->is(prelude_.string))
    common = types_.view(element_type(first), false);
  left = conversions_.coerce(left, common);
  operand = conversions_.coerce(operand, common);

  return operand;
}

Expression* Expressions::field(Expression* base, syntax::Name name) {
  const Span span = base->span.to(name.span);
  Type type = settled_type(base);
  if (type->is(TypeKind::invalid)) return invalid(span, {base});
  const bool is_choice = type->declaration && type->declaration->form == TypeForm::choice;
  if (const auto position = is_choice ? std::nullopt : Types::find_field(type, 0, name.text)) {
    Type own = types_.field(type, 0, *position).type;
    auto* result = make<FieldUse>(span, own);
    result->base = base;
    result->index = *position;
    note_field(name.span, type, 0, *position);
    const bool is_frozen = own->is(TypeKind::view) && own->is_mutable && is_shared(*base);
    return is_frozen ? conversions_.as_view(result, types_.view(own->arguments[0], false)) : result;
  }
  if (type->declaration && type->declaration->item->damaged) return invalid(span, {base});
  Diagnostic& diagnostic = error("unknown-name", name.span, "`{}` has no field `{}`", *type, name.text);
  std::vector<std::string_view> candidates;
  if (!is_choice) candidates = field_names(type, 0);
  if (!candidates.empty()) diagnostic.help(fmt::format("its fields are `{}`", fmt::join(candidates, "`, `")));
  suggest(diagnostic, name.text, candidates);
  if (!meanings_.find_methods(type, name.text).empty())
    diagnostic.help(fmt::format("it is a method: write `{}()`", name.text));
  else if (type->is(prelude_.result))
    diagnostic.help("a `Result` is taken apart by `check`, or by `match` with `ok value` and `err error`");
  else if (is_choice || (type->is(TypeKind::errors) && type->arguments.size() > 1))
    diagnostic.help("it is one of several cases: `match` on it to reach their fields");
  else if (type->is(prelude_.box))
    diagnostic.help(fmt::format("write `.value.{}` to reach into the box", name.text));
  return invalid(span, {base});
}

Expression* Expressions::index(const syntax::Index& written) {
  Expression* base = infer(*written.base);
  if (const auto* range = written.index->get<syntax::Range>()) return slice(base, *range, written.span);
  Type type = settled_type(base);
  if (type->is(TypeKind::pointer)) return pointee(base, any_integer(*written.index), written.span);
  Type key = nullptr;
  Type element = element_type(type);
  if (!element) element = signature_result(type, &TypeDeclaration::index, &key);
  if (!element) {
    Expression* given = infer(*written.index);
    if (!type->has_invalid)
      error("type-mismatch", base->span, "`{}` cannot be indexed", *type)
          .help(type->is(TypeKind::tuple) ? "a tuple's items are `.0`, `.1` and so on"
                                          : "only lists, views and maps can");
    return invalid(written.span, {base, given});
  }
  auto* result = make<Element>(written.span, element);
  result->base = base;
  result->key = key ? check(*written.index, key) : any_integer(*written.index);
  return result;
}

/// `*pointer`, or `pointer[key]`.
Expression* Expressions::pointee(Expression* pointer, Expression* key, Span span) {
  Type target = type_of(pointer)->arguments[0];

  if (target == types_.unit || (target->declaration && target->declaration->attributes.foreign_class)) {
    error("type-mismatch", span, "what a `{}` points to is opaque", *type_of(pointer))
        .help(target == types_.unit ? "say what it is with `cast<T>()`"
                                    : "only foreign functions can look behind it");
    return invalid(span);
  }
  auto* result = make<Element>(span, target);
  result->base = pointer;
  result->key = key ? key : integer_literal(0, types_.scalar(Scalar::usize), span);
  return result;
}

Expression* Expressions::slice(Expression* base, const syntax::Range& range, Span span) {
  Expression* from =
      range.low ? any_integer(*range.low) : integer_literal(0, types_.scalar(Scalar::usize), range.span);
  Expression* to = range.high ? any_integer(*range.high) : nullptr;
  if (to && range.inclusive) to = conversions_.as_integer(to, Scalar::i64);
  Type type = settled_type(base);

  Type element = element_type(type);
  if (!element && !type->is(prelude_.string)) {
    if (!type->has_invalid) error("type-mismatch", base->span, "`{}` cannot be sliced", *type);
    return invalid(span, {base});
  }
  Operation* result =
      operation(Operator::slice, span, element ? types_.view(element, false) : type, {base, from});
  result->is_inclusive = to && range.inclusive;
  if (to) result->operands.push_back(to);
  return result;
}

Expression* Expressions::assignment(const syntax::Assignment& written) {
  if (const auto* member = written.target->get<syntax::Member>();
      member && meanings_.is_context(*member->base))
    return tasks_.set_context(written, *member);
  auto* result = make<Assignment>(written.span, types_.unit);
  result->operator_span = written.operator_span;
  result->target = infer(*written.target);
  Type type = type_of(result->target);
  conversions_.note_change(*result->target);

  if (written.compound) {
    result->op = written.op;
    result->value = compound_operand(written, result->target);
    return result;
  }
  result->value = check(*written.value, type);
  if (const auto* element = result->target->get<Element>();
      element && type_of(element->base)->is(prelude_.map)) {

    frames_.use_effect(effect::alloc, written.target->span, "assigning to a map's key");
    result->insert = &prelude_[LibraryItem::map_insert];
  }
  return result;
}

Expression* Expressions::compound_operand(const syntax::Assignment& written, Expression* target) {
  Type type = type_of(target);
  const auto [right, whole] = right_operand(written.op, written.operator_span, target, *written.value);
  function_.has_errors |= whole->has_invalid;
  if (!unifier_.unify(whole, type, written.span))
    conversions_.mismatch(make<Invalid>(written.span, whole), type);
  return right;
}

} // namespace collet::sema
