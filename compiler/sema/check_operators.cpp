#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool is_comparison(BinaryOperator op) {
  return op >= BinaryOperator::equal && op <= BinaryOperator::greater_equal;
}

bool has_order(Type type, const Prelude& prelude) {
  if (type->is(TypeKind::parameter)) return (type->generic->bounds & bound::ordered) != 0;
  if (type->is(TypeKind::tuple))
    return std::ranges::all_of(type->arguments, [&](Type item) { return has_order(item, prelude); });
  return type->is_number() || type->is(TypeKind::character) || type->is(prelude.string) ||
         type->is(prelude.duration) || type->is(prelude.instant);
}

} // namespace

void Checker::require_operand(Type type, unsigned bounds, std::string_view op, Span span) {
  if (type->is(TypeKind::integer)) return;
  when_known(type, [this, bounds, op, span](Type known) {
    if (bounds == bound::ordered ? has_order(known, prelude_) : analysis_.satisfies(known, bounds)) return;
    Diagnostic& diagnostic = error("type-mismatch", span, "`{}` does not work on `{}`", op, *known);
    const char* needed = bounds == bound::ordered ? "Ord" : bounds == bound::integer ? "Integer" : "Number";
    if (known->is(TypeKind::parameter))
      diagnostic.help(fmt::format("add `where {} is {}`", *known, needed));
    else if (known->is(prelude_.string) && op == "+")
      diagnostic.help("join text with `++`");
    else if (known->is(prelude_.result))
      diagnostic.help("this may fail: write `check` in front of it");
    else if (known == types_.boolean && bounds == bound::integer)
      diagnostic.help("for `Bool` there are `&&`, `||`, `!` and `!=`");
    else if (known == types_.character)
      diagnostic.help("convert it first: `u32(c)`");
    else if (bounds == bound::ordered)
      diagnostic.help("numbers, characters, text, times and tuples of them have an order");
  });
}

Expression* Checker::unary(const syntax::Unary& written, const Target& target) {
  using Op = syntax::UnaryOperator;
  if (written.op == Op::logical_not)
    return operation(Operator::logical_not, written.span, types_.boolean,
                     {check(*written.operand, types_.boolean)});
  Expression* operand = infer(*written.operand, target.type);
  Type type = type_of(operand);
  if (type->has_invalid) return invalid(written.span);
  switch (written.op) {
  case Op::complement:
    require_operand(type, bound::integer, "~", written.span);
    return operation(Operator::complement, written.span, type, {operand});
  case Op::negate:
    require_operand(type, bound::number, "-", written.span);
    if (auto* number = operand->get<Literal>(); number && written.operand->kind == syntax::Kind::literal) {
      number->negative = number->magnitude != 0;
      number->floating = -number->floating;
      number->span = written.span;
      return number;
    }
    when_known(type, [this, &written](Type known) {
      if (known->is(TypeKind::integer) && !known->is_signed())
        error("type-mismatch", written.span, "`{}` has no negative values", *known)
            .help("convert it to a signed type first");
    });
    return operation(Operator::negate, written.span, type, {operand});
  case Op::move: return operation(Operator::consume, written.span, type, {operand});
  case Op::inout:
    if (element_type(type)) return lend_mutably(operand, written.span);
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

Expression* Checker::binary(const syntax::Binary& written, Type hint) {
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

std::pair<Expression*, Type> Checker::right_operand(BinaryOperator op, Span span, Expression*& left,
                                                    Written& right) {
  using enum BinaryOperator;
  if (type_of(left) == types_.never) left = coerce(left, unifier_.unknown(left->span));
  Type type = type_of(left);
  if (op == logical_and || op == logical_or) return {check(right, types_.boolean), types_.boolean};
  if (is_comparison(op)) return {compared_operand(op, span, left, right), types_.boolean};
  if (op == concatenate) {
    Type text = analysis_.string_type();
    left = coerce(left, text);
    use_effect(effect::alloc, span, "`++`");
    return {check(right, text), text};
  }
  if (type->is(prelude_.duration) || type->is(prelude_.instant)) return time_operand(op, span, type, right);
  const bool is_arithmetic = op <= remainder;
  const std::size_t errors_before = analysis_.diagnostics.error_count();
  require_operand(type, is_arithmetic ? bound::number : bound::integer, syntax::spelling(op), span);
  if (analysis_.diagnostics.error_count() != errors_before) return {infer(right), types_.invalid};
  if (op == shift_left || op == shift_right) return {any_integer(right), type};
  return {check(right, type), type};
}

std::pair<Expression*, Type> Checker::time_operand(BinaryOperator op, Span span, Type left, Written& right) {
  Type duration = types_.named(prelude_.duration);
  if (left == duration && (op == BinaryOperator::multiply || op == BinaryOperator::divide))
    return {as_integer(any_integer(right), Scalar::i64), left};
  Expression* operand = infer(right);
  if (op == BinaryOperator::subtract && type_of(operand) == left) return {operand, duration};
  if (op == BinaryOperator::add || op == BinaryOperator::subtract) return {coerce(operand, duration), left};
  error("type-mismatch", span, "`{}` does not work on `{}`", syntax::spelling(op), *left);
  return {operand, types_.invalid};
}

Expression* Checker::compared_operand(BinaryOperator op, Span span, Expression*& left, Written& right) {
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
  left = coerce(left, common);
  operand = coerce(operand, common);
  if (op != BinaryOperator::equal && op != BinaryOperator::not_equal)
    require_operand(common, bound::ordered, syntax::spelling(op), span);
  else if (common->is(TypeKind::function))
    error("type-mismatch", span, "functions cannot be compared");
  return operand;
}

} // namespace collet::sema
