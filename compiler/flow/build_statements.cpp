#include "flow/builder.hpp"

namespace collet::flow {
namespace {

using ir::Kind;

Reason reason_for(const ir::Branch& branch, bool outcome) {
  const bool matches = outcome != (branch.test.kind == ir::TestKind::negation);
  switch (branch.origin) {
  case ir::BranchOrigin::condition:
  case ir::BranchOrigin::guard: return outcome ? Reason::condition_true : Reason::condition_false;
  case ir::BranchOrigin::short_circuit: return Reason::short_circuit;
  case ir::BranchOrigin::arm: return matches ? Reason::arm_taken : Reason::arm_not_taken;
  case ir::BranchOrigin::loop_condition: return outcome ? Reason::loop_ends : Reason::plain;
  case ir::BranchOrigin::check: break;
  }
  return Reason::plain;
}

/// The outcome of a pattern that always matches, or of the condition in `while true`.
std::optional<bool> fixed_outcome(const ir::Test& test, bool is_loop) {
  if (test.kind == ir::TestKind::all && test.parts.empty()) return true;
  if (test.kind == ir::TestKind::negation) {
    const std::optional<bool> inner = fixed_outcome(test.parts.front(), is_loop);
    return inner ? std::optional(!*inner) : std::nullopt;
  }
  if (is_loop && test.kind == ir::TestKind::truth && test.operands.front().use == ir::Use::constant &&
      test.operands.front().constant.magnitude != 0)
    return true;
  return std::nullopt;
}

/// The task of a parallel `map`, which borrows the list even if it gets a copy of its element.
const ir::Spawn* mapping_task(const ir::ForEach& loop) {
  const std::vector<ir::Statement*>& body = loop.body.statements;
  return body.size() == 1 && body[0]->span == loop.span ? body[0]->get<ir::Spawn>() : nullptr;
}

} // namespace

/// `given` is a local that the construct around the block gives to it, with the value in `operands_`.
void Builder::block(const ir::Block& body, ir::LocalId given, const OpenScope* scope) {
  if (body.statements.empty() && given == ir::no_local && !scope) return;
  const OpenScope* outer = std::exchange(direct_scope_, scope);
  const std::size_t depth = frames_.size();
  frames_.emplace_back().scope = scope;
  if (given != ir::no_local) {
    declare(given);
    if (std::exchange(has_value_, false)) emit(Action::store, given, slot(given).span, operands_);
  }
  const std::size_t disarmed_before = disarmed_.size();
  for (const ir::Statement* each : body.statements) statement(*each);
  while (disarmed_.size() > disarmed_before) disarmed_.pop_back();
  if (scope) wait_for_tasks(*scope, {});
  close_frames(depth, body.span.last_character(), {.has_waited = scope != nullptr});
  direct_scope_ = outer;
}

void Builder::statement(const ir::Statement& statement) {
  assert((statement.cleanup ? statement.cleanup->next_defer : nullptr) ==
         (pending_defers_.empty() ? nullptr : pending_defers_.back()));
  statement_ = &statement;
  tried_.clear();
  switch (statement.kind) {
  case Kind::declare:
    referents_.erase(statement.as<ir::Declare>().local);
    return declare(statement.as<ir::Declare>().local);
  case Kind::lend: return begin_loan(statement.as<ir::Lend>());
  case Kind::define: return define(statement.as<ir::Define>().local, statement.as<ir::Define>().value);
  case Kind::assign: return assign(statement.as<ir::Assign>());
  case Kind::rebind: return rebind(statement.as<ir::Rebind>());
  case Kind::evaluate: {
    const ir::Value& value = statement.as<ir::Evaluate>().value;
    compute(value);
    if (!std::exchange(has_value_, false)) return;
    const SlotId dropped = holder_of(statement, SlotKind::operands);
    slot(dropped).type = value.type;
    slot(dropped).duty = shapes_.of(value.type).duty;
    emit(Action::store, dropped, value.span, operands_);
    lose(dropped, Loss::discarded, value.span);
    return emit(Action::clear, dropped);
  }
  case Kind::expire: return end_local(statement.as<ir::Expire>().local, statement.span, ExitKind::fall);
  case Kind::dissolve: return dissolve(statement.as<ir::Dissolve>());
  case Kind::nested:
    frames_.emplace_back();
    block(statement.as<ir::Nested>().body);
    return close_target(statement, new_block());
  case Kind::branch: return branch(statement.as<ir::Branch>());
  case Kind::loop: return loop(statement, statement.as<ir::Loop>().body, ir::no_local);
  case Kind::for_range: {
    const auto& range = statement.as<ir::ForRange>();
    use(range.low);
    use(range.high);
    return loop(statement, range.body, range.counter);
  }
  case Kind::for_each: return for_each(statement.as<ir::ForEach>());
  case Kind::jump: {
    const auto& jump = statement.as<ir::Jump>();
    if (jump.is_continue)
      return leave({.kind = ExitKind::next_round, .target = jump.target}, Reason::continues, jump.span);
    return leave({.kind = ExitKind::jump, .target = jump.target},
                 jump.target->kind == Kind::nested ? Reason::plain : Reason::jumps, jump.span);
  }
  case Kind::return_from: return return_from(statement.as<ir::Return>());
  case Kind::fail: return fail(statement.as<ir::Fail>());
  case Kind::unreachable: return go(none);
  case Kind::defer: return defer(statement.as<ir::Defer>());
  case Kind::disarm: return disarm(statement.as<ir::Disarm>());
  case Kind::deferred_error: return give(statement.as<ir::DeferredError>().error);
  case Kind::parallel: return parallel(statement.as<ir::Parallel>());
  case Kind::spawn: return spawn(statement.as<ir::Spawn>());
  case Kind::await: break;
  case Kind::timeout: return timeout(statement.as<ir::Timeout>());
  case Kind::daemon: return daemon(statement.as<ir::Daemon>());
  case Kind::select: return select(statement.as<ir::Select>());
  case Kind::guarded: return block(statement.as<ir::Guarded>().body);
  case Kind::with_context:
    for (const ir::ContextBinding& binding : statement.as<ir::WithContext>().bindings) give(binding.value);
    return block(statement.as<ir::WithContext>().body);
  case Kind::set_context: return give(statement.as<ir::SetContext>().binding.value);
  case Kind::emit: give(statement.as<ir::Emit>().event); break;
  }
  fork_panic();
  fork_unwinding(statement.span);
}

void Builder::define(ir::LocalId local, const ir::Value& value) {
  if (function_.locals[local].is_operand) held_in_ = local;
  compute(value);
  held_in_ = none;
  begin_trial(local);
  declare(local);
  if (slot(local).is_reference && value.operation == ir::Operation::use)
    note_referent(local, value.operands[0]);
  if (std::exchange(has_value_, false)) emit(Action::store, local, value.span, operands_);
}

void Builder::rebind(const ir::Rebind& rebind) {
  use(rebind.target);
  emit(Action::clear, rebind.local);
  gather(rebind.local, rebind.target);
  note_referent(rebind.local, rebind.target);
}

void Builder::begin_loan(const ir::Lend& statement) {
  const ir::Operand& target = statement.target;
  access(Access::read, target.place.local, target.span, target.place.steps, statement.local);
  declare(statement.local);
  gather(statement.local, target);
}

/// Marks the value in `operands_`, so that all that is made from it can be traced to this reference.
void Builder::begin_trial(ir::LocalId reference) {
  if (is_on_trial(reference))
    lend(operands_, {.kind = LoanKind::trial, .owner = reference, .span = {}, .steps = {}});
}

void Builder::assign(const ir::Assign& assign) {
  compute(assign.value);
  const ir::Place& place = assign.place;
  const bool is_reference = slot(place.local).is_reference;
  const Shape shape = shapes_.of(assign.value.type);
  read_keys(place);
  if (!place.steps.empty()) fork_panic();

  const auto confine_value = [&](Route route, SlotId parameter) {
    emit({.action = Action::confine,
          .route = route,
          .slot = operands_,
          .other = parameter,
          .span = assign.span,
          .steps = {}});
  };
  if (is_reference && shape.has_handle()) misuse_.handle_assigned_through(place, assign.span);
  if (shape.is_function && !place.steps.empty())
    confine_value(Route::stored, none);
  else if (is_reference && (shape.is_function || shape.has_view))
    confine_value(Route::inout, place.local);

  overwrite(assign);
  access(Access::assign, place.local, assign.place_span, place.steps);
  if (place.steps.empty() && !is_reference) emit(Action::clear, place.local);
  if (!std::exchange(has_value_, false)) return;
  if (shape.is_function && (is_reference || !place.steps.empty()))
    emit(Action::clear, operands_);
  else
    emit(Action::store, place.local, assign.value.span, operands_);
}

void Builder::overwrite(const ir::Assign& assign) {
  const SlotId local = assign.place.local;
  const Duty duty = shapes_.of(assign.value.type).duty;
  if (duty == Duty::none) return;
  if (slot(local).duty != Duty::none)
    emit({.action = Action::lose,
          .loss = Loss::overwritten,
          .slot = local,
          .span = assign.place_span,
          .steps = assign.place.steps});
  else if (duty == Duty::linear)
    misuse_.linear_overwritten(assign);
}

/// Sema has made sure that nothing linear is left, but a wildcard may have left a handle.
void Builder::dissolve(const ir::Dissolve& dissolve) {
  const SlotId local = dissolve.local;
  if (slot(local).duty == Duty::handle && dissolve.has_remains) lose(local, Loss::unmatched, dissolve.span);
  if (slot(local).duty != Duty::none) emit(Action::discharge, local);
  if (slot(local).is_lent) emit({.access = Access::end, .slot = local, .span = dissolve.span, .steps = {}});
}

void Builder::branch(const ir::Branch& branch) {
  read(branch.test);
  if (branch.origin != ir::BranchOrigin::check) fork_panic();
  const std::optional<bool> fixed =
      fixed_outcome(branch.test, branch.origin == ir::BranchOrigin::loop_condition);
  const BlockId from = current_;
  const BlockId after = new_block();
  for (const bool outcome : {true, false}) {
    const BlockId side = new_block();
    current_ = from;
    if (fixed != !outcome) connect(side, reason_for(branch, outcome), branch.span);
    start(side);
    refine(branch.test, outcome);
    block(outcome ? branch.then : branch.otherwise);
    go(after);
  }
  start(after);
}

void Builder::read(const ir::Test& test) {
  for (const ir::Operand& operand : test.operands) use(operand);
  for (const ir::Test& part : test.parts) read(part);
}

/// A value that turns out to be `None`, or another variant that holds nothing to consume, has no duty.
void Builder::refine(const ir::Test& test, bool outcome) {
  if (test.kind == ir::TestKind::negation) return refine(test.parts.front(), !outcome);
  if (test.parts.size() == 1 || test.kind == (outcome ? ir::TestKind::all : ir::TestKind::any))
    for (const ir::Test& part : test.parts) refine(part, outcome);
  if (test.kind != ir::TestKind::variant || test.operands.front().use == ir::Use::constant) return;
  const auto [root, is_whole] = referent(test.operands.front().place);
  if (is_whole && slot(root).duty != Duty::none &&
      shapes_.is_free_variant(slot(root).type, test.number, outcome))
    emit(Action::discharge, root);
}

void Builder::loop(const ir::Statement& statement, const ir::Block& body, ir::LocalId given) {
  const BlockId head = new_block();
  const BlockId after = new_block();
  go(head);
  start(head);
  if (statement.kind == Kind::for_range) connect(after, Reason::loop_ends, keyword(statement, "for"));
  frames_.emplace_back();
  ++loop_depth_;
  block(body, given);
  --loop_depth_;
  close_target(statement, after, head);
}

void Builder::for_each(const ir::ForEach& statement) {
  const ir::Operand& subject = statement.subject;
  const bool consumes = subject.use == ir::Use::take || subject.use == ir::Use::move;
  const SlotId position = holder_of(statement, SlotKind::loop);
  const Slot element = slot(statement.element);
  if (!consumes) misuse_.check_not_handles(subject);
  if (subject.use != ir::Use::constant)
    access(Access::read, subject.place.local, subject.span, subject.place.steps);
  emit(Action::clear, position);
  gather(position, subject);
  if (const ir::Spawn* task = mapping_task(statement))
    gather(holder_of(*task->scope, SlotKind::scope), subject, true);

  const BlockId head = new_block();
  const BlockId done = new_block();
  const BlockId after = new_block();
  go(head);
  start(head);
  ++loop_depth_;
  access(Access::read, position, subject.span);
  connect(done, Reason::loop_ends, keyword(statement, "for"));
  if (element.is_reference || shapes_.of(element.type).has_handle()) gather(operands_, subject, true);
  if (element.duty != Duty::none) {
    emit(Action::owe, operands_, element.span);
    has_value_ = true;
  }
  begin_trial(statement.element);
  if (element.is_reference) note_referent(statement.element, subject);
  frames_.emplace_back();
  block(statement.body, statement.element);
  --loop_depth_;
  close_frame([&](const Exit& exit) {
    const bool is_own = exit.target == &statement;
    if (exit.kind == ExitKind::fall || (is_own && exit.kind == ExitKind::next_round)) return go(head);
    emit(Action::clear, position);
    if (is_own) go(after);
  });
  // Only a loop that runs to its end has consumed every element.
  start(done);
  emit(Action::clear, position);
  if (consumes) emit(Action::discharge, subject.place.local);
  go(after);
  start(after);
}

void Builder::return_from(const ir::Return& statement) {
  const ir::Operand& value = statement.value;
  confine(value, Route::returned);
  use(value);
  if (slot(result_).duty != Duty::none) {
    hand_over(value);
    if (std::exchange(has_value_, false)) emit(Action::store, result_, value.span, operands_);
  } else {
    consume(value);
  }
  HeldParts held;
  for (const ir::LatePart& part : statement.late_parts) {
    access(Access::read, part.source.place.local, part.source.span);
    held.push_back({part.after, part.source.place.local, !part.gap.empty()});
  }
  const HeldParts* interned = intern(std::move(held));
  leave({.kind = ExitKind::success, .waiting_scopes = statement.waiting_scopes, .held = interned},
        Reason::returns, statement.span);
}

void Builder::fail(const ir::Fail& statement) {
  for (const ir::Frame& frame : statement.frames) use(frame.text);
  give(statement.error);
  const Reason reason = statement.is_return ? Reason::returns : Reason::check_fails;
  fork({.kind = statement.is_return ? ExitKind::returned_error : ExitKind::error}, reason, statement.span);
  fork_unwinding(statement.span);
  go(none);
}

void Builder::defer(const ir::Defer& statement) {
  if (direct_scope_) misuse_.check_late_close(statement, *direct_scope_->statement);
  if (statement.only_on_failure && !statement.starts_disarmed)
    for (const ir::LocalId local : statement.consumes) emit(Action::arm, local, statement.span);
  Frame& frame = frames_.emplace_back();
  frame.defer = &statement;
  frame.scope = direct_scope_;
  pending_defers_.push_back(&statement);
  // The body is checked even if the block has no other exit that runs it.
  has_new_state_ = true;
  fork_panic();
}

void Builder::disarm(const ir::Disarm& statement) {
  const ir::Defer& errdefer = *statement.defer;
  // Each of its values disarms it, and once is enough. One that consumes several is never armed again.
  if (errdefer.consumes.size() > 1 && !disarmed_.insert(&errdefer)) return;
  for (const ir::LocalId local : errdefer.consumes)
    emit(statement.rearms ? Action::arm : Action::release, local, statement.span);
}

} // namespace collet::flow
