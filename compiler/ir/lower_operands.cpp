// Places, and single operands.

#include "ir/lowerer.hpp"
#include "ir/parts.hpp"

namespace collet::ir {

const sema::Variable* root_of(const sema::Expression& place) {
  if (const auto* field = place.get<sema::FieldUse>()) return root_of(*field->base);
  if (const auto* element = place.get<sema::Element>()) return root_of(*element->base);
  const auto* use = place.get<sema::VariableUse>();
  return use ? use->variable : nullptr;
}

Value Lowerer::use(Operand operand) {
  Value value;
  value.type = operand.type;
  value.span = operand.span;
  value.operands.push_back(std::move(operand));
  return value;
}

Operand Lowerer::constant(Type type, Span span, std::uint64_t magnitude) {
  Operand result;
  result.type = type;
  result.span = span;
  result.constant.magnitude = magnitude;
  return result;
}

Operand Lowerer::refer(Place place, Type type, Span span, Use use) {
  mention(place.local, span);
  if (use == Use::move) note_move(place.local);
  return {use, type, span, std::move(place), {}};
}

Operand Lowerer::whole(LocalId local, Span span) {
  Type type = function_.locals[local].type;
  return refer({local, {}}, type, span, types_.is_copy(type) ? Use::copy : Use::move);
}

Operand Lowerer::as_operand(Value value) {
  if (value.operation == Operation::use) return stable(std::move(value.operands[0]));
  Type type = value.type;
  const Span span = value.span;
  if (type != types_.unit && type != types_.never) return whole(save(std::move(value)), span);
  evaluate(std::move(value));
  return constant(type, span);
}

Operand Lowerer::operand(Expression& expression) { return as_operand(value(expression)); }

/// The value of a variable, a field or an element.
Operand Lowerer::read(Expression& expression) {
  Type type = type_of(expression);
  Place source = place(expression);
  if (types_.is_copy(type)) return refer(std::move(source), type, expression.span, Use::copy);
  // Nobody else can see the rest of a temporary, so a part may be taken out of it.
  if (!sema::is_place(expression, types_) && !types_.is_linear(function_.locals[source.local].type))
    return refer(std::move(source), type, expression.span, Use::take);
  return refer(std::move(source), type, expression.span, Use::move);
}

Operand Lowerer::lend(Expression& expression) {
  if (expression.kind == sema::Kind::literal && type_of(expression)->is_scalar()) return operand(expression);
  return refer(place(expression), type_of(expression), expression.span, Use::borrow);
}

Operand Lowerer::inspect(Expression& expression) {
  const bool is_text = expression.kind == sema::Kind::literal && type_of(expression)->is(prelude_.string);
  return is_text || type_of(expression)->is_scalar() ? operand(expression) : lend(expression);
}

Place Lowerer::place(Expression& expression, Timing timing) {
  if (const auto kept = kept_.extract(&expression)) {
    store(expression, {kept.mapped()});
    return {kept.mapped(), {}};
  }
  Step step;
  step.type = type_of(expression);
  step.span = expression.span;
  if (const auto* use = expression.get<sema::VariableUse>()) {
    if (use->variable->is_awaited) await(*use->variable, expression.span);
    const LocalId local = lowering_.locals[use->variable->id];
    return {local == renamed_.first ? renamed_.second : local, {}};
  }
  if (const auto* field = expression.get<sema::FieldUse>()) {
    Place base = place(*field->base, timing);
    step.index = field->index;
    if (Type owner = type_of(*field->base); owner->is(sema::TypeKind::errors)) {
      step.kind = StepKind::error_field;
      step.error = owner->arguments[0];
    }
    base.steps.push_back(step);
    return base;
  }
  if (const auto* element = expression.get<sema::Element>()) {
    Place base = place(*element->base, Timing::later);
    Operand key = inspect(*element->key);
    step.kind = StepKind::element;
    step.key = lowering_.program.arena->make<Operand>(timing == Timing::later ? hold_inspected(std::move(key))
                                                                              : stable(std::move(key)));
    base.steps.push_back(step);
    return base;
  }
  const auto* special = expression.get<sema::Operation>();
  if (special && special->op == sema::Operator::widen && sema::is_place(expression, types_))
    return place(*special->operands[0], timing);
  return temporary_place(expression);
}

/// A constant is read where it is kept. Any other value, `move CONSTANT` too, is the statement's own.
Place Lowerer::temporary_place(Expression& expression) {
  Type type = type_of(expression);
  const auto* special = expression.get<sema::Operation>();
  Value made = value(expression);
  if (special && special->op == sema::Operator::global && made.operation == Operation::global &&
      !type->is_scalar())
    return {define(new_local(type, expression.span, Storage::shared), std::move(made)), {}};
  const Operand* moved = made.operation == Operation::use ? made.operands.data() : nullptr;
  const bool is_fresh = moved && moved->use != Use::constant && moved->place.steps.empty() &&
                        function_.locals[moved->place.local].name.empty() && !special;
  const LocalId temporary = is_fresh ? moved->place.local : save(std::move(made));
  function_.locals[temporary].is_variable = true;
  if (!types_.is_copy(type) && !sema::Types::holds_borrow(type)) temporaries_.push_back(temporary);
  return {temporary, {}};
}

Operand Lowerer::stable(Operand operand) {
  return checked_steps(operand.place) == 0 ? operand : detach(std::move(operand));
}

/// Reads the operand, or finds its place and begins its loan, now.
Operand Lowerer::detach(Operand operand) {
  const Use kind = operand.use;
  const Span span = operand.span;
  Type type = operand.type;
  if (is_lent(operand)) {
    const LocalId reference =
        new_local(type, span, kind == Use::borrow ? Storage::shared : Storage::exclusive);
    return refer({define(reference, use(std::move(operand))), {}}, type, span, kind);
  }
  const LocalId temporary = save(use(std::move(operand)));
  function_.locals[temporary].is_operand = kind == Use::copy;
  return whole(temporary, span);
}

} // namespace collet::ir
