#include "sema/infer/conversions.hpp"
#include "sema/evaluate.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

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

Expression* Conversions::coerce(Expression* value, Type to) {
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

Expression* Conversions::as_view(Expression* value, Type to) {
  Type from = type_of(value);
  if (from->has_invalid) {
    unifier_.unify(to->arguments[0], types_.invalid, value->span);
    return invalid(value->span, {value});
  }
  Type element = from->is(prelude_.string) ? types_.scalar(Scalar::u8) : element_type(from);
  if (!element || !unifier_.fits(element, to->arguments[0], value->span)) return mismatch(value, to);
  if (from->is(TypeKind::view) && !from->is_mutable)
    return type_of(value) == unifier_.known(to) ? value
                                                : operation(Operator::widen, value->span, to, {value});
  return operation(Operator::view, value->span, to, {value});
}

Expression* Conversions::adapt(Expression* value, Type to, bool checks_effects) {
  Type from = type_of(value);
  const Span span = value->span;
  if (from->modes.size() != to->modes.size()) return mismatch(value, to);
  for (std::size_t i = 0; i < from->modes.size(); ++i) {
    const Mode has = from->modes[i];
    const Mode gets = to->modes[i];
    if (!unifier_.unify(from->arguments[i], to->arguments[i], span) ||
        (has == Mode::inout) != (gets == Mode::inout))
      return mismatch(value, to);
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
    return invalid(span, {value});
  }
  return operation(Operator::adapt, span, to, {value});
}

Expression* Conversions::mismatch(Expression* value, Type to) {
  Type from = type_of(value);
  to = unifier_.known(to);
  if (from->has_invalid || to->has_invalid) return invalid(value->span, {value});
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
  return invalid(value->span, {value});
}

Type Conversions::join(const std::vector<Expression**>& branches, const Target& target) {
  llvm::SmallVector<Type> given;
  for (Expression** branch : branches)
    if (Type type = type_of(*branch); type != types_.never && !diverges(**branch)) given.push_back(type);
  if (given.empty()) return types_.never;
  if (target.discards) return types_.unit;
  Type joined = unifier_.join(given);
  // The other branches may add effects to those of the first.
  if (given.size() > 1 && joined->is(TypeKind::function))
    joined = unifier_.with_own_effects(joined, {nullptr, (*branches[0])->span, nullptr, "this function"});
  for (Expression** branch : branches) *branch = coerce(*branch, joined);
  return joined;
}

Expression* Conversions::as_integer(Expression* value, Scalar to) {
  Type wanted = types_.scalar(to);
  Type type = type_of(value);
  if (type == wanted || !is_integral(type)) return coerce(value, wanted);
  return operation(Operator::convert, value->span, wanted, {value});
}

Expression* Conversions::lend_mutably(Expression* sequence, Span span) {
  Type lent = types_.view(element_type(type_of(sequence)), true);
  auto* result = sequence->get<Operation>();
  if (!result || result->op != Operator::slice) {
    if (type_of(sequence) == lent) return sequence;
    result = operation(Operator::view, span, lent, {sequence});
  }
  Expression*& base = result->operands[0];
  if (const auto* inner = base->get<Operation>(); inner && inner->op == Operator::slice)
    base = lend_mutably(base, span);
  else if (!type_of(base)->is(TypeKind::view))
    note_change(*base);
  result->type = lent;
  result->operator_span = span;
  return result;
}

void Conversions::note_change(const Expression& place) {
  if (const auto* part = place.get<FieldUse>()) return note_change(*part->base);
  if (const auto* element = place.get<Element>()) {
    Type list = type_of(element->base);
    if (!list->is(TypeKind::view) && !list->is(TypeKind::pointer)) note_change(*element->base);
  } else if (const auto* root = place.get<VariableUse>()) {
    for (Variable* each = root->variable; is_captured_by(*each, BodyKind::listener); each = each->source)
      each->mode = Mode::inout;
  }
}

/// Any pointer converts to a `*Unit`, as to `void*`, and a `*mut T` to a `*T`.
Expression* Conversions::as_pointer(Expression* value, Type to) {
  Type from = type_of(value);
  if (is_null(*value, from, prelude_)) {
    unifier_.unify(from->arguments[0], types_.unit, value->span);
    return pointer_helper(LibraryItem::null_pointer, to, value->span, {});
  }
  if (!from->is(TypeKind::pointer) || (to->is_mutable && !from->is_mutable)) return nullptr;
  const bool is_untyped = to->arguments[0] == types_.unit;
  if (!is_untyped && !unifier_.unify(from->arguments[0], to->arguments[0], value->span)) return nullptr;
  return type_of(value) == unifier_.known(to)
             ? value
             : pointer_helper(LibraryItem::converted_pointer, to, value->span, {value, Mode::value});
}

Expression* Conversions::pointer_helper(LibraryItem item, Type to, Span span, Argument argument) {
  return argument.value ? library_call(item, {to, argument.value->type}, {argument}, span)
                        : library_call(item, {to}, {}, span);
}

Expression* Conversions::discard(Expression* value, bool is_deferred) {
  Type type = type_of(value);
  if (type == types_.unit || type == types_.never) return value;
  auto* result = make<Discard>(value->span, types_.unit);
  result->value = value;
  result->is_deferred_result = is_deferred;
  return result;
}

Expression* Conversions::constant_use(Function& constant, Span span) {
  bodies_.reach(constant, function_, span);
  Operation* result = operation(constant.kind == FunctionKind::context ? Operator::context : Operator::global,
                                span, constant.result, {});
  result->function = &constant;
  Type own = unifier_.with_own_effects(constant.result, {nullptr, span, nullptr, "this constant"});
  if (own == constant.result) return result;
  return operation(own->is(TypeKind::function) ? Operator::adapt : Operator::widen, span, own, {result});
}

std::optional<Wide> Conversions::value_of(const Expression& constant) {
  return evaluate(constant, types_, [this](const Function& named) { return bodies_.value_of(named); });
}

} // namespace collet::sema
