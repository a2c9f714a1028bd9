// Calls that are tasks because of where they stand: directly in the block of a `scope parallel` or `scope
// race`.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

/// The call in `f(…)` or `check f(…)`.
const syntax::Call* call_in(const syntax::Expression& written) {
  const auto* check = written.get<syntax::Check>();
  return (check ? *check->operand : written).get<syntax::Call>();
}

bool is_method_named(const syntax::Call* call, std::string_view name) {
  const auto* member = call ? call->callee->get<syntax::Member>() : nullptr;
  return member && member->name.text == name;
}

} // namespace

/// Moves an argument's evaluation out of the task: the task gets it as a capture, and uses that.
Expression* Checker::hand_over(Body& task, Expression* argument, Mode mode) {
  // A view of a temporary is made inside the task, which owns the temporary.
  auto* view = argument->get<Operation>();
  if (view && (view->op == Operator::view || view->op == Operator::slice) &&
      !is_place(*view->operands[0], types_) && !type_of(view->operands[0])->is(TypeKind::view)) {
    for (Expression*& operand : view->operands) operand = hand_over(task, operand, Mode::value);
    return view;
  }
  const bool is_lent = mode != Mode::value && is_place(*argument, types_) &&
                       !(mode == Mode::borrow && type_of(argument)->is(TypeKind::function));
  const auto* variable = argument->get<VariableUse>();
  Variable* inner = add_capture(task, argument, is_lent ? mode : Mode::value,
                                {variable ? variable->variable->name : "", argument->span});
  inner->is_variable = true;
  return use(inner, argument->span);
}

Spawn* Checker::call_task(Expression* callee, const syntax::Check* check, Span span) {
  auto* result = make<Spawn>(span, types_.unit);
  Body& body = *(result->body = analysis_.program.arena.make<Body>());
  body.kind = BodyKind::task;
  body.span = span;
  Call& call = callee->as<Call>();
  for (Argument& argument : call.arguments) argument.value = hand_over(body, argument.value, argument.mode);
  Type errors = types_.no_errors;
  body.value = check ? unwrap(callee, check, span, errors) : callee;
  if (auto* checked = body.value->get<Check>())
    for (NamedValue& each : checked->frames) each.value = hand_over(body, each.value, Mode::value);
  errors = types_.errors({errors, types_.passed_on_errors(call.effects)});
  body.result = body.value->type;
  body.effects = types_.effects(effect::suspend, errors, {call.effects});
  return result;
}

Spawn* Checker::map_tasks(Call& map, const syntax::Check* check, Span span) {
  Expression* function = map.arguments[1].value;
  Type type = type_of(function);
  Variable* element = new_variable({"element", span}, type->arguments[0]);
  element->mode = Mode::borrow;
  auto* each = make<Call>(span, map.type->is(prelude_.result)
                                    ? analysis_.result_type(type->result(), map.type->arguments[1])
                                    : type->result());
  each->success = type->result();
  each->effects = type->effects();
  syntax::Check implied;
  // Every task calls the one function value, so it is lent to them rather than handed to each.
  Spawn* result = call_task(each, map.type->is(prelude_.result) ? (check ? check : &implied) : nullptr, span);
  Body& body = *result->body;
  each->arguments = {{use(add_capture(body, function, Mode::borrow, {"convert", span}), span), Mode::borrow},
                     {use(element, span), type->modes[0]}};
  std::rotate(body.captures.begin(), body.captures.end() - 1, body.captures.end());
  body.parameters = {element};
  result->elements = map.arguments[0].value;
  return result;
}

void Checker::count_task(const Spawn& task, Enclosure& scope, bool is_awaited) {
  ++scope.tasks;
  Type errors = task.body->effects->errors();
  const bool is_isolated =
      task.link != Link::linked || (scope.scope->policy == Policy::supervise && !scope.catches);
  if (is_awaited || !is_isolated) {
    scope.scope->tasks_can_fail |= !errors->is_empty_set();
    raise(errors, task.span, "this task");
  }
  validate_later(task.body->result, task.span, Position::task_result);
}

void Checker::drop_value(Body& task) {
  // This stays the task's result, which `count_task` refuses.
  if (types_.is_linear(type_of(task.value))) return;
  // The task is no deferred call, even if its scope is in a `defer`.
  frames_.emplace_back();
  task.value = discard(task.value);
  frames_.pop_back();
  task.result = types_.unit;
}

