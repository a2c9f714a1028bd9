// The few silent conversions, the explicit numeric ones, and what is said when a type does not fit.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool is_numeric(Type type) {
  return type->is_number() || (type->is(TypeKind::parameter) && (type->generic->bounds & bound::number) != 0);
}

bool is_integral(Type type) {
  return type->is(TypeKind::integer) ||
         (type->is(TypeKind::parameter) && (type->generic->bounds & bound::integer) != 0);
}

bool is_whole_literal(Type type) {
  return type->is(TypeKind::unknown) && static_cast<Unknown>(type->number) == Unknown::integer;
}

/// The expression that gives a block its value, which is where a mismatch is best shown.
const Expression* last_part(const Expression* value) {
  while (const auto* block = value->get<Block>()) {
    if (!block->value) break;
    value = block->value;
  }
  return value;
}

/// Whether the expression has its type only because an exit fits everywhere.
bool diverges(const Expression& expression) {
  if (const auto* block = expression.get<Block>()) return block->value && diverges(*block->value);
  const auto* operation = expression.get<Operation>();
  return operation && operation->op == Operator::diverge;
}

} // namespace

Expression* Checker::coerce(Expression* value, Type to) {
  if (value->type == to) return value;
  Type from = type_of(value);
  to = unifier_.known(to);
  if (from == to) return value;
  if (from == types_.never) return operation(Operator::diverge, value->span, to, {value});
  if (to->is(TypeKind::view) && !to->is_mutable && !is_open(from)) return as_view(value, to);
  if (to->is(TypeKind::pointer))
    if (Expression* pointer = as_pointer(value, to)) return pointer;
  // A part of a mutable view can be lent on just as the whole can.
  if (const auto* part = value->get<Operation>();
      part && part->op == Operator::slice && to->is(TypeKind::view) && !from->is_mutable) {
    Type whole = type_of(part->operands[0]);
    if (whole->is(TypeKind::view) && whole->is_mutable) return coerce(lend_mutably(value, value->span), to);
  }
  if (to->is(TypeKind::function) && from->is(TypeKind::function)) return adapt(value, to, true);
  if (unifier_.unify(from, to, value->span)) {
    function_.has_errors |= to->has_invalid;
    return value;
  }
  if (unifier_.fits(from, to, value->span)) return operation(Operator::widen, value->span, to, {value});
  return mismatch(value, to);
}

Expression* Checker::as_view(Expression* value, Type to) {
  Type from = type_of(value);
  if (from->has_invalid) {
    unifier_.unify(to->arguments[0], types_.invalid, value->span);
    return invalid(value->span);
  }
  Type element = from->is(prelude_.string) ? types_.scalar(Scalar::u8) : element_type(from);
  if (!element || !unifier_.fits(element, to->arguments[0], value->span)) return mismatch(value, to);
  if (from->is(TypeKind::view) && !from->is_mutable)
    return type_of(value) == unifier_.known(to) ? value
                                                : operation(Operator::widen, value->span, to, {value});
  return operation(Operator::view, value->span, to, {value});
}

Expression* Checker::adapt(Expression* value, Type to, bool checks_effects) {
  Type from = type_of(value);
  const Span span = value->span;
  if (from->modes.size() != to->modes.size()) return mismatch(value, to);
  for (std::size_t i = 0; i < from->modes.size(); ++i) {
    const Mode has = from->modes[i];
    const Mode gets = to->modes[i];
    if (!unifier_.unify(from->arguments[i], to->arguments[i], span) ||
        (has == Mode::inout) != (gets == Mode::inout))
      return mismatch(value, to);
    if (has == gets) continue;
    when_known(to->arguments[i], [this, has, span](Type type) {
      if (has == Mode::value && !types_.is_copy(type))
        error("move-from-borrow", span, "this function takes its `{}`, but it would only be lent one", *type)
            .help("declare its parameter `borrow`");
      else if (types_.is_linear(type))
        error("linear-unconsumed", span, "this function only borrows its `{}`, which nothing would consume",
              *type);
    });
  }
  if (!unifier_.unify(from->result(), to->result(), span)) return mismatch(value, to);
  if (checks_effects && !unifier_.effects_fit(from->effects(), to->effects(), span)) {
    Type errors = unifier_.known(from->effects()->errors());
    const bool has_own_errors = !has_only_effect_parameters(errors);
    Diagnostic& diagnostic =
        has_own_errors
            ? error("error-undeclared", span,
                    "this function may fail with `{}`, which its expected type does not allow", *errors)
            : error("effect-undeclared", span,
                    "this function has the effects `{}`, which its expected type does not allow", *errors);
    diagnostic.here(fmt::format("expected `{}`", *unifier_.known(to)))
        .help("handle it inside the function, or add it to the `effects` of the function type");
    return invalid(span);
  }
  return operation(Operator::adapt, span, to, {value});
}

