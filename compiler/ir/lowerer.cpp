#include "ir/lowerer.hpp"

#include "ir/parts.hpp"

#include <algorithm>

namespace collet::ir {

void Lowerer::run(const sema::Body& body) {
  function_.locals.clear();
  function_.locals.reserve(usual_local_count);
  for (const sema::Capture& capture : body.captures)
    new_local(*capture.inner,
              capture.copies_if_it_can ? storage_of(*capture.inner) : storage_for(capture.inner->mode));
  function_.capture_count = static_cast<std::uint32_t>(function_.locals.size());
  // A parallel `map` gives each task its element as a loop would.
  for (const sema::Variable* parameter : body.parameters)
    new_local(*parameter,
              body.kind == sema::BodyKind::task ? storage_of(*parameter) : storage_for(parameter->mode));
  function_.parameter_count = static_cast<std::uint32_t>(function_.locals.size());
  function_.result = body.result;
  function_.effects = body.effects;
  store_in(function_.body.emplace(), *body.value, {no_local, true});
  place_backups();
}

LocalId Lowerer::new_local(Type type, Span span, Storage storage) {
  function_.locals.push_back({"", span, type, storage});
  mentions_.emplace_back();
  return static_cast<LocalId>(function_.locals.size() - 1);
}

LocalId Lowerer::new_local(const sema::Variable& variable, Storage storage) {
  const LocalId id = new_local(variable.type, variable.span, storage);
  Local& local = function_.locals[id];
  local.name = variable.name;
  local.is_unlisted = variable.source != nullptr;
  local.is_kept = variable.captured_by != nullptr;
  local.is_variable = variable.is_variable || storage == Storage::exclusive;
  return lowering_.locals[variable.id] = id;
}

Storage Lowerer::storage_of(const sema::Variable& variable) {
  const bool is_copied = variable.mode == sema::Mode::borrow && types_.is_copy(variable.type);
  return is_copied ? Storage::value : storage_for(variable.mode);
}

LocalId Lowerer::declare(LocalId local) { return push<Declare>(function_.locals[local].span).local = local; }

LocalId Lowerer::define(LocalId local, Value value) {
  for (const Operand& operand : value.operands) disarm(operand);
  auto& statement = push<Define>(value.span);
  statement.value = std::move(value);
  return statement.local = local;
}

LocalId Lowerer::save(Value value) {
  const LocalId local = new_local(value.type, value.span);
  return define(local, std::move(value));
}

void Lowerer::assign(Place place, Span place_span, Value value) {
  for (const Operand& operand : value.operands) disarm(operand);
  mention(place.local, place_span);
  auto& statement = push<Assign>(value.span);
  statement.place = std::move(place);
  statement.place_span = place_span;
  statement.value = std::move(value);
}

void Lowerer::evaluate(Value value) {
  if (value.operation == Operation::use && value.operands[0].use == Use::constant) return;
  if (value.operation == Operation::use && value.type == types_.unit) {
    // There is nothing to read, but the way to it may panic.
    value.operands[0].use = Use::borrow;
    if (checked_steps(value.operands[0].place) > 0) detach(std::move(value.operands[0]));
    return;
  }
  for (const Operand& operand : value.operands) disarm(operand);
  const Span span = value.span;
  const bool diverges = value.type == types_.never;
  push<Evaluate>(span).value = std::move(value);
  if (diverges) push<Unreachable>(span);
}

void Lowerer::mention(LocalId local, Span span) {
  if (!defers_.empty()) deferred_mentions_.push_back(local);
  ++mentions_[local].count;
  mentions_[local].latest = span;
}

Block* Lowerer::open(Block& block, Span span) {
  block.span = span;
  open_blocks_.push_back(++block_count_);
  return std::exchange(block_, &block);
}

Callee Lowerer::callee(const sema::Function& function, const std::vector<Type>& arguments, Span span) {
  Callee result{&lowering_.function_of(function), arguments};
  if (!arguments.empty() && !function.is_intrinsic())
    lowering_.program.generic_uses.push_back({function_.source, result, span});
  return result;
}

Callee Lowerer::lift(const sema::Body& body, Origin origin) {
  Function& lifted = lowering_.program.functions.emplace_back();
  lowering_.batch.push_back(&lifted);
  lifted.origin = origin;
  lifted.source = function_.source;
  lifted.span = body.span;
  Lowerer(lowering_, lifted).run(body);
  Callee result{&lifted, {}};
  for (const sema::Generic& generic : function_.source->generics) {
    Type own = types_.parameter(&generic);
    result.arguments.push_back(generic.is_effect ? types_.effects(0, own, {own}) : own);
  }
  return result;
}

std::vector<Operand> Lowerer::captures(const sema::Body& body) {
  llvm::SmallVector<sema::Argument> given;
  for (const sema::Capture& capture : body.captures) {
    const bool is_copied = capture.copies_if_it_can && storage_of(*capture.inner) == Storage::value;
    given.push_back({capture.source, is_copied ? sema::Mode::value : capture.inner->mode});
  }
  if (body.kind != sema::BodyKind::closure && body.kind != sema::BodyKind::listener) return arguments(given);
  // These are variables, none of which moves. They are lent whole, and `flow` narrows that to the parts used.
  std::vector<Operand> result;
  for (const sema::Argument& each : given) {
    Expression* source = each.value;
    const sema::Mode mode = each.mode;
    result.push_back(mode == sema::Mode::value ? operand(*source)
                                               : refer(place(*source), type_of(*source), source->span,
                                                       mode == sema::Mode::inout ? Use::inout : Use::borrow));
  }
  return result;
}

} // namespace collet::ir
