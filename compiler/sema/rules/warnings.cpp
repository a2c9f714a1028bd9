#include "sema/rules/warnings.hpp"
#include "sema/walk.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

/// The expression without the conversions that its place made of it.
const Expression& unconverted(const Expression& value) {
  const auto* operation = value.get<Operation>();
  const bool is_silent = operation && (operation->op == Operator::widen || operation->op == Operator::adapt ||
                                       operation->op == Operator::diverge || operation->op == Operator::view);
  return is_silent ? unconverted(*operation->operands[0]) : value;
}

bool may_suspend(Type effects) { return effects->suspends() || !effects->open().empty(); }

bool may_suspend(Expression& code) {
  switch (code.kind) {
  case Kind::parallel:
  case Kind::timeout:
  case Kind::select:
  case Kind::emit: return true;
  case Kind::closure:
  case Kind::daemon: return false;
  case Kind::variable: return code.as<VariableUse>().variable->is_awaited;
  default: break;
  }
  bool found = code.kind == Kind::call && may_suspend(code.as<Call>().effects);
  for_each_child(code, [&](Expression*& child) { found = found || may_suspend(*child); });
  return found;
}

/// Whether the statement, or the end of one of its branches, has a value that nothing takes.
bool drops_value(const Expression* statement) {
  if (!statement) return false;
  switch (statement->kind) {
  case Kind::discard: return !statement->as<Discard>().is_written;
  case Kind::block:
    return !statement->as<Block>().statements.empty() &&
           drops_value(statement->as<Block>().statements.back());
  case Kind::conditional:
    return drops_value(statement->as<Conditional>().then) ||
           drops_value(statement->as<Conditional>().otherwise);
  case Kind::match: return std::ranges::any_of(statement->as<Match>().arms, drops_value, &Arm::body);
  case Kind::guarded: return drops_value(statement->as<Guarded>().body);
  case Kind::with_context: return drops_value(statement->as<WithContext>().body);
  default: return false;
  }
}

void check_race_statement(Review& review, Expression& statement) {
  if (const auto* racer = statement.get<Spawn>()) {
    if (racer->call && racer->call->function == &review.prelude[LibraryItem::view_map])
      review.diagnostics
          .warning("runs-in-order", racer->span, "this `map` is one racer, which takes its elements in order")
          .help("write one call for each racer");
    return;
  }
  const bool suspends = may_suspend(statement);
  if (!suspends && !drops_value(&statement)) return;
  review.diagnostics
      .warning("runs-in-order", statement.span, "this is no racer, so it runs in order and cannot win")
      .here(suspends ? "the racers after it start only once it has ended" : "its value is dropped")
      .help("only a call directly in the block races: make it a function, or move it out of the race");
}

/// `is_value` says that the statement gives the block its value.
void check_parallel_statement(Review& review, const Expression& statement, bool is_value) {
  const Expression* written = &statement;
  const auto* binding = statement.get<Binding>();
  if (binding) {
    const Pattern& name = *binding->pattern;
    if (name.kind != PatternKind::binding || !name.parts.empty() || name.variable->is_variable ||
        binding->otherwise)
      return;
    written = binding->value;
  } else if (const auto* discard = statement.get<Discard>(); discard && !discard->is_written) {
    written = discard->value;
  }
  written = &unconverted(*written);
  const auto* check = written->get<Check>();
  const auto* call = (check ? check->operand : written)->get<Call>();
  if (!call || !may_suspend(call->effects)) return;
  const bool is_linear = review.types.is_linear(call->success);
  const bool is_method =
      call->function && !call->function->owner.empty() && !call->function->module->is_standard;
  if (call->function && !is_method && !is_linear) return;
  const Span span = call->idle_check.known() ? call->idle_check : written->span;
  Diagnostic& diagnostic =
      review.diagnostics.warning("runs-in-order", span, "this call is no task: the block waits for it");
  diagnostic.note(is_linear ? "a task cannot give a linear value"
                            : fmt::format("a call of a {} does not start a task by itself",
                                          is_method ? "method" : "closure"));
  const bool needs_value = binding || is_value;
  diagnostic.help(is_linear ? "put it in braces to say that this is meant"
                  : needs_value
                      ? "write `spawn` in front of it and `join()` the handle; or put it in braces to say "
                        "that this is meant"
                      : "write `spawn` in front of it; or put it in braces to say that this is meant");
  if (!is_linear && !needs_value) diagnostic.fix("start a task", span.before(), "spawn ");
  diagnostic.fix("run it in order", {{span.before(), "{ "}, {span.after(), " }"}});
}

