// Defers, timeouts, and the blocks that hold a guard. All the defers of a block share one `try`, so that
// their number does not add to the depth of the C++.

#include "emit/writer.hpp"

#include <algorithm>
#include <ranges>

namespace collet::emit {

using ir::Kind;

std::string Writer::declare_exit() {
  std::string name = locals_.fresh("exit");
  code_.line("rt::Exit {};", name);
  return name;
}

/// Declares, ahead of the `try`, the defers' flags and the locals that the cleanup needs.
Writer::Deferred Writer::hoist(Statements list, bool is_parallel) {
  const auto is_defer = [](const ir::Statement* next) { return next->kind == Kind::defer; };
  const auto defers_end = std::ranges::find_if(std::views::reverse(list), is_defer).base();
  Deferred deferred;
  bool is_certain = true;
  for (auto next = list.begin(); next != list.end(); ++next) {
    if (const auto* defer = (*next)->get<ir::Defer>()) {
      std::string& flag = armed_[defer];
      if (!is_certain || defer->can_disarm) {
        flag = locals_.fresh("armed");
        code_.line("bool {} = false;", flag);
      }
      deferred.push_back(defer);
      continue;
    }
    is_certain = false;
    const ir::LocalId local = introduced_by(**next);
    if (local == ir::no_local || folding_.is_folded(local) || locals_.is_left_out(local)) continue;
    const ir::Local& declared = subject_.function.locals[local];
    const bool is_spent = declared.name.empty() && declared.role == ir::Role::plain &&
                          (declared.is_operand || subject_.type_of(local)->is_scalar()) &&
                          !folding_.is_lent_mutably(local);
    if (is_parallel ? declared.outlives_wait : next < defers_end && !is_spent) {
      locals_.declare(local);
      deferred.push_back(*next);
    }
  }
  return deferred;
}

void Writer::set_armed(const ir::Defer& defer, bool is_armed) {
  reached_.insert(&defer);
  const std::string& flag = armed_.at(&defer);
  if (!flag.empty()) code_.line("{} = {};", flag, is_armed);
}

void Writer::run_defer(const ir::Defer& defer, const Exits::Cleanup& cleanup,
                       const std::string& catching_scope) {
  std::vector<std::string> conditions;
  if (!armed_.at(&defer).empty()) conditions.push_back(armed_.at(&defer));
  if (defer.only_on_failure)
    conditions.push_back(
        fmt::format(fmt::runtime(catching_scope.empty() ? "{}.failed()" : "({}.failed() || {}.caught())"),
                    cleanup.exit, catching_scope));
  code_.at(defer.span);
  if (!conditions.empty()) code_.open(fmt::format("if ({})", fmt::join(conditions, " && ")));
  const std::string may_fail = catching_scope.empty() ? "true" : "!" + catching_scope + ".caught()";
  exits_.begin_protection({Exits::CleanupKind::defer_body, cleanup.exit, may_fail, "", {}});
  code_.line("const rt::Shield {};", locals_.fresh("shield"));
  block(defer.body, nullptr);
  exits_.end_protection();
  if (!conditions.empty()) code_.close();
}

/// `catching_scope` names the scope if it has an `on fail`, whose closing wait hides the block's failure.
void Writer::run_defers(const Deferred& deferred, Exits::Cleanup& cleanup,
                        const std::string& catching_scope) {
  for (const ir::Statement* step : std::views::reverse(deferred)) {
    const auto* defer = step->get<ir::Defer>();
    if (defer == nullptr) {
      drop(introduced_by(*step));
    } else if (reached_.contains(defer)) {
      run_defer(*defer, cleanup, catching_scope);
      exits_.store_returns_after(*defer, cleanup);
    } else if (!armed_.at(defer).empty()) {
      code_.line("static_cast<void>({});", armed_.at(defer));
    }
  }
  code_.at(block_end_);
}

void Writer::defer_region(Statements list) {
  const std::string exit = declare_exit();
  const Deferred deferred = hoist(list, false);
  exits_.begin_protection({Exits::CleanupKind::plain, exit, "", "", {}});
  statements(list, nullptr);
  const bool falls_through = exits_.reachable;
  code_.at(block_end_);
  Exits::Cleanup cleanup = exits_.end_protection();
  run_defers(deferred, cleanup, "");
  exits_.resume(cleanup, falls_through);
}

/// After a scope that the IR lets nothing unwind out of.
void Writer::seal(ir::ExitSet stops, const std::string& exit, Span span) {
  if (stops.has(ir::ExitKind::cancellation) && stops.has(ir::ExitKind::task_failure))
    code_.line("{0}.error = rt::sealed(std::move({0}.error), {1});", exit, values_.site(span));
}

void Writer::timeout(const ir::Timeout& scope) {
  code_.open();
  locals_.enter();
  const std::string name = locals_.fresh("timeout");
  code_.line("rt::Timeout {}({}, {});", name, values_.operand(scope.duration).text, values_.site(scope.span));
  const std::string exit = declare_exit();
  exits_.begin_protection({Exits::CleanupKind::plain, exit, "", "", {}});
  block(scope.body, nullptr);
  const bool falls_through = exits_.reachable;
  const Exits::Cleanup cleanup = exits_.end_protection();
  code_.open(fmt::format("if ({}.close({}))", name, exit));
  exits_.drop_replaced_return(cleanup);
  block(scope.handler, nullptr);
  code_.close();
  seal(scope.stops, exit, scope.span);
  exits_.resume(cleanup, falls_through || exits_.reachable);
  locals_.leave();
  code_.close();
}

void Writer::guarded(const ir::Guarded& guarded) {
  code_.open();
  locals_.enter();
  if (guarded.guard == syntax::GuardKind::shield) code_.line("const rt::Shield {};", locals_.fresh("shield"));
  if (guarded.guard == syntax::GuardKind::blocking)
    code_.line("const rt::Blocking {}({});", locals_.fresh("blocking"), values_.site(guarded.span));
  if (guarded.guard == syntax::GuardKind::blocking && subject_.unit.table.is_test_build())
    code_.line("const rt::Uninterrupted {};", locals_.fresh("uninterrupted"));
  block(guarded.body, nullptr);
  locals_.leave();
  code_.close();
}

void Writer::with_context(const ir::WithContext& with) {
  code_.open();
  locals_.enter();
  const std::string name = locals_.fresh("context");
  code_.line("rt::ContextScope {};", name);
  for (const ir::ContextBinding& binding : with.bindings) {
    const std::string key =
        binding.variable != nullptr ? subject_.unit.context_key(*binding.variable) : quoted(binding.name);
    code_.line("{}.bind({}, {});", name, key, values_.operand(binding.value).text);
  }
  code_.line("{}.enter();", name);
  block(with.body, nullptr);
  locals_.leave();
  code_.close();
}

} // namespace collet::emit
