// Scopes and their handlers, `select`, `shield` and its kin, context and events.

#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

constexpr std::array<std::string_view, 2> scope_option_names = {"policy", "limit"};

bool is_event(Type type) {
  return type->has_invalid || (type->declaration && type->declaration->form == TypeForm::event);
}

} // namespace

std::optional<std::size_t> Tasks::keyword(Written& written, std::span<const std::string_view> words) {
  const auto* name = written.get<syntax::NameUse>();
  const auto found = name ? std::ranges::find(words, name->name.text) : words.end();
  if (found != words.end()) return found - words.begin();
  if (written.kind != syntax::Kind::invalid)
    suggest(error("invalid-option", written.span, "expected `{}`", fmt::join(words, "` or `")),
            name ? name->name.text : "", {words.begin(), words.end()});
  function_.has_errors = true;
  return std::nullopt;
}

bool Tasks::is_new_option(const syntax::Field& option, const std::vector<syntax::Field>& all,
                          std::span<const std::string_view> known) {
  const std::string_view name = option.name.text;
  if (std::ranges::find(known, name) == known.end()) {
    Diagnostic& diagnostic = error("invalid-option", option.name.span, "there is no option `{}` here", name);
    if (!known.empty()) diagnostic.help(fmt::format("the options are `{}`", fmt::join(known, "`, `")));
    suggest(diagnostic, name, {known.begin(), known.end()});
    return false;
  }
  if (&*std::ranges::find_if(all, [&](const syntax::Field& each) { return each.name.text == name; }) ==
      &option)
    return true;
  error("invalid-option", option.name.span, "the option `{}` is given twice", name);
  return false;
}

void Tasks::scope_options(const syntax::Scope& written, Parallel& scope) {
  if (!written.arguments.empty())
    error("invalid-option", written.arguments[0]->span, "this scope takes only named options")
        .help("write `policy: collect` or `limit: 8`");
  if (written.scope == syntax::ScopeKind::race) scope.policy = Policy::race;
  for (const syntax::Field& option : written.options) {
    if (scope.policy == Policy::race ? !is_new_option(option, written.options, {})
                                     : !is_new_option(option, written.options, scope_option_names))
      continue;
    if (option.name.text == "limit")
      scope.limit = conversions_.as_integer(expressions_.any_integer(*option.value), Scalar::i64);
    else
      scope.policy = static_cast<Policy>(keyword(*option.value, parallel_policy_names).value_or(0));
  }
}

void Tasks::listener(const syntax::Handler& written, Enclosure& scope) {
  Type event = written.type ? resolve(*written.type) : types_.invalid;
  if (!is_event(event))
    error("type-mismatch", written.type->span, "`{}` is not an event", *event)
        .help("declare one as `event Name { field: Type }`");
  Body& body = *frames_.open_frame(BodyKind::listener, written.body->span).body;
  body.result = types_.unit;
  body.head = written.span;
  body.parameters = {new_variable(written.name, event)};
  body.parameters[0]->is_parameter = true;
  locals_.declare(body.parameters[0]);
  body.value = expressions_.statement(*written.body);
  frames_.close_frame();
  frames_.use_effects({body.effects, written.span, nullptr, "this handler"});
  body.effects = types_.effects(effect::suspend, body.effects->errors(), {body.effects});
  scope.scope->listeners.push_back(&body);
  scope.scope->tasks_can_fail |= body.effects->fails();
  if (scope.scope->takes_failures()) frames_.raise(body.effects->errors(), written.span);
}

void Tasks::fail_handler(const syntax::Handler& written, const Enclosure& scope, const Target& target) {
  const std::size_t outer_names = locals_.size();
  scope.scope->errors = new_variable(written.name, types_.named(prelude_.vec, {types_.errors(scope.caught)}));
  locals_.declare(scope.scope->errors);
  scope.scope->handler = expressions_.produce(*written.body, target);
  locals_.forget(outer_names);
}

