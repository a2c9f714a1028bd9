#include "ir/mark_exits.hpp"

#include "ir/parts.hpp"

#include <algorithm>

namespace collet::ir {
namespace {

/// Whether it is a call that propagates an effect parameter's errors, as `check` would.
bool propagates(const Value& value) {
  return is_call(value) && std::ranges::any_of(value.effects->open(), [&](Type open) {
           return sema::has_member(value.effects->errors(), open);
         });
}

} // namespace

class ExitMarker::Walk {
public:
  Walk(ExitMarker& marker, Function& function)
      : marker_(marker), function_(function), types_(marker.program_.checked->types) {}

  bool run() {
    block(*function_.body, {});
    return is_final_;
  }

private:
  /// Where a statement stands.
  struct Position {
    const Cleanup* cleanup = nullptr;
    bool is_cancellable = true;
    bool is_shielded = false; ///< somewhere outside, even if a scope inside that can cancel again
    bool is_in_defer = false;
    const Parallel* scope = nullptr;
    std::uint32_t depth = 0; ///< of scopes of either kind
  };

  const Cleanup* step(CleanupKind kind, const Statement& owner, const Cleanup* next) {
    const Defer* later = next ? next->next_defer : nullptr;
    return marker_.program_.arena->make<Cleanup>(
        Cleanup{kind, &owner, next, kind == CleanupKind::defer ? &owner.as<Defer>() : later});
  }

  /// The defers directly in the block of `scope` run after its wait.
  void block(const Block& body, Position at, const Parallel* scope = nullptr) {
    const Cleanup* after_wait = at.cleanup;
    if (scope) at.cleanup = step(CleanupKind::wait, *scope, after_wait);
    for (Statement* each : body.statements) {
      each->cleanup = at.cleanup;
      each->exits = {};
      auto* deferred = each->get<Defer>();
      if (!deferred) {
        statement(*each, at);
        continue;
      }
      defer(*deferred, at, after_wait);
      at.cleanup = after_wait = step(CleanupKind::defer, *each, after_wait);
      if (scope) at.cleanup = step(CleanupKind::wait, *scope, after_wait);
    }
  }

  void statement(Statement& next, const Position& at) {
    switch (next.kind) {
    case Kind::define:
    case Kind::assign:
    case Kind::evaluate: return call(next, *value_of(next), at);
    case Kind::jump:
      return next.exits.add(next.as<Jump>().is_continue ? ExitKind::next_round : ExitKind::jump);
    case Kind::return_from: return next.exits.add(ExitKind::success);
    case Kind::fail: return fail(next.as<Fail>(), at);
    case Kind::parallel: return parallel(next.as<Parallel>(), at);
    case Kind::timeout: return timeout(next.as<Timeout>(), at);
    case Kind::await: end_block_of(next.as<Await>().scope, next); break;
    default: break;
    }
    next.exits.add(ExitKind::cancellation, at.is_cancellable && waits(next));
    Position inside = at;
    if (const auto* guarded = next.get<Guarded>(); guarded && guarded->guard == syntax::GuardKind::shield)
      shield(inside);
    for_each_block(next, [&](const Block& body) { block(body, inside); });
  }

  static void shield(Position& at) {
    at.is_cancellable = false;
    at.is_shielded = true;
  }

  /// Without a scope, the failure goes to the caller.
  void end_block_of(const Parallel* scope, Statement& next) {
    next.exits.add(ExitKind::task_failure);
    reach_ = std::min(reach_, scope ? depths_.at(scope) : 0);
  }

  bool has_linear_locals() {
    if (!has_linear_locals_)
      has_linear_locals_ = std::ranges::any_of(function_.locals, [&](const Local& local) {
        return local.storage != Storage::shared && types_.is_linear(local.type);
      });
    return *has_linear_locals_;
  }

