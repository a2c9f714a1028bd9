#include "ir/print.hpp"

#include "ir/parts.hpp"
#include "ir/print_values.hpp"

#include <array>
#include <fmt/format.h>
#include <unordered_map>

namespace collet::ir {
namespace {

constexpr std::array<std::string_view, 9> exit_names = {"fall",         "jump",         "next_round",
                                                        "success",      "error",        "returned_error",
                                                        "task_failure", "cancellation", "panic"};
/// Deeper statements are indented no further, which keeps the text linear in the program's size.
constexpr std::size_t deepest_indentation = 40;

std::string list_of(ExitSet exits) {
  std::vector<std::string_view> names;
  for (std::size_t kind = 0; kind < exit_names.size(); ++kind)
    if (exits.has(static_cast<ExitKind>(kind))) names.push_back(exit_names[kind]);
  return fmt::format("{}", fmt::join(names, ", "));
}

class Printer {
public:
  Printer(const Function& function, sema::Types& types, std::string& text)
      : function_(function), values_(function, types), text_(text) {}

  void run() {
    std::vector<std::string> parameters;
    for (LocalId id = 0; id < function_.parameter_count; ++id) parameters.push_back(values_.declaration(id));
    line(fmt::format("function {}({}) -> {}", name_of(function_), fmt::join(parameters, ", "),
                     sema::to_string(function_.result)));
    block(*function_.body);
    text_ += '\n';
  }

private:
  void line(const std::string& content) {
    text_.append(2 * std::min(depth_, deepest_indentation), ' ').append(content).append("\n");
  }

  /// `#3`: the statements that others name are numbered as they come up.
  std::string label(const Statement* statement) {
    return fmt::format("#{}", labels_.try_emplace(statement, labels_.size() + 1).first->second);
  }

  /// What follows a wait depends on the defers so far, so that is named too.
  std::string step(const Cleanup* cleanup) {
    constexpr std::array<std::string_view, 4> names = {"defer", "wait", "end", "end"};
    if (!cleanup) return "out";
    const std::string text =
        std::string(names[static_cast<std::size_t>(cleanup->kind)]) + label(cleanup->owner);
    return cleanup->kind == CleanupKind::wait ? text + ", " + step(cleanup->next) : text;
  }

  void block(const Block& body, const std::string& heading = "") {
    if (!heading.empty()) line(heading);
    ++depth_;
    for (const Statement* each : body.statements) {
      // A defer directly in a parallel block runs after the wait.
      const Cleanup* then = each->cleanup;
      const bool follows_wait = each->kind == Kind::defer && then && then->kind == CleanupKind::wait &&
                                &then->owner->as<Parallel>().body == &body;
      statement(*each, follows_wait ? then->next : then);
    }
    --depth_;
  }

  /// A statement that is a step of cleanup tells where exits go after it.
  void statement(const Statement& next, const Cleanup* then) {
    std::string text = head(next);
    const bool is_step =
        next.kind == Kind::defer || next.kind == Kind::parallel || next.kind == Kind::timeout;
    if (!next.exits.empty()) text += "  ; exits " + list_of(next.exits);
    if (is_step || (!next.exits.empty() && then)) text += "  ; then " + step(then);
    line(text);
    if (const auto* branch = next.get<Branch>()) {
      block(branch->then);
      if (!branch->otherwise.statements.empty()) block(branch->otherwise, "else");
    } else if (const auto* scope = next.get<Parallel>()) {
      block(scope->body);
      if (scope->errors != no_local) block(scope->handler, "on fail " + values_.declaration(scope->errors));
    } else if (const auto* timed = next.get<Timeout>()) {
      block(timed->body);
      block(timed->handler, "on timeout");
    } else if (const auto* select = next.get<Select>()) {
      for (const SelectArm& arm : select->arms)
        block(arm.body,
              fmt::format("arm {} = {}", values_.declaration(arm.result), values_.value(arm.operation)));
      if (select->otherwise) block(*select->otherwise, "else");
    } else {
      for_each_block(next, [&](const Block& body) { block(body); });
    }
  }

