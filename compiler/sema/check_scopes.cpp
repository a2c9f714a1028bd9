// Scopes and their handlers, `select`, `shield` and its kin, context and events.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool is_event(Type type) {
  return type->has_invalid || (type->declaration && type->declaration->form == TypeForm::event);
}

} // namespace

std::optional<std::size_t> Checker::keyword(Written& written, std::span<const std::string_view> words) {
  const auto* name = written.get<syntax::NameUse>();
  const auto found = name ? std::ranges::find(words, name->name.text) : words.end();
  if (found != words.end()) return found - words.begin();
  if (written.kind != syntax::Kind::invalid)
    suggest(error("invalid-option", written.span, "expected `{}`", fmt::join(words, "` or `")),
            name ? name->name.text : "", {words.begin(), words.end()});
  function_.has_errors = true;
  return std::nullopt;
}

bool Checker::is_new_option(const syntax::Field& option, const std::vector<syntax::Field>& all,
                            std::initializer_list<std::string_view> known) {
  const std::string_view name = option.name.text;
  if (std::ranges::find(known, name) == known.end()) {
    Diagnostic& diagnostic = error("invalid-option", option.name.span, "there is no option `{}` here", name);
    if (known.size() != 0) diagnostic.help(fmt::format("the options are `{}`", fmt::join(known, "`, `")));
    suggest(diagnostic, name, known);
    return false;
  }
  if (&*std::ranges::find_if(all, [&](const syntax::Field& each) { return each.name.text == name; }) ==
      &option)
    return true;
  error("invalid-option", option.name.span, "the option `{}` is given twice", name);
  return false;
}

void Checker::scope_options(const syntax::Scope& written, Parallel& scope) {
  if (!written.arguments.empty())
    error("invalid-option", written.arguments[0]->span, "this scope takes only named options")
        .help("write `policy: collect` or `limit: 8`");
  if (written.scope == syntax::ScopeKind::race) scope.policy = Policy::race;
  for (const syntax::Field& option : written.options) {
    if (scope.policy == Policy::race ? !is_new_option(option, written.options, {})
                                     : !is_new_option(option, written.options, {"policy", "limit"}))
      continue;
    if (option.name.text == "limit")
      scope.limit = as_integer(any_integer(*option.value), Scalar::i64);
    else
      scope.policy = static_cast<Policy>(keyword(*option.value, parallel_policy_names).value_or(0));
  }
}

void Checker::listener(const syntax::Handler& written, Enclosure& scope) {
  Type event = written.type ? resolve(*written.type) : types_.invalid;
  if (!is_event(event))
    error("type-mismatch", written.type->span, "`{}` is not an event", *event)
        .help("declare one as `event Name { field: Type }`");
  Body& body = *open_frame(BodyKind::listener, written.body->span).body;
  body.result = types_.unit;
  body.parameters = {new_variable(written.name, event)};
  body.parameters[0]->is_parameter = true;
  declare(body.parameters[0]);
  body.value = statement(*written.body);
  close_frame();
  use_effects({body.effects, written.span, nullptr, "this handler"});
  body.effects = types_.effects(effect::suspend, body.effects->errors(), {body.effects});
  scope.scope->listeners.push_back(&body);
  scope.scope->tasks_can_fail |= body.effects->fails();
  if (scope.scope->policy != Policy::supervise || scope.catches)
    raise(body.effects->errors(), written.span, "this handler");
}

void Checker::fail_handler(const syntax::Handler& written, const Enclosure& scope, const Target& target) {
  const std::size_t outer_names = locals_.size();
  scope.scope->errors = new_variable(written.name, types_.named(prelude_.vec, {types_.errors(scope.caught)}));
  declare(scope.scope->errors);
  scope.scope->handler = produce(*written.body, target);
  forget_names(outer_names);
}

