// `spawn` and `spawn_daemon`: captures, options and bodies.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {

void Checker::list_captures(const syntax::Spawn& written, Body& body) {
  std::vector<Variable*> listed;
  const NameIndex index;
  for (const syntax::Capture& each : written.captures) {
    const Local* local = find_local(each.name.text);
    if (!local) report_unknown(each.name);
    if (index.find(listed, each.name.text, [](const Variable* variable) { return variable->name; }))
      error("duplicate-name", each.name.span, "`{}` is listed twice", each.name.text);
    if (each.borrowed && written.daemon)
      error("borrow-escapes", each.name.span, "a daemon cannot borrow `{}`, which it may outlive",
            each.name.text)
          .help("move it in, or use a task with `background: true` in a scope");
    Expression* source =
        local ? use_local(*local, each.name.span, frames_.size() - 2) : invalid(each.name.span);
    listed.push_back(add_capture(body, source, each.borrowed ? Mode::borrow : Mode::value, each.name));
    listed.back()->is_variable = !each.borrowed;
    listed.back()->is_parameter = true;
  }
  for (Variable* each : listed) declare(each);
}

Body* Checker::task_body(const syntax::Spawn& written, Type result, bool discards) {
  const BodyKind kind = written.daemon ? BodyKind::daemon : BodyKind::task;
  const auto* check = written.body->get<syntax::Check>();
  const auto* call_written = (check ? *check->operand : *written.body).get<syntax::Call>();
  // A call's arguments are evaluated at once. After a list of captures, or in a daemon, it is short for a
  // block.
  if (call_written && written.captures.empty() && !written.daemon) {
    Expression* value = check ? checked_operand(*check, result) : call(*call_written, result);
    if (value->kind != Kind::call) {
      if (value->kind != Kind::invalid)
        error("syntax", value->span, "only a function's call can be a task")
            .help("put it in a block: `spawn { … }`");
      return nullptr;
    }
    Body* body = call_task(value, check, written.span)->body;
    if (discards) drop_value(*body);
    return body;
  }
  Body& body = *open_frame(kind, written.span).body;
  body.result = discards ? types_.unit : result ? result : unifier_.unknown(written.head);
  frame().drops_result = discards;
  list_captures(written, body);
  check_body(*written.body);
  close_frame();
  use_effects({body.effects, written.head, nullptr, written.daemon ? "this daemon" : "this task",
               effect::all & ~effect::suspend});
  body.effects = types_.effects(effect::suspend, body.effects->errors(), {body.effects});
  return &body;
}

Expression* Checker::dependency(Written& written, std::vector<Type>& errors) {
  Expression* value = infer(written);
  Type type = settled_type(value);
  Type task = type->is(prelude_.vec) ? type->arguments[0] : type;
  if (task->is(prelude_.shared_task) || type->is(prelude_.task)) {
    errors.push_back(task->arguments[1]);
    when_known(task->arguments[1], [this, span = value->span](Type known) {
      if (!types_.is_copy(known))
        error("unmet-constraint", span,
              "a task that others depend on passes them its error, so `{}` must hold only copy values",
              *known);
    });
  } else if (!type->has_invalid) {
    error("type-mismatch", value->span, "expected a task, found `{}`", *type)
        .help("`after` takes a list of handles and shared tasks, or a `Vec` of shared tasks; `spawn` makes a "
              "handle");
  }
  return value;
}

void Checker::spawn_option(const syntax::Field& option, Spawn& task, std::vector<Type>& errors) {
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
    task.options.push_back({name, as_integer(any_integer(written), Scalar::i64)});
  } else if (name == TaskOption::events) {
    Expression* sender = infer(written);
    task.options.push_back({name, sender});
    when_known(sender->type, [this, sender](Type type) {
      const TypeDeclaration* event = type->is(prelude_.sender) ? type->arguments[0]->declaration : nullptr;
      if (!event || event->form != TypeForm::event)
        error("type-mismatch", sender->span, "expected a `Sender` of an event, found `{}`", *type);
    });
  } else {
    task.options.push_back({name, check(written, name == TaskOption::name    ? analysis_.string_type()
                                                 : name == TaskOption::group ? types_.named(prelude_.group)
                                                                             : types_.boolean)});
  }
}

