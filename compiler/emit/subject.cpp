#include "emit/subject.hpp"

#include <algorithm>

namespace collet::emit {

bool is_reference(const ir::Local& local, Type type) {
  if (local.storage != ir::Storage::shared) return local.storage == ir::Storage::exclusive;
  return !type->is_scalar() && !type->is(sema::TypeKind::view) && !is_capability(type);
}

Type Subject::type(Type written) const { return unit.mono.substitute(instance, written); }

std::vector<Type> Subject::arguments_of(const ir::Callee& callee) const {
  return unit.mono.arguments_of(instance, callee);
}

const Instance& Subject::instance_of(const ir::Callee& callee) const {
  return unit.instance(*callee.function, arguments_of(callee));
}

CallShape Subject::shape_of(const ir::Value& call) const {
  CallShape shape;
  Type effects = type(call.effects);
  if (call.operation == ir::Operation::call_value)
    effects = type(call.operands[0].type)->effects();
  else if (call.callee.function->body)
    effects = unit.types.substitute(call.callee.function->effects, arguments_of(call.callee));
  const bool is_native = call.operation == ir::Operation::call && !call.callee.function->body;
  shape.convention = is_native ? native_convention_of(effects) : unit.table.convention_of(effects);
  shape.is_switch_point =
      is_native && unit.table.is_test_build() && call.callee.function->source->attributes.switch_point;
  shape.success = type(call.success);
  shape.tests_unwinding = effects->suspends() && ir::can_unwind(call) && !call.is_checked_next;
  shape.may_be_sealed = shape.tests_unwinding && !is_native;
  // A callee that is a coroutine only for its switch points hands back the panic that it would have thrown.
  shape.tests_unwinding |= shape.convention == Convention::async && !effects->suspends();

  std::vector<Type> own;
  std::vector<Type> open;
  for (const Type member : sema::members(call.effects->errors()))
    (call.effects->passes_on(member) ? open : own).push_back(member);
  shape.yields_result = call.type != call.success;
  const std::vector<Type> kept = sema::members(type(unit.types.errors(own)));
  for (const Type member : sema::members(type(unit.types.errors(open))))
    if (std::ranges::find(kept, member) == kept.end()) shape.propagated.push_back(member);
  return shape;
}

bool Subject::drops_an_argument(const ir::Value& value) const {
  return is_call(value) && std::ranges::any_of(value.operands, [&](const ir::Operand& operand) {
           return consumes(operand) && drop(operand.type) == Drop::visible;
         });
}

} // namespace collet::emit