Expression* Checker::mismatch(Expression* value, Type to) {
  Type from = type_of(value);
  to = unifier_.known(to);
  if (from->has_invalid || to->has_invalid) return invalid(value->span);
  const Expression* last = last_part(value);
  const bool is_empty_end = last->kind == Kind::block;
  std::string found = to_string(from);
  if (is_literal_type(from))
    found = is_whole_literal(from) ? "an integer" : "a float";
  else
    found = fmt::format("`{}`", found);
  Diagnostic& diagnostic = error("type-mismatch", is_empty_end ? last->span.last_character() : last->span,
                                 "expected `{}`, found {}", *to, found);
  diagnostic.here(is_empty_end ? "the block ends without a value" : "this is " + found);
  const auto* variable = last->get<VariableUse>();
  if (is_empty_end) {
    diagnostic.help(fmt::format("end the block with a `{}`, or `return` one on every path", *to));
  } else if (const auto* branch = last->get<Conditional>(); branch && !branch->otherwise) {
    diagnostic.help("an `if` has a value only with an `else`");
  } else if (is_numeric(to) && (is_numeric(from) || is_literal_type(from))) {
    std::string help = fmt::format("numbers never convert silently: write `{}(…)`", *to);
    if (variable && !variable->variable->is_parameter)
      help += fmt::format(", or declare `{}: {}`", variable->variable->name, *to);
    diagnostic.help(help);
  } else if (to->is(TypeKind::pointer)) {
    diagnostic.help("`as_ptr()` and `as_mut_ptr()` point at a list's elements, the argument `inout x` at a "
                    "variable, and `cast<T>()` changes a pointer's type");
  } else if (from->is(prelude_.result) && !to->is(prelude_.result)) {
    diagnostic.help("this may fail: write `check` in front of it, or `match` on it");
  } else if (to->is(prelude_.maybe) && !from->is(prelude_.maybe)) {
    diagnostic.help("write `Some { value: … }`");
  } else if (from->is(prelude_.maybe) && !to->is(prelude_.maybe)) {
    diagnostic.help("it may be `None`: `match` on it, or call `unwrap_or(…)`");
  } else if (to->is(prelude_.result)) {
    diagnostic.help("write `ok …` or `err …`");
  } else if (to->is(prelude_.box) || from->is(prelude_.box)) {
    diagnostic.help(to->is(prelude_.box) ? "write `Box.new(…)`"
                                         : "write `.value` to reach what the box holds");
  } else if (to->is(TypeKind::view) && to->is_mutable && element_type(from)) {
    diagnostic.help("write `inout` in front of it, to lend its elements for changing");
  } else if (to->is(prelude_.vec) && element_type(from) && !from->is(prelude_.vec)) {
    diagnostic.help("call `to_vec()`, or declare the variable as a `Vec`");
  } else if (to->is(prelude_.string)) {
    diagnostic.help("`format(\"{}\", …)` turns any value into text");
  } else if (to == types_.boolean) {
    diagnostic.help("only a `Bool` is true or false: compare the value with something");
  }
  return invalid(value->span);
}

Type Checker::join(const std::vector<Expression**>& branches, const Target& target) {
  llvm::SmallVector<Type> given;
  for (Expression** branch : branches)
    if (Type type = type_of(*branch); type != types_.never && !diverges(**branch)) given.push_back(type);
  if (given.empty()) return types_.never;
  if (target.discards) return types_.unit;
  Type joined = unifier_.join(given);
  for (Expression** branch : branches) *branch = coerce(*branch, joined);
  return joined;
}

Expression* Checker::any_integer(Written& written, Scalar literal_type) {
  Expression* value = infer(written);
  Type type = type_of(value);
  if (is_whole_literal(type) || is_open(type) || type == types_.never)
    return coerce(value, types_.scalar(literal_type));
  if (is_integral(type) || type->has_invalid) return value;
  error("type-mismatch", value->span, "expected an integer, found `{}`", *type);
  return invalid(value->span);
}

Expression* Checker::as_integer(Expression* value, Scalar to) {
  Type wanted = types_.scalar(to);
  Type type = type_of(value);
  if (type == wanted || !is_integral(type)) return coerce(value, wanted);
  return operation(Operator::convert, value->span, wanted, {value});
}

Expression* Checker::conversion(const syntax::Call& call, Type to) {
  if (call.arguments.size() != 1) {
    error("argument-count", call.span, "a conversion takes one value: `{}(x)`", *to);
    return invalid(call.span);
  }
  Expression* value = infer(*call.arguments[0]);
  // A literal gets room enough, so that only the conversion itself can be out of range.
  if (is_whole_literal(type_of(value))) {
    const bool is_widest_unsigned =
        to->is(TypeKind::integer) && !to->is_signed() && bit_width(to->scalar) == 64;
    unifier_.unify(value->type, is_widest_unsigned ? to : types_.scalar(Scalar::i64), call.span);
  }
  Type from = settled_type(value);
  if (from == to || from->has_invalid || from == types_.never) return coerce(value, to);
  const bool is_possible = (is_numeric(to) && is_numeric(from)) ||
                           (to == types_.character && is_integral(from)) ||
                           (is_integral(to) && (from == types_.character || from == types_.boolean));
  if (is_possible) return operation(Operator::convert, call.span, to, {value});
  error("type-mismatch", call.span, "`{}` cannot be converted to `{}`", *from, *to)
      .help(
          from->is(prelude_.string)
              ? "to read a number from text, call one of the `parse_…` methods of `String`"
              : "conversions are among numbers, between integers and `Char`, and from `Bool` to an integer");
  return invalid(call.span);
}

} // namespace collet::sema