Expression* Tasks::parallel(const syntax::Scope& written, const Target& target) {
  auto* result = make<Parallel>(written.span, types_.unit);
  result->head = written.head;
  scope_options(written, *result);
  const bool is_race = result->policy == Policy::race;
  frames_.use_effect(effect::suspend, written.head, is_race ? "`scope race`" : "`scope parallel`");
  const syntax::Handler* on_fail = nullptr;
  for (const syntax::Handler& handler : written.handlers) {
    if (handler.kind == syntax::HandlerKind::timeout)
      error("invalid-option", handler.span, "only a `scope timeout` has `on timeout`")
          .help("move the handler after the `scope timeout`'s block");
    else if (handler.kind == syntax::HandlerKind::fail && std::exchange(on_fail, &handler))
      error("invalid-option", handler.span, "a scope has one `on fail`");
  }

  Enclosure& entered = frames_.enter(EnclosureKind::parallel, written.head);
  entered.scope = result;
  entered.catches = result->catches = on_fail != nullptr;
  Target inner = target;
  ++inner.tail_scopes;
  if (is_race) {
    result->winner = target.discards  ? types_.unit
                     : target.is_firm ? target.type
                                      : unifier_.unknown(written.head);
    unifier_.default_to_unit(result->winner);
    inner = {nullptr, false, true};
  }
  result->body = expressions_.block(*written.body, inner, &entered);
  for (const syntax::Handler& handler : written.handlers)
    if (handler.kind == syntax::HandlerKind::event) listener(handler, entered);
  const Enclosure scope = frames_.leave();

  if (on_fail) fail_handler(*on_fail, scope, target);
  // The block itself must stay as it is, so a conversion applies to its last expression.
  Expression* whole =
      is_race ? make<Invalid>(written.body->span, result->winner) : static_cast<Expression*>(result->body);
  std::vector<Expression**> values{result->body->value ? &result->body->value : &whole};
  if (result->handler) values.push_back(&result->handler);
  result->type = conversions_.join(values, target);

  return result;
}

Expression* Tasks::timeout(const syntax::Scope& written, const Target& target) {
  auto* result = make<Timeout>(written.span, types_.unit);
  result->head = written.head;
  frames_.use_effect(effect::time | effect::suspend, written.head, "`scope timeout`");
  if (written.arguments.size() == 2 && written.options.empty()) {
    result->duration = expressions_.check(*written.arguments[0], types_.named(prelude_.duration));
    result->clock = expressions_.check(*written.arguments[1], types_.named(prelude_.clock));
  } else {
    error("argument-count", written.head, "`scope timeout` takes a duration and a clock")
        .help("write `scope timeout(Duration.seconds(5), clock) { … }`");
  }
  frames_.enter(EnclosureKind::timeout, written.head);
  result->body = expressions_.produce(*written.body, target);
  frames_.leave();
  for (const syntax::Handler& handler : written.handlers) {
    if (handler.kind != syntax::HandlerKind::timeout || result->handler) {
      error("invalid-option", handler.span, "a `scope timeout` has one `on timeout`, and no other handler")
          .help("`on fail` and `on event` follow the block of a `scope parallel`");
      continue;
    }
    Target second = target;
    if (!second.type && !second.discards && type_of(result->body) != types_.never)
      second.type = result->body->type;
    result->handler = expressions_.produce(*handler.body, second);
  }
  std::vector<Expression**> values{&result->body};
  if (result->handler)
    values.push_back(&result->handler);
  else
    frames_.raise(types_.errors({types_.named(prelude_.timed_out)}), written.head);
  result->type = conversions_.join(values, target);
  return result;
}

Expression* Tasks::guarded(const syntax::Guarded& written, const Target& target) {
  auto* result = make<Guarded>(written.span, types_.unit);
  result->guard = written.guard;
  if (written.guard == syntax::GuardKind::blocking) {
    Type outer = std::exchange(frames_.frame().node, effects_.new_node());
    std::vector<Type> outer_open = std::exchange(frames_.frame().open, {});
    result->body = expressions_.produce(*written.body, target);
    std::vector<Type> inner = std::exchange(frames_.frame().open, std::move(outer_open));
    inner.push_back(std::exchange(frames_.frame().node, outer));
    const EffectUse use{types_.effects(0, types_.no_errors, inner), written.span.first_character(), nullptr,
                        "this block", effect::suspend};
    frames_.forbid_suspending(use.effects, use.span, "a `blocking` block");
    frames_.use_effects(use);
  } else {
    result->body = expressions_.produce(*written.body, target);
  }
  result->type = result->body->type;
  return result;
}

