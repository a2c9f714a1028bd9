// `spawn` and `spawn_daemon`: captures, options and bodies.

#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

constexpr std::array<std::string_view, 2> daemon_option_names = {"on_crash", "name"};
constexpr std::array<std::string_view, 2> restart_option_names = {"max", "within"};

} // namespace

void Tasks::list_captures(const syntax::Spawn& written, Body& body) {
  std::vector<Variable*> listed;
  const NameIndex index;
  for (const syntax::Capture& each : written.captures) {
    const Local* local = locals_.find(each.name.text);
    if (!local) meanings_.report_unknown(each.name);
    if (index.find(listed, each.name.text, [](const Variable* variable) { return variable->name; }))
      error("duplicate-name", each.name.span, "`{}` is listed twice", each.name.text);
    if (each.borrowed && written.daemon)
      error("borrow-escapes", each.name.span, "a daemon cannot borrow `{}`, which it may outlive",
            each.name.text)
          .help("move it in, or use a task with `background: true` in a scope");
    Expression* source =
        local ? frames_.use_local(*local, each.name.span, locals_.depth - 1) : invalid(each.name.span);
    listed.push_back(
        frames_.add_capture(body, source, each.borrowed ? Mode::borrow : Mode::value, each.name));
    listed.back()->is_variable = !each.borrowed;
    listed.back()->is_parameter = true;
  }
  for (Variable* each : listed) locals_.declare(each);
}

Body* Tasks::task_body(const syntax::Spawn& written, Type result, bool discards) {
  const BodyKind kind = written.daemon ? BodyKind::daemon : BodyKind::task;
  Body& body = *frames_.open_frame(kind, written.span).body;
  body.result = discards ? types_.unit : result ? result : unifier_.unknown(written.head);
  frames_.frame().drops_result = discards;
  list_captures(written, body);
  expressions_.infer_body(*written.body);
  frames_.close_frame();
  frames_.use_effects(
      {body.effects, written.head, nullptr, written.daemon ? "this daemon" : "this task", effect::suspend});
  body.effects = types_.effects(effect::suspend, body.effects->errors(), {body.effects});
  return &body;
}

Expression* Tasks::dependency(Written& written, std::vector<Type>& errors) {
  Expression* value = expressions_.infer(written);
  Type type = settled_type(value);
  // A list of anything else is wrong, so one whose elements are still open holds shared tasks.
  if (type->is(prelude_.vec) && is_open(type->arguments[0])) {
    Type shared = types_.named(prelude_.shared_task, {unifier_.unknown(value->span), unifier_.unknown({})});
    unifier_.unify(type->arguments[0], shared, value->span);
    type = type_of(value);
  }
  Type task = type->is(prelude_.vec) ? type->arguments[0] : type;
  if (task->is(prelude_.shared_task) || type->is(prelude_.task)) {
    errors.push_back(task->arguments[1]);
    return value;
  }
  if (!type->has_invalid)
    error("type-mismatch", value->span, "expected a task, found `{}`", *type)
        .help("`after` takes a list of handles and shared tasks, or a `Vec` of shared tasks; `spawn` makes a "
              "handle");
  return invalid(value->span, {value});
}

void Tasks::spawn_option(const syntax::Field& option, Spawn& task, std::vector<Type>& errors) {
  const auto name = static_cast<TaskOption>(std::ranges::find(task_option_names, option.name.text) -
                                            task_option_names.begin());
  Written& written = *option.value;
  if (name == TaskOption::link) {
    task.link = static_cast<Link>(keyword(written, link_names).value_or(0));
  } else if (const auto* list = written.get<syntax::List>();
             name == TaskOption::after && list && !list->count) {
    for (const syntax::Expression* item : list->items)
      task.options.push_back({name, dependency(*item, errors)});
  } else if (name == TaskOption::after) {
    task.options.push_back({name, dependency(written, errors)});
  } else if (name == TaskOption::priority) {
    task.options.push_back({name, conversions_.as_integer(expressions_.any_integer(written), Scalar::i64)});
  } else if (name == TaskOption::events) {
    task.options.push_back({name, expressions_.infer(written)});
  } else {
    task.options.push_back(
        {name, expressions_.check(written, name == TaskOption::name    ? string_type()
                                           : name == TaskOption::group ? types_.named(prelude_.group)
                                                                       : types_.boolean)});
  }
}

