// Calls that are tasks because of where they stand: directly in a `scope parallel` or a `scope race`.

#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

bool is_method_named(const syntax::Call* call, std::string_view name) {
  const auto* member = call ? call->callee->get<syntax::Member>() : nullptr;
  return member && member->name.text == name;
}

} // namespace

/// Makes `task` run the call, whose arguments are evaluated where it is written.
void Tasks::call_task(Spawn& task, Call& call, const syntax::Check* check) {
  task.call = &call;
  Body& body = *(task.body = program_.arena.make<Body>());
  body.kind = BodyKind::task;
  body.span = task.span;
  Type errors = types_.no_errors;
  const bool unwraps = check || (task.map && call.type != call.success);
  body.value = unwraps ? frames_.unwrap(&call, expressions_.context_frames(check), task.span, errors) : &call;
  errors = types_.errors({errors, types_.passed_on_errors(call.effects)});
  body.result = body.value->type;
  body.effects = types_.effects(effect::suspend, errors, {call.effects});
}

/// Makes `task` call the function of the `map` once for each element.
void Tasks::map_tasks(Spawn& task, Call& map, const syntax::Check* check) {
  Type type = type_of(map.arguments[1].value);
  const bool fails = map.type->is(prelude_.result);
  auto* each =
      make<Call>(task.span, fails ? result_type(type->result(), map.type->arguments[1]) : type->result());
  each->name_span = map.name_span;
  each->success = type->result();
  each->effects = type->effects();
  task.map = &map;
  call_task(task, *each, fails ? check : nullptr);
}

/// Sends the task's errors to its scope, unless its link or the policy keeps them away and nothing waits for
/// it.
void Tasks::join_scope(Spawn& task, Parallel& scope, bool is_awaited) {
  task.fails_scope = is_awaited || (task.link == Link::linked && scope.takes_failures());
  if (!task.fails_scope) return;
  Type errors = task.body->effects->errors();
  scope.tasks_can_fail |= !errors->is_empty_set();
  frames_.raise(errors, task.span);
}

void Tasks::drop_value(Body& task) {
  // This stays the task's result, which the rules refuse.
  if (types_.is_linear(type_of(task.value))) return;
  // The task is no deferred call, even if its scope is in a `defer`.
  task.value = conversions_.discard(task.value, false);
  task.result = types_.unit;
}

Started Tasks::start_call(Written& written, Type hint, Enclosure& scope, bool any_call) {
  const auto* check = written.get<syntax::Check>();
  const syntax::Call& call_written = *call_in(written);
  Expression* value = check ? expressions_.checked_operand(*check, hint) : calls_.call(call_written, hint);
  auto* made = value->get<Call>();
  const Function* function = made ? made->function : nullptr;
  const bool is_map = function == &prelude_[LibraryItem::view_map] &&
                      !type_of(made->arguments[1].value)->has_invalid && scope.scope->policy != Policy::race;
  const bool is_declared = function && function->owner.empty() && !names_.is_in_prelude(*function->module);
  if (!made || !(is_map || any_call || (is_declared && !types_.is_linear(unifier_.known(made->success)))))
    return {nullptr,
            check ? frames_.propagate(value, expressions_.context_frames(check), written.span) : value};
  auto* task = make<Spawn>(written.span, types_.unit);
  if (is_map)
    map_tasks(*task, *made, check);
  else
    call_task(*task, *made, check);
  return {task, nullptr};
}

/// Gives the task a variable that waits for its value, and returns a use of that.
Expression* Tasks::await(Spawn* task, syntax::Name name) {
  Type type = task->map ? types_.named(prelude_.vec, {task->body->result}) : task->body->result;
  task->delivery = Delivery::variable;
  task->variable = new_variable(name, type);
  task->variable->is_awaited = true;
  return use(task->variable, task->span);
}