Expression* Checker::spawn(const syntax::Spawn& written, const Target& target) {
  Enclosure* scope = innermost({EnclosureKind::parallel, EnclosureKind::timeout, EnclosureKind::defer});
  if (!scope || !scope->scope || scope->scope->policy == Policy::race) {
    Diagnostic& diagnostic =
        error("spawn-outside-scope", written.head, "`spawn` needs a `scope parallel` directly around it");
    if (scope)
      diagnostic.label(scope->span,
                       scope->defer ? "it is in this `defer`" : "the innermost scope is this one");
    else if (frames_.size() > 1)
      diagnostic.note("a scope outside the closure or task does not count");
    diagnostic.help("wrap it in `scope parallel { … }`, which waits for the task; for work that outlives its "
                    "caller, use `spawn_daemon`");
    scope = nullptr;
  }
  auto* result = make<Spawn>(written.span, types_.unit);
  std::vector<Type> errors;
  for (const syntax::Field& option : written.options)
    if (is_new_option(option, written.options,
                      {"name", "link", "group", "after", "background", "job", "priority", "events"}))
      spawn_option(option, *result, errors);
  if (scope) use_effect(effect::suspend, written.head, "`spawn`");

  Type hint = target.type && target.type->is(prelude_.task) ? target.type->arguments[0] : nullptr;
  result->body = task_body(written, hint, target.discards);
  if (!result->body || !scope) return invalid(written.span);
  Body& body = *result->body;
  if (type_of(body.value) == types_.never && body.result == types_.never)
    body.result = hint ? hint : types_.unit;
  if (!errors.empty()) {
    for (const Capture& each : body.captures)
      when_known(each.inner->type, [this, each](Type type) {
        if (each.inner->mode == Mode::value && types_.is_linear(type))
          error("linear-unconsumed", each.source->span,
                "a task with `after` may never start, so it cannot own a `{}`", *type)
              .help("wrap the value in a `Guard`, or wait for the dependencies inside the task");
      });
    errors.push_back(body.effects->errors());
    body.effects = types_.effects(0, types_.errors(errors), {body.effects});
  }
  count_task(*result, *scope, false);
  if (target.discards) return result;
  result->delivery = Delivery::handle;
  result->type = types_.named(prelude_.task, {body.result, body.effects->errors()});
  return result;
}

void Checker::crash_policy(Written& written, Daemon& daemon) {
  const auto is_word = [this](Written* each, std::string_view word) {
    const auto* name = each ? each->get<syntax::NameUse>() : nullptr;
    return name && name->name.text == word && !find_local(word);
  };
  if (const auto* limited = written.get<syntax::Record>(); limited && is_word(limited->type, "restart")) {
    daemon.policy = CrashPolicy::restart;
    daemon.policy_arguments.resize(2);
    for (const syntax::Field& option : limited->fields) {
      if (!is_new_option(option, limited->fields, {"max", "within"})) return;
      if (option.name.text == "max")
        daemon.policy_arguments[0] = as_integer(any_integer(*option.value), Scalar::i64);
      else
        daemon.policy_arguments[1] = check(*option.value, types_.named(prelude_.duration));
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
  Type node = analysis_.effects.new_node();
  Type effects = types_.effects(effect::suspend, types_.no_errors, {node});
  daemon.policy_arguments = {check(written, types_.function({analysis_.string_type()}, {Mode::value},
                                                            types_.named(prelude_.crash_action), effects))};
  use_effects({effects, written.span, nullptr, "this crash handler", effect::all & ~effect::suspend});
}

void Checker::check_daemon_capture(const Variable& captured, bool can_restart) {
  when_known(captured.type, [this, &captured, can_restart](Type type) {
    const bool is_capability = type->declaration && type->declaration->attributes.capability;
    const bool is_shared_end = type->is(prelude_.shared_sender) || type->is(prelude_.shared_receiver);
    if (captured.source || is_capability) return; // an unlisted capture has a stricter rule
    if (Types::holds_borrow(type))
      error("borrow-escapes", captured.span, "a daemon cannot borrow this, as it may outlive it")
          .help("give it a value that it owns");
    else if (can_restart && captured.mode == Mode::value && !types_.is_copy(type) && !is_shared_end)
      error("illegal-capture", captured.span,
            "a daemon that can restart cannot own a `{}`, which its first run would use up", *type)
          .help(
              "give it copy values, a `Mutex`, or a channel end from `share()`; or make the value inside it");
  });
}

Expression* Checker::daemon(const syntax::Spawn& written) {
  auto* result = make<Daemon>(written.span, types_.named(prelude_.daemon));
  use_effect(effect::daemon, written.head, "`spawn_daemon`");
  for (const syntax::Field& option : written.options) {
    if (!is_new_option(option, written.options, {"on_crash", "name"})) continue;
    if (option.name.text == "name")
      result->name = check(*option.value, analysis_.string_type());
    else
      crash_policy(*option.value, *result);
  }
  result->body = task_body(written, nullptr, true);
  if (!result->body) return invalid(written.span);
  for (const Capture& each : result->body->captures)
    check_daemon_capture(*each.inner,
                         result->policy == CrashPolicy::restart || result->policy == CrashPolicy::custom);
  return result;
}

} // namespace collet::sema