Expression* Tasks::spawn(const syntax::Spawn& written, const Target& target) {
  Enclosure* scope =
      frames_.innermost({EnclosureKind::parallel, EnclosureKind::timeout, EnclosureKind::defer});
  if (scope && (!scope->scope || scope->scope->policy == Policy::race)) scope = nullptr;
  auto* result = make<Spawn>(written.span, types_.unit);
  result->head = written.head;
  std::vector<Type> errors;
  for (const syntax::Field& option : written.options)
    if (is_new_option(option, written.options, task_option_names)) spawn_option(option, *result, errors);
  if (scope) frames_.use_effect(effect::suspend, written.head, "`spawn`");

  Type hint = target.type && target.type->is(prelude_.task) ? target.type->arguments[0] : nullptr;
  // A call's arguments are evaluated at once. After a list of captures, it is short for a block.
  if (const syntax::Call* called = written.captures.empty() ? call_in(*written.body) : nullptr) {
    const auto* check = written.body->get<syntax::Check>();
    Expression* value = check ? expressions_.checked_operand(*check, hint) : calls_.call(*called, hint);
    if (value->kind != Kind::call) {
      if (value->kind != Kind::invalid)
        error("syntax", value->span, "only a function's call can be a task")
            .help("put it in a block: `spawn { … }`");
      return invalid(written.span, {value});
    }
    call_task(*result, value->as<Call>(), check);
    if (target.discards) drop_value(*result->body);
  } else {
    result->body = task_body(written, hint, target.discards);
  }
  // The rules report a `spawn` that has no scope.
  if (!scope) return invalid(written.span, {result});
  Body& body = *result->body;
  if (type_of(body.value) == types_.never && body.result == types_.never)
    body.result = hint ? hint : types_.unit;
  if (!errors.empty()) {

    errors.push_back(body.effects->errors());
    body.effects = types_.effects(0, types_.errors(errors), {body.effects});
  }
  join_scope(*result, *scope->scope, false);
  if (target.discards) return result;
  result->delivery = Delivery::handle;
  result->type = types_.named(prelude_.task, {body.result, body.effects->errors()});
  return result;
}

void Tasks::crash_policy(Written& written, Daemon& daemon) {
  const auto is_word = [this](Written* each, std::string_view word) {
    const auto* name = each ? each->get<syntax::NameUse>() : nullptr;
    return name && name->name.text == word && !locals_.find(word);
  };
  if (const auto* limited = written.get<syntax::Record>(); limited && is_word(limited->type, "restart")) {
    daemon.policy = CrashPolicy::restart;
    daemon.policy_arguments.resize(2);
    for (const syntax::Field& option : limited->fields) {
      if (!is_new_option(option, limited->fields, restart_option_names)) return;
      if (option.name.text == "max")
        daemon.policy_arguments[0] =
            conversions_.as_integer(expressions_.any_integer(*option.value), Scalar::i64);
      else
        daemon.policy_arguments[1] = expressions_.check(*option.value, types_.named(prelude_.duration));
    }
    if (limited->fields.size() != 2)
      error("invalid-option", written.span, "a limit on restarts needs both `max` and `within`");
    return;
  }
  for (const CrashPolicy policy : {CrashPolicy::ignore, CrashPolicy::restart, CrashPolicy::shutdown}) {
    daemon.policy = policy;
    if (is_word(&written, crash_policy_names[static_cast<std::size_t>(policy)])) return;
  }
  daemon.policy = CrashPolicy::custom;
  Type node = effects_.new_node(&function_);
  Type effects = types_.effects(effect::suspend, types_.no_errors, {node});
  daemon.policy_arguments = {
      expressions_.check(written, types_.function({string_type()}, {Mode::value},
                                                  types_.named(prelude_.crash_action), effects))};
  frames_.use_effects({effects, written.span, nullptr, "this crash handler", effect::suspend});
}

Expression* Tasks::daemon(const syntax::Spawn& written) {
  auto* result = make<Daemon>(written.span, types_.named(prelude_.daemon));
  frames_.use_effect(effect::daemon, written.head, "`spawn_daemon`");
  for (const syntax::Field& option : written.options) {
    if (!is_new_option(option, written.options, daemon_option_names)) continue;
    if (option.name.text == "name")
      result->name = expressions_.check(*option.value, string_type());
    else
      crash_policy(*option.value, *result);
  }
  result->body = task_body(written, nullptr, true);

  return result;
}

} // namespace collet::sema