  void call(Statement& next, const Value& value, const Position& at) {
    next.exits.add(ExitKind::error, propagates(value));
    if (!can_unwind(value)) return;
    next.exits.add(ExitKind::cancellation, at.is_cancellable);
    const Function* callee = value.operation == Operation::call ? value.callee.function : nullptr;
    if (callee && callee->source->is_intrinsic()) return;
    if (callee && !at.scope && !at.is_in_defer && !marker_.is_settled_)
      marker_.callers_[callee].push_back(&function_);
    if (!at.is_shielded) return;
    if (!has_linear_locals()) return end_block_of(nullptr, next);
    if (!callee) return;
    is_final_ &= marker_.is_settled_;
    if (marker_.relays_.contains(callee)) end_block_of(at.scope, next);
  }

  /// A channel's `Cancelled` means that this code is being cancelled, and not that another task was.
  [[nodiscard]] bool may_be_of_a_task(Type errors) const {
    const sema::Prelude& prelude = marker_.program_.checked->prelude;
    const std::vector<Type> members = sema::members(errors);
    const auto has = [&](const sema::TypeDeclaration* error) {
      return std::ranges::any_of(members, [&](Type member) { return member->is(error); });
    };
    return has(prelude.cancelled) && (members.size() == 1 || has(prelude.panicked));
  }

  void fail(Fail& failure, const Position& at) {
    failure.exits.add(failure.is_return ? ExitKind::returned_error : ExitKind::error);
    if (failure.conversions.empty()) return;
    failure.exits.add(ExitKind::cancellation, at.is_cancellable);
    if (!may_be_of_a_task(failure.error.type)) return;
    end_block_of(at.scope, failure);
    if (!at.scope) marker_.relays_.insert(&function_);
  }

  void defer(Defer& deferred, Position at, const Cleanup* next) {
    deferred.exits.add(ExitKind::returned_error, deferred.can_fail && !deferred.only_on_failure);
    at.cleanup = step(CleanupKind::defer_end, deferred, next);
    at.is_in_defer = true;
    shield(at);
    const std::uint32_t reach = reach_;
    block(deferred.body, at);
    reach_ = reach;
  }

  /// Marks the body of a scope, and gives the kinds of unwinding that go no further.
  ExitSet enclose(const Statement& scope, const Block& body, Position at) {
    const bool was_cancellable = std::exchange(at.is_cancellable, true);
    const auto* parallel = scope.get<Parallel>();
    at.cleanup = step(CleanupKind::scope_end, scope, at.cleanup);
    ++at.depth;
    if (parallel) depths_[at.scope = parallel] = at.depth;
    const std::uint32_t outer_reach = std::exchange(reach_, nowhere);
    block(body, at, parallel);
    if (at.is_shielded && !has_linear_locals()) reach_ = 0;
    ExitSet stopped;
    stopped.add(ExitKind::cancellation, !was_cancellable);
    stopped.add(ExitKind::task_failure, reach_ >= at.depth);
    reach_ = std::min(reach_, outer_reach);
    return stopped;
  }

  void parallel(Parallel& scope, const Position& at) {
    scope.exits.add(ExitKind::error, scope.tasks_can_fail || scope.errors != no_local);
    scope.exits.add(ExitKind::cancellation, at.is_cancellable);
    scope.stops = enclose(scope, scope.body, at);
    scope.stops.add(ExitKind::error, scope.errors != no_local);
    block(scope.handler, at);
  }

  void timeout(Timeout& scope, const Position& at) {
    scope.stops = enclose(scope, scope.body, at);
    block(scope.handler, at);
  }

  static constexpr std::uint32_t nowhere = ~std::uint32_t{0};

  ExitMarker& marker_;
  Function& function_;
  sema::Types& types_;
  std::unordered_map<const Parallel*, std::uint32_t> depths_;
  /// The depth of the outermost scope whose block a task's failure may end, from the statements of the
  /// innermost scope so far. The caller's is 0.
  std::uint32_t reach_ = nowhere;
  std::optional<bool> has_linear_locals_;
  bool is_final_ = true;
};

bool ExitMarker::mark(Function& function) { return Walk(*this, function).run(); }

void ExitMarker::settle() {
  is_settled_ = true;
  for (std::vector<const Function*> pending(relays_.begin(), relays_.end()); !pending.empty();) {
    const std::vector<const Function*>& callers = callers_[pending.back()];
    pending.pop_back();
    for (const Function* caller : callers)
      if (relays_.insert(caller).second) pending.push_back(caller);
  }
}

} // namespace collet::ir