Expression* Tasks::race_entry(Written& written, Enclosure& scope) {
  Type winner = unifier_.known(scope.scope->winner);
  const Started started = start_call(written, winner, scope, true);
  if (!started.task) return conversions_.discard(started.value, frames_.is_in_defer());
  Body& body = *started.task->body;
  // The rules refuse a racer whose failure would win.
  const bool is_unchecked = type_of(body.value)->is(prelude_.result) && written.kind != syntax::Kind::check;
  if (!is_unchecked && winner == types_.unit) {
    drop_value(body);
  } else if (!is_unchecked) {
    body.value = conversions_.coerce(body.value, winner);
    body.result = winner;
  }
  started.task->delivery = Delivery::race;
  join_scope(*started.task, *scope.scope, true);
  return started.task;
}

/// `const name = f(…)`; null for any other binding.
Expression* Tasks::bound_call(const syntax::Binding& written, Enclosure& scope) {
  const syntax::Pattern& names = *written.pattern;
  const bool is_name = names.kind == syntax::PatternKind::name && names.path.size() == 1;
  if (written.is_variable || written.otherwise || !is_name || !call_in(*written.value)) return nullptr;
  Type declared = written.type ? resolve(*written.type) : nullptr;
  const Span annotation = declared ? written.type->span : Span{};
  const Started started = start_call(*written.value, declared, scope, false);
  if (!started.task) {
    Binding* result =
        patterns_.bind(names, declared ? conversions_.coerce(started.value, declared) : started.value, false);
    result->annotation = annotation;
    return result;
  }
  Body& body = *started.task->body;
  if (declared && !started.task->map) {
    body.value = conversions_.coerce(body.value, declared);
    body.result = declared;
  }
  Expression* value = await(started.task, names.path[0]);
  started.task->variable->annotation = annotation;
  if (declared && !unifier_.unify(value->type, declared, value->span)) conversions_.mismatch(value, declared);
  unifier_.settle_literals(value->type);
  join_scope(*started.task, *scope.scope, true);
  locals_.declare(started.task->variable);
  return started.task;
}

Expression* Tasks::scope_statement(Written& written, const Target& target, Enclosure& scope) {
  if (scope.scope->policy == Policy::race) return call_in(written) ? race_entry(written, scope) : nullptr;

  if (const auto* bound = written.get<syntax::Binding>()) return bound_call(*bound, scope);

  const auto* exit = written.get<syntax::Jump>();
  Written* returned = exit ? exit->value : nullptr;
  if (const auto* success = returned ? returned->get<syntax::Outcome>() : nullptr;
      success && success->is_ok && frames_.may_fail())
    returned = success->value;
  if (returned && is_method_named(call_in(*returned), "map") && !frames_.is_in_defer() &&
      frames_.frame().body->kind != BodyKind::listener) {
    Type wanted = unifier_.known(frames_.frame().body->result);
    const Started started = start_call(*returned, wanted, scope, false);
    auto* result = make<Return>(written.span, types_.never);
    result->waiting_scopes = target.tail_scopes;
    result->value = started.task ? conversions_.coerce(await(started.task, {"", written.span}), wanted)
                                 : expressions_.deliver(started.value, {wanted, true, false, true});
    if (!started.task) return result;
    join_scope(*started.task, *scope.scope, true);
    return spliced(started.task, result);
  }

  if (!call_in(written)) return nullptr;
  const Started started = start_call(written, target.discards ? nullptr : target.type, scope, false);
  if (!started.task) return expressions_.deliver(started.value, target);
  if (target.discards) drop_value(*started.task->body);
  Expression* value = target.discards ? nullptr : await(started.task, {"", written.span});
  join_scope(*started.task, *scope.scope, value != nullptr);
  return value ? spliced(started.task, expressions_.deliver(value, target)) : started.task;
}

Expression* Tasks::spliced(Spawn* task, Expression* value) {
  Block* result = sequence({task}, value, task->span);
  result->is_spliced = true;
  return result;
}

} // namespace collet::sema
