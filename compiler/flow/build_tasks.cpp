#include "flow/builder.hpp"

namespace collet::flow {

void Builder::parallel(const ir::Parallel& statement) {
  if (statement.limit) use(*statement.limit);
  fork_panic();
  ++scope_depth_;
  const OpenScope scope{&statement, holder_of(statement, SlotKind::scope)};
  slot(scope.slot).span = keyword(statement, "scope");
  listen(scope.slot, statement);
  frames_.emplace_back();
  block(statement.body, ir::no_local, &scope);
  --scope_depth_;

  const BlockId handler = new_block();
  const BlockId after = new_block();
  close_frame([&](Exit& exit) {
    const bool is_normal = exit.kind == ExitKind::fall || exit.waiting_scopes != 0;
    emit({.action = Action::settle,
          .exit = is_normal ? ExitKind::success : ExitKind::error,
          .slot = scope.slot,
          .span = {},
          .steps = {}});
    exit.has_waited = false;
    if (exit.waiting_scopes != 0) --exit.waiting_scopes;
    if (exit.kind == ExitKind::fall) go(after);
    if (statement.stops.has(exit.kind)) go(exit.kind == ExitKind::error ? handler : none);
  });
  start(handler);
  block(statement.handler, statement.errors);
  go(after);
  start(after);
}

void Builder::listen(SlotId scope, const ir::Parallel& statement) {
  // Handlers run one at a time, so they may share a variable: all reach their captures before any loan
  // begins.
  std::vector<ir::Operand> lent;
  for (const ir::Listener& listener : statement.listeners) {
    check_arguments(listener.callee, listener.captures, statement.span);
    const Operands captures = narrow_captures(listener.callee, listener.captures);
    pass(captures, statement.span);
    lent.insert(lent.end(), captures.begin(), captures.end());
  }
  // One handler must not have changed what another reaches through a view.
  for (ir::Operand capture : lent) {
    if (capture.use == ir::Use::constant) continue;
    capture.use = ir::Use::borrow;
    use(capture);
  }
  const std::size_t first_loan = graph_.loans.size();
  lend_to_tasks(scope, graph_.narrowed_captures.emplace_back(std::move(lent)), statement.span);
  for (Loan& loan : std::span(graph_.loans).subspan(first_loan)) loan.is_for_handler = true;
}

void Builder::lend_to_tasks(SlotId scope, Operands arguments, Span span) {
  change_arguments(nullptr, arguments, span);
  for (const ir::Operand& argument : arguments) {
    gather(operands_, argument);
    consume(argument);
  }
  if (!std::exchange(has_value_, false)) return;
  emit(Action::keep, operands_, span, scope);
  emit(Action::store, scope, span, operands_);
}

void Builder::spawn(const ir::Spawn& statement) {
  const ir::SpawnOptions& options = statement.options;
  const SlotId scope = holder_of(*statement.scope, SlotKind::scope);
  for (const auto* option :
       {&options.name, &options.group, &options.background, &options.job, &options.priority, &options.events})
    if (*option) give(**option);
  for (const ir::Operand& dependency : options.after) use(dependency);
  check_arguments(statement.callee, statement.arguments, statement.span);
  const ir::Function& body = *statement.callee.function;
  for (std::size_t position = 0; position < body.capture_count; ++position)
    if (body.locals[position].is_unlisted) confine(statement.arguments[position], Route::unlisted);
  pass(statement.arguments, statement.span);
  lend_to_tasks(scope, statement.arguments, statement.span);
  fork_panic();
  fork_unwinding(statement.span);

  const SlotId handle = statement.destination;
  if (handle == ir::no_local || slot(handle).duty != Duty::handle) return;
  lose(handle, Loss::overwritten, statement.span);
  emit(Action::clear, handle);
  lend(operands_, {.kind = LoanKind::scope, .owner = scope, .span = statement.span, .steps = {}});
  emit(Action::owe, operands_, statement.span);
  emit(Action::store, handle, statement.span, operands_);
  has_value_ = false;
}

void Builder::timeout(const ir::Timeout& statement) {
  use(statement.duration);
  frames_.emplace_back();
  block(statement.body);

  const BlockId handler = new_block();
  const BlockId after = new_block();
  close_frame([&](const Exit& exit) {
    if (exit.kind != ExitKind::panic) replace(exit, handler, Reason::deadline, keyword(statement, "scope"));
    if (exit.kind == ExitKind::fall) go(after);
    if (statement.stops.has(exit.kind)) go(none);
  });
  start(handler);
  block(statement.handler);
  go(after);
  start(after);
}

void Builder::daemon(const ir::Daemon& statement) {
  check_arguments(statement.callee, statement.arguments, statement.span);
  if (statement.name) use(*statement.name);
  for (const Operands operands : {Operands(statement.policy_arguments), Operands(statement.arguments)}) {
    for (const ir::Operand& operand : operands) {
      if (!misuse_.check_daemon_argument(operand)) continue;
      confine(operand, Route::daemon);
      use(operand);
      consume(operand);
    }
  }
  fork_panic();
  if (statement.destination != ir::no_local) emit(Action::clear, statement.destination);
}

void Builder::select(const ir::Select& statement) {
  const SlotId waiting = holder_of(statement, SlotKind::operands);
  for (const ir::SelectArm& arm : statement.arms) {
    const ir::Value& operation = arm.operation;
    check_arguments(operation.callee, operation.operands, operation.span);
    pass(operation.operands, operation.span);
    for (const ir::Operand& operand : operation.operands) gather(waiting, operand);
  }
  access(Access::read, waiting, statement.span);
  emit(Action::clear, waiting);
  fork_panic();
  fork_unwinding(keyword(statement, "select"));

  const BlockId from = current_;
  const BlockId after = new_block();
  const auto take_arm = [&](const ir::Block& body, ir::LocalId result, Span span) {
    const BlockId arm = new_block();
    current_ = from;
    go(arm, Reason::select_arm, span);
    start(arm);
    block(body, result);
    go(after);
  };
  for (const ir::SelectArm& arm : statement.arms) take_arm(arm.body, arm.result, arm.operation.span);
  if (statement.otherwise) take_arm(*statement.otherwise, ir::no_local, statement.otherwise->span);
  start(after);
}

} // namespace collet::flow