Expression* Checker::parallel(const syntax::Scope& written, const Target& target) {
  auto* result = make<Parallel>(written.span, types_.unit);
  scope_options(written, *result);
  const bool is_race = result->policy == Policy::race;
  use_effect(effect::suspend, written.head, is_race ? "`scope race`" : "`scope parallel`");
  const syntax::Handler* on_fail = nullptr;
  for (const syntax::Handler& handler : written.handlers) {
    if (handler.kind == syntax::HandlerKind::timeout)
      error("invalid-option", handler.span, "only a `scope timeout` has `on timeout`")
          .help("move the handler after the `scope timeout`'s block");
    else if (handler.kind == syntax::HandlerKind::fail && std::exchange(on_fail, &handler))
      error("invalid-option", handler.span, "a scope has one `on fail`");
  }

  Enclosure& entered = enter(EnclosureKind::parallel, written.head);
  entered.scope = result;
  entered.catches = on_fail != nullptr;
  Target inner = target;
  ++inner.tail_scopes;
  if (is_race) {
    result->winner = target.discards  ? types_.unit
                     : target.is_firm ? target.type
                                      : unifier_.unknown(written.head);
    unifier_.default_to_unit(result->winner);
    inner = {nullptr, false, true};
  }
  result->body = block(*written.body, inner, &entered);
  for (const syntax::Handler& handler : written.handlers)
    if (handler.kind == syntax::HandlerKind::event) listener(handler, entered);
  const Enclosure scope = leave();
  if (scope.tasks == 0 && !function_.has_errors) {
    if (is_race)
      error("invalid-option", written.head, "this race has no call, so nothing could win it");
    else if (result->listeners.empty())
      analysis_.diagnostics
          .warning("no-tasks", written.head, "this scope starts no task, so all of it runs in order")
          .help("a task is a `spawn`, or a call of a declared function directly in the block");
  }

  if (on_fail) fail_handler(*on_fail, scope, target);
  // The block itself must stay as it is, so a conversion applies to its last expression.
  Expression* whole =
      is_race ? make<Invalid>(written.body->span, result->winner) : static_cast<Expression*>(result->body);
  std::vector<Expression**> values{result->body->value ? &result->body->value : &whole};
  if (result->handler) values.push_back(&result->handler);
  result->type = join(values, target);
  validate_later(result->type, (*values[0])->span, Position::scope_value);
  return result;
}

Expression* Checker::timeout(const syntax::Scope& written, const Target& target) {
  auto* result = make<Timeout>(written.span, types_.unit);
  use_effect(effect::time | effect::suspend, written.head, "`scope timeout`");
  if (written.arguments.size() == 2 && written.options.empty()) {
    result->duration = check(*written.arguments[0], types_.named(prelude_.duration));
    result->clock = check(*written.arguments[1], types_.named(prelude_.clock));
  } else {
    error("argument-count", written.head, "`scope timeout` takes a duration and a clock")
        .help("write `scope timeout(Duration.seconds(5), clock) { … }`");
  }
  enter(EnclosureKind::timeout, written.head);
  result->body = produce(*written.body, target);
  leave();
  for (const syntax::Handler& handler : written.handlers) {
    if (handler.kind != syntax::HandlerKind::timeout || result->handler) {
      error("invalid-option", handler.span, "a `scope timeout` has one `on timeout`, and no other handler")
          .help("`on fail` and `on event` follow the block of a `scope parallel`");
      continue;
    }
    Target second = target;
    if (!second.type && !second.discards && type_of(result->body) != types_.never)
      second.type = result->body->type;
    result->handler = produce(*handler.body, second);
  }
  if (!result->handler) {
    auto* failure = make<Fail>(written.head, types_.never);
    failure->error =
        operation(Operator::aggregate, written.head, analysis_.error_type(prelude_.timed_out), {});
    failure->is_return = false;
    raise(failure->error->type, written.head, "a `scope timeout` without `on timeout`");
    result->handler = failure;
  }
  result->type = join({&result->body, &result->handler}, target);
  if (!analysis_.holds_handle(unifier_.known(result->type)))
    validate_later(result->type, written.head, Position::scope_value);
  return result;
}

Expression* Checker::guarded(const syntax::Guarded& written, const Target& target) {
  auto* result = make<Guarded>(written.span, types_.unit);
  result->guard = written.guard;
  if (written.guard == syntax::GuardKind::blocking) {
    Type outer = std::exchange(frame().node, analysis_.effects.new_node());
    std::vector<Type> outer_open = std::exchange(frame().open, {});
    result->body = produce(*written.body, target);
    std::vector<Type> inner = std::exchange(frame().open, std::move(outer_open));
    inner.push_back(std::exchange(frame().node, outer));
    const EffectUse use{types_.effects(0, types_.no_errors, inner), written.span.first_character(), nullptr,
                        "this block", effect::all & ~effect::suspend};
    forbid_suspending(use.effects, use.span, "a `blocking` block");
    use_effects(use);
  } else {
    const bool is_unsafe = written.guard == syntax::GuardKind::unsafe;
    if (is_unsafe) enter(EnclosureKind::unsafe, written.span);
    result->body = produce(*written.body, target);
    if (is_unsafe) leave();
  }
  result->type = result->body->type;
  return result;
}

