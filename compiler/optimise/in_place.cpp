#include "optimise/in_place.hpp"

#include "ir/parts.hpp"

#include <algorithm>

namespace collet::optimise {
namespace {

bool is_same_field(const ir::Step& left, const ir::Step& right) {
  return left.kind == ir::StepKind::field && right.kind == ir::StepKind::field && left.index == right.index;
}

/// The new call must not change what it reads. Only a reference that the function binds itself, or a view,
/// can lead into another of its locals.
bool is_apart(const ir::Function& function, const ir::Operand& operand, ir::LocalId changed) {
  if (operand.use == ir::Use::constant) return true;
  const ir::LocalId root = operand.place.local;
  const ir::Local& local = function.locals[root];
  return root != changed && (root < function.parameter_count ||
                             (local.storage == ir::Storage::value && !sema::Types::holds_borrow(local.type)));
}

bool updates_its_receiver(const ir::Function& function, const ir::Assign& assign) {
  const ir::Value& call = assign.value;
  if (call.operation != ir::Operation::call || !call.callee.function->in_place) return false;
  const ir::Place& receiver = call.operands[0].place;
  const bool is_own = receiver.local < function.parameter_count ||
                      function.locals[receiver.local].storage == ir::Storage::value;
  return is_own && receiver.local == assign.place.local &&
         std::ranges::equal(receiver.steps, assign.place.steps, is_same_field) &&
         std::all_of(call.operands.begin() + 1, call.operands.end(),
                     [&](const ir::Operand& each) { return is_apart(function, each, receiver.local); });
}

ir::Statement* in_place(ir::Assign& assign, ir::Program& program) {
  auto* update = program.arena->make<ir::Evaluate>();
  update->span = assign.span;
  update->exits = assign.exits;
  update->cleanup = assign.cleanup;
  ir::Value& call = update->value = std::move(assign.value);
  call.callee.function = call.callee.function->in_place;
  call.type = call.success = program.checked->types.unit;
  call.operands[0].use = ir::Use::inout;
  call.operands[0].loan = ir::no_local;
  return update;
}

// The walks hand out blocks as constants, for the stages that only read. This one owns the function.
void update_in(const ir::Block& block, const ir::Function& function, ir::Program& program) {
  for (ir::Statement*& statement : const_cast<ir::Block&>(block).statements) {
    if (auto* assign = statement->get<ir::Assign>(); assign && updates_its_receiver(function, *assign))
      statement = in_place(*assign, program);
    ir::for_each_block(*statement, [&](const ir::Block& inner) { update_in(inner, function, program); });
  }
}

} // namespace

void update_in_place(ir::Function& function, ir::Program& program) {
  update_in(*function.body, function, program);
}

} // namespace collet::optimise