  std::string head(const Statement& next) {
    using fmt::format;
    switch (next.kind) {
    case Kind::declare: return values_.declaration(introduced_by(next));
    case Kind::define:
      return values_.declaration(introduced_by(next)) + " = " + values_.value(*value_of(next));
    case Kind::assign:
      return values_.place(next.as<Assign>().place) + " := " + values_.value(*value_of(next));
    case Kind::rebind:
      return format("rebind {} to {}", values_.local(next.as<Rebind>().local),
                    values_.operand(next.as<Rebind>().target));
    case Kind::lend:
      return format("lend {} as {}", values_.place(next.as<Lend>().target.place),
                    values_.local(next.as<Lend>().local));
    case Kind::evaluate: return values_.value(*value_of(next));
    case Kind::expire: return "expire " + values_.local(ended_by(next));
    case Kind::dissolve: return "dissolve " + values_.local(ended_by(next));
    case Kind::nested: return "block" + label(&next);
    case Kind::branch: return "if " + values_.test(next.as<Branch>().test);
    case Kind::loop: return "loop" + label(&next);
    case Kind::for_range: {
      const auto& loop = next.as<ForRange>();
      return format("for{} {} in {} {} {}", label(&next), values_.declaration(loop.counter),
                    values_.operand(loop.low), loop.inclusive ? "..=" : "..", values_.operand(loop.high));
    }
    case Kind::for_each:
      return format("for{} {} in {}", label(&next), values_.declaration(next.as<ForEach>().element),
                    values_.operand(next.as<ForEach>().subject));
    case Kind::jump:
      return (next.as<Jump>().is_continue ? "continue " : "leave ") + label(next.as<Jump>().target);
    case Kind::return_from: return return_head(next.as<Return>());
    case Kind::fail: return "fail " + operands(next);
    case Kind::unreachable: return "unreachable";
    case Kind::defer:
      return format("{}{}{}", next.as<Defer>().only_on_failure ? "errdefer" : "defer", label(&next),
                    next.as<Defer>().starts_disarmed ? " disarmed" : "");
    case Kind::disarm:
      return (next.as<Disarm>().rearms ? "arm " : "disarm ") + label(next.as<Disarm>().defer);
    case Kind::deferred_error: return "deferred_error " + operands(next);
    case Kind::parallel: return parallel_head(next.as<Parallel>());
    case Kind::spawn: return spawn_head(next.as<Spawn>());
    case Kind::await:
      return format("{} := await {}", values_.local(next.as<Await>().destination),
                    values_.local(next.as<Await>().source));
    case Kind::timeout:
      return format("timeout{} {}  ; stops {}", label(&next), operands(next),
                    list_of(next.as<Timeout>().stops));
    case Kind::daemon:
      return format("{}daemon {}({})", destination(next.as<Daemon>().destination),
                    name_of(*next.as<Daemon>().callee.function), operands(next));
    case Kind::select: return "select";
    case Kind::guarded:
      return next.as<Guarded>().guard == syntax::GuardKind::shield     ? "shield"
             : next.as<Guarded>().guard == syntax::GuardKind::blocking ? "blocking"
                                                                       : "unsafe";
    case Kind::with_context: return "with_context " + operands(next);
    case Kind::set_context:
      return format("set_context {} {}", next.as<SetContext>().binding.name, operands(next));
    case Kind::emit: break;
    }
    return "emit " + operands(next);
  }

  [[nodiscard]] std::string operands(const Statement& next, std::size_t skipped = 0) const {
    std::string text;
    const Parts parts = parts_of(next);
    for (const Operand* each : std::span(parts.operands).subspan(skipped))
      text += (text.empty() ? "" : ", ") + values_.operand(*each);
    return text;
  }

  [[nodiscard]] std::string destination(LocalId local) const {
    return local == no_local ? "" : values_.local(local) + " := ";
  }

  std::string return_head(const Return& exit) {
    std::string text = "return " + values_.operand(exit.value);
    for (const LatePart& part : exit.late_parts)
      text += fmt::format(", then {} after {}", values_.operand(part.source), label(part.after));
    return exit.waiting_scopes == 0 ? text : fmt::format("{}, waiting for {}", text, exit.waiting_scopes);
  }

  std::string parallel_head(const Parallel& scope) {
    std::string text = fmt::format("parallel{} {}", label(&scope),
                                   sema::policy_names[static_cast<std::size_t>(scope.policy)]);
    if (scope.limit) text += " limit " + values_.operand(*scope.limit);
    for (const Listener& listener : scope.listeners)
      text += " listener " + values_.call(listener.callee, listener.captures);
    return text + "  ; stops " + list_of(scope.stops);
  }

  std::string spawn_head(const Spawn& spawn) {
    const std::string options = operands(spawn, spawn.arguments.size());
    return fmt::format("{}spawn {} in {}{}{}", destination(spawn.destination),
                       values_.call(spawn.callee, spawn.arguments), label(spawn.scope),
                       options.empty() ? "" : " with ", options);
  }

  const Function& function_;
  ValuePrinter values_;
  std::string& text_;
  std::unordered_map<const Statement*, std::size_t> labels_;
  std::size_t depth_ = 0;
};

} // namespace

std::string print(const Program& program) {
  std::string text;
  for (const Function& function : program.functions)
    if (function.body && !function.source->module->is_standard)
      Printer(function, program.checked->types, text).run();
  return text;
}

} // namespace collet::ir