Expression* Tasks::select(const syntax::Select& written, const Target& target) {
  auto* result = make<Select>(written.span, types_.unit);
  frames_.use_effect(effect::suspend, written.span.first_character(), "`select`");
  if (written.arms.empty())
    error("invalid-select", written.span, "this `select` has no operation to wait for");
  for (const syntax::SelectArm& arm : written.arms) {
    Expression* operation = expressions_.infer(*arm.operation);
    auto* call = operation->get<Call>();
    if (!call || !call->function || call->function->attributes.select.empty()) {
      if (!type_of(operation)->has_invalid)
        error("invalid-select", operation->span, "`select` cannot wait for this")
            .help("an arm is `rx.recv()`, `tx.send(value)` or `clock.sleep(duration)`, without `check`; let "
                  "a task do anything else, and send its result");
      call = nullptr;
    }

    const std::size_t outer_names = locals_.size();
    Variable* outcome = new_variable(arm.name.text == "_" ? syntax::Name{"", arm.name.span} : arm.name,
                                     call ? call->type : types_.invalid);
    locals_.declare(outcome);
    result->arms.push_back({call, outcome, expressions_.produce(*arm.body, target)});
    locals_.forget(outer_names);
  }
  if (written.otherwise) result->otherwise = expressions_.produce(*written.otherwise, target);
  std::vector<Expression**> bodies;
  for (SelectArm& arm : result->arms) bodies.push_back(&arm.body);
  if (result->otherwise) bodies.push_back(&result->otherwise);
  result->type = conversions_.join(bodies, target);
  return result;
}

Expression* Tasks::with_context(const syntax::WithContext& written, const Target& target) {
  auto* result = make<WithContext>(written.span, types_.unit);
  for (const syntax::Field& each : written.bindings) {
    Function* variable = names_.context_variable(module_, each.name.text);
    const std::string_view name = variable ? variable->name : each.name.text;
    if (result->binding_index.find(result->bindings, name))
      error("duplicate-name", each.name.span, "`{}` is bound twice", each.name.text);
    if (variable) {
      bodies_.reach(*variable, function_, each.name.span);
      note_use(program_, each.name.span, *variable);
    }
    Expression* value =
        variable ? expressions_.check(*each.value, variable->result) : expressions_.infer(*each.value);
    result->bindings.push_back({name, value, variable});
  }

  result->body = expressions_.produce(*written.body, target);

  result->type = result->body->type;
  return result;
}

Expression* Tasks::set_context(const syntax::Assignment& written, const syntax::Member& target) {
  Function* variable = meanings_.context_variable(target.name);
  if (!variable) return invalid(written.span);

  frames_.use_effect(effect::context, target.span, "assigning a context variable");
  Expression* current = conversions_.constant_use(*variable, target.span);
  auto* result = make<SetContext>(written.span, types_.unit);
  result->target_span = target.span;
  result->operator_span = written.operator_span;
  result->binding = {variable->name, nullptr, variable};
  if (written.compound) result->op = written.op;
  result->binding.value = written.compound ? expressions_.compound_operand(written, current)
                                           : expressions_.check(*written.value, variable->result);
  return result;
}

Expression* Tasks::emit(const syntax::Emit& written) {
  auto* result = make<Emit>(written.span, types_.unit);
  result->event = expressions_.infer(*written.event);
  frames_.use_effect(effect::suspend, written.span, "`emit`");
  if (Type type = settled_type(result->event); !is_event(type))
    error("type-mismatch", result->event->span, "`{}` is not an event", *type)
        .help("declare one as `event Name { field: Type }`");
  return result;
}

} // namespace collet::sema
