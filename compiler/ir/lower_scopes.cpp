// Scopes, tasks, daemons and `select`.

#include "ir/lowerer.hpp"
#include "ir/parts.hpp"

#include <algorithm>

namespace collet::ir {

/// A scope's value is ready only once the scope has ended, so it never returns from inside.
void Lowerer::scoped(Expression& expression, Destination destination) {
  Type type = type_of(expression);
  const bool gives_value = type != types_.unit && type != types_.never;
  if (gives_value && destination.local == no_local) return store_value(value(expression), destination);
  const Destination inner = gives_value ? destination : Destination{};
  if (const auto* scope = expression.get<sema::Parallel>()) {
    parallel(*scope, inner);
  } else if (const auto* timed = expression.get<sema::Timeout>()) {
    timeout(*timed, inner);
  } else if (const auto* guarded = expression.get<sema::Guarded>()) {
    auto& result = push<Guarded>(expression.span);
    result.guard = guarded->guard;
    store_in(result.body, *guarded->body, inner);
  } else {
    const auto& written = expression.as<sema::WithContext>();
    std::vector<ContextBinding> bindings;
    for (const sema::NamedValue& each : written.bindings) bindings.push_back(context_binding(each));
    auto& result = push<WithContext>(expression.span);
    result.bindings = std::move(bindings);
    store_in(result.body, *written.body, inner);
  }
  if (type == types_.never)
    push<Unreachable>(expression.span.last_character());
  else if (!gives_value)
    finish(expression, destination);
}

/// The value as it is now, whatever is evaluated next. A variable that is given away moves at once.
Operand Lowerer::snapshot(Expression& expression) {
  Operand result = operand(expression);
  return changes_a_variable(function_, result) ? detach(std::move(result)) : hold(std::move(result));
}

ContextBinding Lowerer::context_binding(const sema::NamedValue& binding) {
  return {binding.name, binding.variable ? &lowering_.function_of(*binding.variable) : nullptr,
          snapshot(*binding.value)};
}

LocalId Lowerer::future(Type type, Span span, Role role) {
  const LocalId local = new_local(type, span);
  function_.locals[local].role = role;
  return declare(local);
}

void Lowerer::parallel(const sema::Parallel& scope, Destination destination) {
  auto& result = make<Parallel>(scope.span);
  result.policy = scope.policy;
  result.tasks_can_fail = scope.tasks_can_fail;
  if (scope.limit) result.limit = snapshot(*scope.limit);
  for (const sema::Body* listener : scope.listeners) {
    std::vector<Operand> lent = captures(*listener);
    result.listeners.push_back(
        {listener->parameters[0]->type, lift(*listener, Origin::listener), std::move(lent)});
  }
  block_->statements.push_back(&result);

  note_hazard(result);
  const auto outer = std::tuple(scope_, scope_block_, racers_);
  within(result.body, scope.body->span, [&] {
    scope_ = &result;
    scope_block_ = open_blocks_.back();
    if (result.policy != Policy::race) return contents(*scope.body, destination);
    const Span end = scope.body->span.last_character();
    racers_ = future(scope.winner, scope.span, Role::future_list);
    contents(*scope.body, {});
    const LocalId winner = future(scope.winner, end, Role::awaited);
    auto& wait = push<Await>(end);
    wait.scope = &result;
    wait.source = racers_;
    wait.destination = winner;
    store_value(use(whole(winner, end)), destination);
  });
  std::tie(scope_, scope_block_, racers_) = outer;
  hazards_.pop_back();
  if (!scope.handler) return;
  result.errors = new_local(*scope.errors, Storage::value);
  store_in(result.handler, *scope.handler, destination);
}

void Lowerer::timeout(const sema::Timeout& scope, Destination destination) {
  const Operand duration = snapshot(*scope.duration);
  operand(*scope.clock);
  auto& result = push<Timeout>(scope.span);
  result.duration = duration;
  note_hazard(result);
  store_in(result.body, *scope.body, destination);
  hazards_.pop_back();
  store_in(result.handler, *scope.handler, destination);
}

void Lowerer::select(const sema::Select& select, Destination destination) {
  std::vector<SelectArm> arms(select.arms.size());
  for (std::size_t i = 0; i < arms.size(); ++i) {
    arms[i].operation = call(*select.arms[i].operation);
    for (Operand& each : arms[i].operation.operands) each = hold(std::move(each));
  }
  auto& result = push<Select>(select.span);
  result.arms = std::move(arms);
  const bool gives_value = type_of(select) != types_.unit;
  const Destination inner = gives_value ? destination : Destination{};
  for (std::size_t i = 0; i < result.arms.size(); ++i) {
    result.arms[i].result = new_local(*select.arms[i].result, Storage::value);
    store_in(result.arms[i].body, *select.arms[i].body, inner);
  }
  if (select.otherwise) store_in(result.otherwise.emplace(), *select.otherwise, inner);
  if (!gives_value) finish(select, destination);
}

SpawnOptions Lowerer::spawn_options(const sema::Spawn& task) {
  SpawnOptions options;
  options.link = task.link;
  for (const auto& [name, value] : task.options) {
    if (name == sema::TaskOption::after)
      options.after.push_back(hold(lend(*value)));
    else
      (name == sema::TaskOption::name         ? options.name
       : name == sema::TaskOption::group      ? options.group
       : name == sema::TaskOption::background ? options.background
       : name == sema::TaskOption::job        ? options.job
       : name == sema::TaskOption::priority   ? options.priority
                                              : options.events) = snapshot(*value);
  }
  return options;
}

/// A task that only passes its captures on to a coroutine is that coroutine, and needs no frame of its own.
Callee Lowerer::task_callee(const sema::Spawn& task) {
  const sema::Body& body = *task.body;
  Expression* inner = body.value;
  // The runtime can drop a value too, but only if nobody expects `Unit` in its place.
  const auto* dropped = inner->get<sema::Discard>();
  if (dropped && task.delivery == sema::Delivery::none) inner = dropped->value;
  const auto* checked = inner->get<sema::Check>();
  const auto* call =
      (checked && !checked->needs_conversion && checked->frames.empty() ? checked->operand : inner)
          ->get<sema::Call>();
  const auto passes_on = [](const sema::Argument& argument, const sema::Capture& capture) {
    const auto* use = argument.value->get<sema::VariableUse>();
    return use && use->variable == capture.inner && argument.mode == capture.inner->mode;
  };
  const bool is_direct = call && call->function && !call->function->module->is_standard &&
                         call->effects->suspends() && (checked || call->type == call->success) &&
                         call->success == (inner == body.value ? body.result : type_of(*inner)) &&
                         std::ranges::equal(call->arguments, body.captures, passes_on);
  return is_direct ? callee(*call->function, call->type_arguments, call->span) : lift(body, Origin::task);
}

LocalId Lowerer::spawn(const sema::Spawn& task) {
  ++spawn_count_;
  auto& result = make<Spawn>(task.span);
  result.scope = scope_;
  result.options = spawn_options(task);
  const LocalId elements = task.elements ? save(value(*task.elements)) : no_local;
  result.arguments = captures(*task.body);
  result.callee = task_callee(task);
  if (task.delivery == sema::Delivery::handle)
    result.destination = declare(new_local(type_of(task), task.span));
  if (task.delivery == sema::Delivery::race) result.destination = racers_;
  if (task.delivery == sema::Delivery::variable) {
    result.destination =
        future(task.body->result, task.span, task.elements ? Role::future_list : Role::future);
    function_.locals[declare(new_local(*task.variable, Storage::value))].role = Role::awaited;
    awaited_[task.variable] = {scope_, result.destination, scope_block_, 0};
  }
  for (const Operand& each : result.arguments) disarm(each);
  if (!task.elements) {
    block_->statements.push_back(&result);
    return result.destination;
  }
  auto& each = push<ForEach>(task.span);
  each.subject = refer({elements, {}}, function_.locals[elements].type, task.elements->span, Use::borrow);
  const Local& parameter = result.callee.function->locals[result.callee.function->capture_count];
  each.element = new_local(parameter.type, task.elements->span, parameter.storage);
  result.arguments.push_back(refer({each.element, {}}, parameter.type, task.elements->span,
                                   parameter.storage == Storage::value ? Use::copy : Use::borrow));
  each.body = {{&result}, task.span};
  return result.destination;
}

void Lowerer::await(const sema::Variable& variable, Span span) {
  Awaited& task = awaited_.at(&variable);
  if (std::ranges::binary_search(open_blocks_, task.waited_in)) return;
  auto& wait = push<Await>(span);
  wait.scope = task.scope;
  wait.source = task.future;
  wait.destination = lowering_.locals[variable.id];
  wait.may_repeat = task.waited_in != 0 || open_blocks_.back() != task.scope_block;
  task.waited_in = open_blocks_.back();
}

LocalId Lowerer::daemon(const sema::Daemon& daemon) {
  auto& result = make<Daemon>(daemon.span);
  result.policy = daemon.policy;
  result.policy_arguments.resize(daemon.policy_arguments.size());
  std::vector<std::pair<Expression*, Operand*>> options;
  for (const sema::Expression* each : daemon.policy_arguments)
    options.emplace_back(each, &result.policy_arguments[options.size()]);
  if (daemon.name) options.emplace_back(daemon.name, &result.name.emplace());
  std::ranges::sort(options, {}, [](const auto& option) { return option.first->span.begin; });
  for (const auto& [written, operand] : options) *operand = snapshot(*written);
  result.arguments = captures(*daemon.body);
  result.callee = lift(*daemon.body, Origin::task);
  result.destination = declare(new_local(type_of(daemon), daemon.span));
  for (const Operand& each : result.arguments) disarm(each);
  block_->statements.push_back(&result);
  return result.destination;
}

} // namespace collet::ir