Started Checker::start_call(Written& written, Type hint, Enclosure& scope, bool any_call) {
  const auto* check = written.get<syntax::Check>();
  const syntax::Call& call_written = *call_in(written);
  Expression* value = check ? checked_operand(*check, hint) : call(call_written, hint);
  auto* made = value->get<Call>();
  if (made && made->function == &prelude_[LibraryItem::view_map] &&
      !type_of(made->arguments[1].value)->has_invalid && scope.scope->policy != Policy::race)
    return {map_tasks(*made, check, written.span), nullptr};
  const Function* function = made ? made->function : nullptr;
  const bool is_declared =
      function && function->owner.empty() && !analysis_.names.is_in_prelude(*function->module);
  if (made && (any_call || (is_declared && !types_.is_linear(unifier_.known(made->success)))))
    return {call_task(value, check, written.span), nullptr};
  return {nullptr, check ? propagate(value, check, written.span) : value};
}

/// Gives the task a variable that waits for its value, and returns a use of that.
Expression* Checker::await(Spawn* task, syntax::Name name) {
  Type type = task->elements ? types_.named(prelude_.vec, {task->body->result}) : task->body->result;
  task->delivery = Delivery::variable;
  task->variable = new_variable(name, type);
  task->variable->is_awaited = true;
  return use(task->variable, task->span);
}

Expression* Checker::race_entry(Written& written, Enclosure& scope) {
  Type winner = unifier_.known(scope.scope->winner);
  const Started started = start_call(written, winner, scope, true);
  if (!started.task) return discard(started.value);
  Body& body = *started.task->body;
  if (type_of(body.value)->is(prelude_.result) && written.kind != syntax::Kind::check) {
    error("unused-result", written.span, "a failure of this call would win the race")
        .help("write `check` in front of it");
  } else if (winner == types_.unit) {
    drop_value(body);
  } else {
    body.value = coerce(body.value, winner);
    body.result = winner;
  }
  started.task->delivery = Delivery::race;
  count_task(*started.task, scope, true);
  return started.task;
}

Expression* Checker::scope_statement(Written& written, const Target& target, Enclosure& scope) {
  if (scope.scope->policy == Policy::race) return call_in(written) ? race_entry(written, scope) : nullptr;

  if (const auto* bound = written.get<syntax::Binding>()) {
    const syntax::Pattern& names = *bound->pattern;
    const bool is_name = names.kind == syntax::PatternKind::name && names.path.size() == 1;
    if (bound->is_variable || bound->otherwise || !is_name || !call_in(*bound->value)) return nullptr;
    Type declared = bound->type ? resolve(*bound->type) : nullptr;
    if (declared) validate_later(declared, bound->type->span, Position::local);
    const Started started = start_call(*bound->value, declared, scope, false);
    if (!started.task) return bind(names, declared ? coerce(started.value, declared) : started.value, false);
    Body& body = *started.task->body;
    if (declared && !started.task->elements) {
      body.value = coerce(body.value, declared);
      body.result = declared;
    }
    Expression* value = await(started.task, names.path[0]);
    if (declared && !unifier_.unify(value->type, declared, value->span)) mismatch(value, declared);
    unifier_.settle_literals(value->type);
    count_task(*started.task, scope, true);
    declare(started.task->variable);
    return started.task;
  }

  const auto* exit = written.get<syntax::Jump>();
  Written* returned = exit ? exit->value : nullptr;
  if (const auto* success = returned ? returned->get<syntax::Outcome>() : nullptr;
      success && success->is_ok && may_fail())
    returned = success->value;
  if (returned && is_method_named(call_in(*returned), "map") && !innermost({EnclosureKind::defer}) &&
      frame().body->kind != BodyKind::listener) {
    Type wanted = unifier_.known(frame().body->result);
    const Started started = start_call(*returned, wanted, scope, false);
    auto* result = make<Return>(written.span, types_.never);
    result->waiting_scopes = target.tail_scopes;
    result->value = started.task ? coerce(await(started.task, {"", written.span}), wanted)
                                 : deliver(started.value, {wanted, true, false, true});
    if (!started.task) return result;
    count_task(*started.task, scope, true);
    return spliced(started.task, result);
  }

  if (!call_in(written)) return nullptr;
  const Started started = start_call(written, target.discards ? nullptr : target.type, scope, false);
  if (!started.task) return deliver(started.value, target);
  if (target.discards) drop_value(*started.task->body);
  Expression* value = target.discards ? nullptr : await(started.task, {"", written.span});
  count_task(*started.task, scope, value != nullptr);
  return value ? spliced(started.task, deliver(value, target)) : started.task;
}

Expression* Checker::spliced(Spawn* task, Expression* value) {
  Block* result = sequence({task}, value, task->span);
  result->is_spliced = true;
  return result;
}

} // namespace collet::sema
