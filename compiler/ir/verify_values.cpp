#include "ir/verify_values.hpp"

#include "ir/parts.hpp"

#include <algorithm>

namespace collet::ir {

using sema::TypeKind;

/// Sets of errors and of effects may differ, and a `Never` stands for anything.
bool ValueVerifier::agree(Type left, Type right) {
  const auto is_loose = [](Type type) { return type->is(TypeKind::errors) || type->is(TypeKind::effects); };
  if (left == right || left->is(TypeKind::never) || right->is(TypeKind::never)) return true;
  if (is_loose(left) || is_loose(right))
    return (is_loose(left) || left->is(TypeKind::parameter)) &&
           (is_loose(right) || right->is(TypeKind::parameter));
  return left->kind == right->kind && left->declaration == right->declaration &&
         left->number == right->number && left->is_mutable == right->is_mutable && !left->arguments.empty() &&
         std::ranges::equal(left->arguments, right->arguments, agree);
}

Type ValueVerifier::type_of(const Place& place) const {
  return place.steps.empty() ? function_.locals[place.local].type : place.steps.back().type;
}

/// With `is_content`, the place is a view, and its elements are meant.
bool ValueVerifier::may_change(const Place& place, bool is_content) const {
  const Local& root = function_.locals[place.local];
  bool is_shared = root.storage == Storage::shared;
  bool is_variable = root.is_variable || root.storage == Storage::exclusive;
  Type type = root.type;
  for (std::size_t count = 0; count < place.steps.size() + (is_content ? 1 : 0); ++count) {
    if (type->is(TypeKind::pointer)) is_shared = false;
    if (type->is(TypeKind::pointer) || type->is(TypeKind::view)) is_variable = type->is_mutable;
    if (count < place.steps.size()) type = place.steps[count].type;
  }
  return !is_shared && is_variable;
}

void ValueVerifier::operand(const Operand& operand) {
  const Span span = operand.span;
  require(!operand.type->has_unknown && !operand.type->has_invalid, span, "types are final");
  if (operand.use == Use::constant) return;
  const Place& place = operand.place;
  const Local& root = function_.locals[place.local];
  require(agree(operand.type, type_of(place)), span, "an operand has the type of its place");
  for (const Step& step : place.steps)
    require(!step.key || checked_steps(step.key->place) == 0, span, "a key has no element in it");
  switch (operand.use) {
  case Use::copy: return require(types_.is_copy(operand.type), span, "only a copy value is copied");
  case Use::move:
    return require(root.storage == Storage::value && place.steps.empty(), span,
                   "only a whole local that owns its value is moved");
  case Use::take:
    require(!passes_through(function_, place, TypeKind::view), span, "nothing is taken out of a view");
    return require(root.storage == Storage::value && root.name.empty(), span,
                   "only a temporary is taken apart");
  case Use::inout:
    return require(may_change(place, false) || may_change(place, operand.type->is(TypeKind::view)), span,
                   "nothing changes through a shared root or a constant");
  case Use::constant:
  case Use::borrow: break;
  }
}

/// The operands of one operation may be evaluated in any order. Where `optimise` has put a variable back in
/// place of its copy, that rests on its proof.
void ValueVerifier::order(std::span<const Operand> operands, Span span) {
  const auto count = [&](auto holds) { return std::ranges::count_if(operands, holds); };
  require(count([](const Operand& each) { return checked_steps(each.place) != 0; }) <= 1, span,
          "at most one operand can panic");
  if (program_.is_optimised) return;
  const auto changes = [&](const Operand& each) { return changes_a_variable(function_, each); };
  const auto can_tell = [&](const Operand& each) {
    return each.use == Use::copy && !is_fixed(function_, each, types_);
  };
  require(count(changes) == 0 || count(can_tell) == 0, span,
          "an operation that moves or changes a variable copies none");
}

void ValueVerifier::call(const Callee& callee, std::span<const Operand> arguments, Span span) {
  const Function& function = *callee.function;
  require(callee.arguments.size() == function.source->generics.size(), span, "each generic has its argument");
  require(arguments.size() <= function.parameter_count, span, "each argument has its parameter");
  if (breach) return;
  for (std::size_t position = 0; position < arguments.size(); ++position) {
    const Operand& argument = arguments[position];
    const Storage storage = function.locals[position].storage;
    require(storage == Storage::exclusive ? argument.use == Use::inout
            : storage == Storage::shared  ? argument.use == Use::borrow || argument.use == Use::constant
                                          : !is_lent(argument),
            argument.span, "an argument is passed as its parameter says");
  }
}

void ValueVerifier::value(const Value& value) {
  require(!value.type->has_unknown && !value.type->has_invalid, value.span, "types are final");
  order(value.operands, value.span);
  if (value.operation == Operation::call || value.operation == Operation::closure)
    call(value.callee, value.operands, value.span);
  if (value.operation == Operation::call)
    require(value.operands.size() == value.callee.function->parameter_count, value.span,
            "each parameter has its argument");
  if (value.operation == Operation::use || value.operation == Operation::widen)
    require(agree(value.type, value.operands[0].type), value.span, "a value keeps its representation");
  if (value.operation == Operation::view || value.operation == Operation::slice)
    require(!value.type->is_mutable || value.operands[0].use == Use::inout, value.span,
            "a mutable view comes from a mutable loan");
}

void ValueVerifier::test(const Test& test, Span span) {
  for (const Operand& each : test.operands)
    require(checked_steps(each.place) == 0 && each.use != Use::move && each.use != Use::inout, span,
            "a test has no side effects");
  for (const Test& part : test.parts) this->test(part, span);
}

void ValueVerifier::define(LocalId local, const Value& value) {
  const Local& defined = function_.locals[local];
  require(agree(defined.type, value.type), value.span, "a local has the type of its value");
  const Use use =
      value.operation == Operation::use || refers_to_part(value) ? value.operands[0].use : Use::move;
  const bool is_constant = value.operation == Operation::global;
  require(defined.storage == Storage::exclusive ? use == Use::inout
          : defined.storage == Storage::shared  ? use == Use::borrow || is_constant
                                                : use != Use::borrow && use != Use::inout,
          value.span, "a reference is bound to a loan of its kind, and nothing else is");
}

void ValueVerifier::assign(const Assign& assign) {
  const Place& place = assign.place;
  require(agree(type_of(place), assign.value.type), assign.span, "a place is assigned a value of its type");
  // A constant or a temporary that was declared without a value gets one in this way.
  const bool initialises = place.steps.empty() && function_.locals[place.local].storage == Storage::value;
  require(initialises || may_change(place, false), assign.span,
          "nothing changes through a shared root or a constant");
  require(checked_steps(place) == 0 || (assign.value.operation == Operation::use &&
                                        checked_steps(assign.value.operands[0].place) == 0),
          assign.span, "an element is assigned only a value that is at hand");
}

} // namespace collet::ir
