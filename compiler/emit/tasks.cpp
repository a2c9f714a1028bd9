// Scopes, tasks, daemons, `select` and events.

#include "emit/writer.hpp"

#include <algorithm>
#include <array>

namespace collet::emit {

using sema::crash_policy_names;
using sema::link_names;
using sema::policy_names;

std::string Writer::open_scope(const ir::Parallel& parallel) {
  const std::string scope = scope_names_[&parallel] = locals_.fresh("scope");
  code_.line("rt::Scope {}(rt::Policy::{}, {});", scope,
             policy_names[static_cast<std::size_t>(parallel.policy)], values_.site(parallel.span));
  if (parallel.limit)
    code_.line("{}.limit({}, {});", scope, values_.operand(*parallel.limit, Typing::converted).text,
               values_.site(parallel.limit->span));
  if (parallel.errors != ir::no_local) code_.line("{}.catch_errors();", scope);
  sema::Types& types = subject_.unit.types;
  for (const ir::Listener& listener : parallel.listeners) {
    const Type event = subject_.type(listener.event);
    const Type type = types.function({event}, {sema::Mode::value}, types.unit,
                                     types.effects(sema::effect::suspend, types.no_errors));
    code_.line("{}.listen<{}>({});", scope, subject_.spell(event),
               values_.closure(listener.callee, listener.captures, type, parallel.span).text);
  }
  return scope;
}

void Writer::parallel(const ir::Parallel& parallel) {
  const bool has_handler = parallel.errors != ir::no_local;
  code_.open();
  locals_.enter();
  const std::string exit = declare_exit();
  const Deferred deferred = hoist(parallel.body.statements, true);
  const std::string scope = open_scope(parallel);
  exits_.begin_protection({Exits::CleanupKind::parallel, exit, "", "", {}});
  block(parallel.body, nullptr);
  bool falls_through = exits_.reachable;
  Exits::Cleanup cleanup = exits_.end_protection();
  code_.line("co_await {}.close({});", scope, exit);
  const Span outer_end = std::exchange(block_end_, parallel.body.span.last_character());
  run_defers(deferred, cleanup, has_handler ? scope : "");
  block_end_ = outer_end;
  if (has_handler) {
    code_.open(fmt::format("if (rt::handles_failure({}, {}))", scope, exit));
    locals_.enter();
    exits_.drop_replaced_return(cleanup);
    locals_.define(parallel.errors, {scope + ".take_errors()"});
    block(parallel.handler, nullptr);
    falls_through |= exits_.reachable;
    locals_.leave();
    code_.close();
  }
  seal(parallel.stops, exit, parallel.span);
  exits_.resume(cleanup, falls_through);
  locals_.leave();
  code_.close();
}

bool Writer::owns_linear(std::span<const ir::Operand> arguments) const {
  return std::ranges::any_of(arguments, [&](const ir::Operand& argument) {
    return consumes(argument) && subject_.unit.types.is_linear(subject_.type(argument.type));
  });
}

/// Gives the last argument of the call that starts the task, with its comma, or nothing.
std::string Writer::spawn_options(const ir::Spawn& spawn) {
  const ir::SpawnOptions& options = spawn.options;
  std::vector<std::string> settings;
  const auto set = [&](std::string_view field, const std::optional<ir::Operand>& operand) {
    if (operand)
      settings.push_back(fmt::format("{} = {}", field, values_.operand(*operand, Typing::converted).text));
  };
  set("name", options.name);
  set("group", options.group);
  set("background", options.background);
  set("job", options.job);
  set("priority", options.priority);
  if (options.link != ir::Link::linked)
    settings.push_back(
        fmt::format("link = rt::Link::{}", link_names[static_cast<std::size_t>(options.link)]));
  if (owns_linear(spawn.arguments)) settings.emplace_back("owns_linear = true");
  for (const ir::Operand& task : options.after)
    settings.push_back("after(" + values_.operand(task).text + ")");
  if (options.events) settings.push_back("events(" + values_.operand(*options.events).text + ")");
  if (settings.empty()) return "";

  const std::string name = locals_.fresh("options");
  code_.line("rt::SpawnOptions {};", name);
  for (const std::string& setting : settings) code_.line("{}.{};", name, setting);
  return ", " + moved(name);
}

void Writer::spawn(const ir::Spawn& spawn) {
  const std::string& scope = scope_names_.at(spawn.scope);
  const std::string site = values_.site(spawn.span);
  const Code::Mark head = code_.reserve();
  locals_.enter();
  const std::string options = spawn_options(spawn);
  const std::string call = values_.task_call(spawn.callee, spawn.arguments, spawn.span);
  const std::string slot = spawn.scope->limit ? values_.await(scope + ".reserve(" + site + ")") : "";
  const std::string arguments = call + ", " + site + options;
  if (spawn.destination == ir::no_local) {
    code_.line("{}.start({});", scope, arguments);
  } else if (const ir::Role role = subject_.function.locals[spawn.destination].role;
             role == ir::Role::future_list) {
    code_.line("{}.call_into({}, {});", scope, locals_.read(spawn.destination).text, arguments);
  } else {
    locals_.define(spawn.destination,
                   {fmt::format("{}.{}({})", scope, role == ir::Role::future ? "call" : "spawn", arguments)});
  }
  if (!slot.empty()) exits_.fail_if(slot + ".unwinding()", moved(slot + ".error"));
  // The options end here, so that a coroutine's frame does not keep them.
  if (locals_.leave()) {
    code_.fill_open(head);
    code_.close();
  }
}

std::string Writer::await_or_unwind(const std::string& awaitable) {
  std::string outcome = values_.await(awaitable);
  exits_.fail_if("!" + outcome + ".is_ok()", moved(outcome + ".error"));
  return outcome;
}

void Writer::await(const ir::Await& await) {
  const std::string source = locals_.read(await.source).text;
  const bool is_list = subject_.function.locals[await.source].role == ir::Role::future_list;
  const std::string_view wait = !is_list                                  ? "value"
                                : await.scope->policy == ir::Policy::race ? "winner"
                                                                          : "values";
  code_.open(await.may_repeat ? "if (" + source + ".pending())" : "");
  locals_.enter();
  const std::string outcome = await_or_unwind(
      fmt::format("{}.{}({}, {})", scope_names_.at(await.scope), wait, source, values_.site(await.span)));
  const bool owns = subject_.drop(subject_.type_of(await.destination)) != Drop::nothing;
  locals_.define(await.destination, {owns ? moved(outcome + ".value") : outcome + ".value"});
  locals_.leave();
  code_.close();
}

std::string Writer::crash_policy(const ir::Daemon& daemon) {
  std::vector<std::string> arguments;
  arguments.reserve(daemon.policy_arguments.size());
  for (const ir::Operand& argument : daemon.policy_arguments)
    arguments.push_back(values_.operand(argument).text);
  return fmt::format("rt::CrashPolicy::{}({})", crash_policy_names[static_cast<std::size_t>(daemon.policy)],
                     comma_list(arguments));
}

void Writer::daemon(const ir::Daemon& daemon) {
  const bool can_restart =
      daemon.policy == ir::CrashPolicy::restart || daemon.policy == ir::CrashPolicy::custom;
  std::vector<std::string> captures;
  std::vector<std::string> arguments;
  locals_.enter();
  for (const ir::Operand& argument : daemon.arguments) {
    const std::string name = locals_.temporary();
    captures.push_back(name + " = " + values_.operand(argument).text);
    const bool is_kept = can_restart || subject_.drop(argument.type) == Drop::nothing;
    arguments.push_back(!is_kept                                          ? moved(name)
                        : subject_.is_copy(argument.type) || !can_restart ? name
                                                                          : "rt::clone(" + name + ")");
  }
  locals_.leave();
  const std::string text =
      fmt::format("rt::spawn_daemon({}, {}, {}, [{}]() mutable {{ return {}; }}, {})", crash_policy(daemon),
                  daemon.name ? values_.operand(*daemon.name).text : "rt::String()",
                  values_.site(daemon.span), comma_list(captures),
                  values_.call_text(subject_.instance_of(daemon.callee), std::move(arguments), daemon.span),
                  owns_linear(daemon.arguments));
  if (daemon.destination != ir::no_local)
    locals_.define(daemon.destination, {text});
  else
    code_.write(text + ";");
}

void Writer::select(const ir::Select& select, const Tail* tail) {
  code_.open();
  locals_.enter();
  std::vector<std::string> arms;
  for (const ir::SelectArm& arm : select.arms) {
    code_.at(arm.operation.span);
    const std::string operation = values_.intrinsic(arm.operation, &sema::Attributes::select).text;
    arms.push_back(locals_.fresh(fmt::format("arm{}", arms.size())));
    code_.line("auto {} = {};", arms.back(), operation);
  }
  code_.at(select.span);
  const std::string chosen =
      await_or_unwind(fmt::format("rt::select({}, {}{}{})", values_.site(select.span),
                                  select.otherwise.has_value(), arms.empty() ? "" : ", ", comma_list(arms)));
  const std::size_t count = arms.size() + (select.otherwise ? 1 : 0);
  bool falls_through = false;
  for (std::size_t position = 0; position < count; ++position) {
    const std::string test = position + 1 < count ? fmt::format("if ({}.value == {})", chosen, position) : "";
    if (position == 0)
      code_.open(test);
    else
      code_.reopen(test.empty() ? "else" : "else " + test);
    locals_.enter();
    if (position < arms.size() && select.arms[position].result != ir::no_local)
      locals_.define(select.arms[position].result, {arms[position] + ".take()"});
    block(position < arms.size() ? select.arms[position].body : *select.otherwise, tail);
    falls_through |= exits_.reachable;
    locals_.leave();
  }
  if (count > 0) code_.close();
  locals_.leave();
  code_.close();
  exits_.reachable = falls_through;
}

void Writer::emit(const ir::Emit& emit) {
  await_or_unwind(
      fmt::format("rt::emit({}, {})", values_.named_operand(emit.event).text, values_.site(emit.span)));
}

} // namespace collet::emit