bool shares_task(const Call& call, const Prelude& prelude) {
  return call.function && call.function->is_intrinsic() && call.function->result->is(prelude.shared_task) &&
         !call.type->has_invalid && call.arguments[0].value->type->is(prelude.task);
}

/// The `spawn` that a handle or a shared task comes from, where names and `share()` lead straight to it.
const Spawn* origin_of(const Expression& task, const TaskResults& results, const Prelude& prelude) {
  const Expression& value = unconverted(task);
  if (const auto* use = value.get<VariableUse>()) return results.origins.lookup(use->variable);
  const auto* call = value.get<Call>();
  return call && shares_task(*call, prelude) ? origin_of(*call->arguments[0].value, results, prelude)
                                             : value.get<Spawn>();
}

void offer_check(Diagnostic& diagnostic, const Spawn* task) {
  diagnostic.help("write `check` in front of the call, so that its error is the task's failure");
  if (!task) return;
  const Expression* last = task->body->value;
  while (last->kind == Kind::block && last->as<Block>().value) last = last->as<Block>().value;
  if (last->kind == Kind::call) diagnostic.fix("pass the error on", last->span.before(), "check ");
}

/// `task` is a handle, a shared task or a list of those, which others wait for.
void check_awaited_by_others(Review& review, const Expression& task, const TaskResults& results) {
  Type type = task.type->is(review.prelude.vec) ? task.type->arguments[0] : task.type;
  if (type->has_invalid || !type->arguments[0]->is(review.prelude.result)) return;
  const Spawn* origin = origin_of(task, results, review.prelude);
  Diagnostic& diagnostic =
      review.diagnostics.warning("unused-result", origin ? origin->span : task.span,
                                 "this task's value is a `Result`, so it completes even with an error");
  diagnostic.here(fmt::format("may end with `{}`", *type->arguments[0]->arguments[1]))
      .note("the tasks that come after it would start all the same");
  offer_check(diagnostic, origin);
}

} // namespace

void check_scope_statements(Review& review, const Parallel& scope, bool has_tasks) {
  const bool is_race = scope.policy == Policy::race;
  if (!has_tasks && !review.function.has_errors) {
    if (is_race)
      review.error("invalid-option", scope.head, "this race has no call, so nothing could win it");
    else if (scope.listeners.empty())
      review.diagnostics
          .warning("no-tasks", scope.head, "this scope starts no task, so all of it runs in order")
          .help("a task is a `spawn`, or a call of a declared function directly in the block");
  }
  if (review.function.has_errors || (is_race && !has_tasks)) return;
  for (Expression* statement : scope.body->statements) {
    if (is_race)
      check_race_statement(review, *statement);
    else
      check_parallel_statement(review, *statement, false);
  }
  if (scope.body->value) check_parallel_statement(review, *scope.body->value, true);
}

void note_task(Review& review, const Spawn& task, TaskResults& results) {
  const Variable* name = task.variable;
  if (name && !name->name.empty() && name->type->is(review.prelude.result) && !name->type->has_invalid)
    results.unread.insert({name, &task});
  for (const auto& [option, value] : task.options)
    if (option == TaskOption::after) check_awaited_by_others(review, *value, results);
}

void note_task_name(Review& review, const Binding& binding, TaskResults& results) {
  Type type = binding.value->type;
  const Variable* name = binding.pattern->variable;
  if (name && !name->is_variable && (type->is(review.prelude.task) || type->is(review.prelude.shared_task)))
    results.origins[name] = origin_of(*binding.value, results, review.prelude);
}

void check_shared_task(Review& review, const Call& call, const TaskResults& results) {
  if (shares_task(call, review.prelude)) check_awaited_by_others(review, call, results);
}

void check_unread_results(Review& review, const TaskResults& results) {
  if (review.function.has_errors) return;
  for (const auto& [name, task] : results.unread) {
    Diagnostic& diagnostic = review.diagnostics.warning(
        "unused-result", name->span, fmt::format("`{}` is a task's `Result`, and is never read", name->name));
    diagnostic.here(fmt::format("may hold `{}`", *name->type->arguments[1]))
        .note("an error in it is only logged; `_ = name` says that it is ignored");
    offer_check(diagnostic, name->annotation.known() ? nullptr : task);
  }
}

} // namespace collet::sema