Expression* Checker::select(const syntax::Select& written, const Target& target) {
  auto* result = make<Select>(written.span, types_.unit);
  use_effect(effect::suspend, written.span.first_character(), "`select`");
  if (written.arms.empty())
    error("invalid-select", written.span, "this `select` has no operation to wait for");
  for (const syntax::SelectArm& arm : written.arms) {
    Expression* operation = infer(*arm.operation);
    auto* call = operation->get<Call>();
    if (!call || !call->function || call->function->attributes.select.empty()) {
      if (!type_of(operation)->has_invalid)
        error("invalid-select", operation->span, "`select` cannot wait for this")
            .help("an arm is `rx.recv()`, `tx.send(value)` or `clock.sleep(duration)`, without `check`; let "
                  "a task do anything else, and send its result");
      call = nullptr;
    }
    for (std::size_t i = 1; call && i < call->arguments.size(); ++i)
      when_known(call->arguments[i].value->type, [this, span = call->arguments[i].value->span](Type type) {
        if (!types_.is_copy(type))
          error("invalid-select", span, "`select` sends only copy values, which `{}` is not", *type)
              .note("it would be lost if another arm were chosen");
      });
    const std::size_t outer_names = locals_.size();
    Variable* outcome = new_variable(arm.name.text == "_" ? syntax::Name{"", arm.name.span} : arm.name,
                                     call ? call->type : types_.invalid);
    declare(outcome);
    result->arms.push_back({call, outcome, produce(*arm.body, target)});
    forget_names(outer_names);
  }
  if (written.otherwise) result->otherwise = produce(*written.otherwise, target);
  std::vector<Expression**> bodies;
  for (SelectArm& arm : result->arms) bodies.push_back(&arm.body);
  if (result->otherwise) bodies.push_back(&result->otherwise);
  result->type = join(bodies, target);
  return result;
}

Expression* Checker::with_context(const syntax::WithContext& written, const Target& target) {
  auto* result = make<WithContext>(written.span, types_.unit);
  for (const syntax::Field& each : written.bindings) {
    if (result->binding_index.find(result->bindings, each.name.text))
      error("duplicate-name", each.name.span, "`{}` is bound twice", each.name.text);
    Function* variable = analysis_.names.context_variable(module_, each.name.text);
    if (variable) analysis_.reach(*variable, function_, each.name.span);
    Expression* value = variable ? check(*each.value, variable->result) : infer(*each.value);
    result->bindings.push_back({each.name.text, value, variable});
    when_known(value->type, [this, span = value->span](Type type) {
      if (analysis_.validate(type, span, Position::field) && !types_.is_copy(type))
        error("unmet-constraint", span, "a context holds copy values, which `{}` is not", *type)
            .help("bind a `String` that describes it");
    });
  }
  enter(EnclosureKind::context, written.span).context = result;
  result->body = produce(*written.body, target);
  leave();
  result->type = result->body->type;
  return result;
}

bool Checker::is_context(Written& base) const {
  const auto* name = base.get<syntax::NameUse>();
  return name && name->name.text == "context" && !find_local("context") &&
         !analysis_.names.find_own(module_, "context");
}

Function* Checker::context_variable(syntax::Name name) {
  Function* variable = analysis_.names.context_variable(module_, name.text);
  if (!variable && !analysis_.names.is_damaged(module_))
    error("unknown-name", name.span, "there is no context variable `{}`", name.text)
        .help(fmt::format("declare it at the top level: `context {}: String = \"\"`", name.text));
  return variable;
}

Expression* Checker::set_context(const syntax::Assignment& written, const syntax::Member& target) {
  Function* variable = context_variable(target.name);
  if (!variable) return invalid(written.span);
  const auto binds_it = [&](const Enclosure& each) {
    return each.context && each.context->binding_index.find(each.context->bindings, variable->name);
  };
  if (std::ranges::none_of(frame().enclosures, binds_it))
    error("not-mutable", target.span, "only the block that binds `{}` may assign it", variable->name)
        .help(fmt::format("bind it here: `with context {{ {}: … }} in {{ … }}`", variable->name));
  use_effect(effect::context, target.span, "assigning a context variable");
  Expression* current = constant_use(*variable, target.span);
  Expression* value = nullptr;
  if (written.compound) {
    const auto [right, type] = right_operand(written.op, written.operator_span, current, *written.value);
    Operation* combined = operation(Operator::binary, written.span, type, {current, right});
    combined->binary = written.op;
    value = coerce(combined, variable->result);
  } else {
    value = check(*written.value, variable->result);
  }
  auto* result = make<SetContext>(written.span, types_.unit);
  result->binding = {variable->name, value, variable};
  return result;
}

Expression* Checker::emit(const syntax::Emit& written) {
  auto* result = make<Emit>(written.span, types_.unit);
  result->event = infer(*written.event);
  use_effect(effect::suspend, written.span, "`emit`");
  if (Type type = settled_type(result->event); !is_event(type))
    error("type-mismatch", result->event->span, "`{}` is not an event", *type)
        .help("declare one as `event Name { field: Type }`");
  return result;
}

} // namespace collet::sema
