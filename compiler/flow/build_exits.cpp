// Cleanup. An exit is an edge into the innermost frame; when a frame closes, its cleanup is built once for
// each destination, and leads on into the frame below.

#include "base/limits.hpp"
#include "flow/builder.hpp"

#include <algorithm>

namespace collet::flow {
namespace {

/// Inside this many defers, all destinations share one copy of a further defer, or the copies would multiply.
constexpr std::size_t copied_defer_depth = 2;

} // namespace

/// The block through which the innermost frame is left for this destination. None if nothing cares.
BlockId Builder::entry_for(Exit exit) {
  if (exit.kind == ExitKind::panic && pending_defers_.empty()) return none;
  Frame& top = frames_.back();
  PendingExits& exits = top.scope && !exit.has_waited ? top.exits_before_wait : top.exits;
  const auto* const found = std::ranges::find(exits, exit, &PendingExit::exit);
  if (found != exits.end()) return found->block;
  // Each of these gets its own copy of all the cleanup that it passes.
  const auto is_held = [](const PendingExit& other) { return other.exit.held != nullptr; };
  if (exit.held && (has_too_many_exits_ || std::ranges::count_if(exits, is_held) >= limits::held_returns)) {
    if (!std::exchange(has_too_many_exits_, true)) misuse_.too_many_held_returns(*exit.held->front().after);
    return none;
  }
  return exits.emplace_back(PendingExit{exit, new_block()}).block;
}

void Builder::leave(Exit exit, Reason reason, Span span) {
  fork(exit, reason, span);
  current_ = none;
}

void Builder::fork(Exit exit, Reason reason, Span span) {
  if (current_ != none) connect(entry_for(exit), reason, span);
}

/// A panic matters only to the defers that it runs.
void Builder::fork_panic() {
  if (pending_defers_.empty() || !has_new_state_) return;
  fork({.kind = ExitKind::panic}, Reason::plain, {});
  has_new_state_ = false;
}

void Builder::fork_unwinding(Span span) {
  if (statement_->exits.has(ExitKind::task_failure))
    fork({.kind = ExitKind::task_failure}, Reason::value_fails, span);
  if (statement_->exits.has(ExitKind::cancellation))
    fork({.kind = ExitKind::cancellation}, Reason::cancelled, span);
}

/// Adds a path on which `exit` is abandoned, with any value that it returns.
void Builder::replace(const Exit& exit, BlockId to, Reason reason, Span span) {
  if (exit.kind != ExitKind::success || slot(result_).duty == Duty::none) {
    connect(to, reason, span);
    return;
  }
  const BlockId from = current_;
  const BlockId dropping = new_block();
  go(dropping, reason, span);
  start(dropping);
  lose(result_, Loss::replaced, span, ExitKind::error);
  go(to);
  current_ = from;
}

void Builder::wait_for_tasks(const OpenScope& scope, const Exit& exit) {
  if (current_ == none) return;
  emit({.action = Action::clear, .exit = exit.kind, .slot = scope.slot, .span = {}, .steps = {}});
  if (exit.kind == ExitKind::panic) return;
  const ir::Parallel& statement = *scope.statement;
  const Span span = statement.body.span.last_character();
  if (statement.exits.has(ExitKind::error))
    replace(exit, entry_for({.kind = ExitKind::error, .has_waited = true}), Reason::task_fails, span);
  if (statement.exits.has(ExitKind::cancellation))
    replace(exit, entry_for({.kind = ExitKind::cancellation, .has_waited = true}), Reason::cancelled, span);
  fork({.kind = ExitKind::panic, .has_waited = true}, Reason::plain, {});
}

void Builder::wait_in_top_frame() {
  if (frames_.back().exits_before_wait.empty()) return;
  const BlockId falling = current_;
  for (PendingExit pending : std::exchange(frames_.back().exits_before_wait, {})) {
    start(pending.block);
    wait_for_tasks(*frames_.back().scope, pending.exit);
    pending.exit.has_waited = true;
    leave(pending.exit);
  }
  current_ = falling;
}

/// Removes the top frame. `pass` builds its cleanup for one destination, and may end the path there.
void Builder::close_frame(llvm::function_ref<void(Exit&)> pass, Exit fall) {
  wait_in_top_frame();
  PendingExits exits = std::move(frames_.back().exits);
  frames_.pop_back();
  const BlockId falling = current_;
  for (PendingExit& pending : exits) {
    start(pending.block);
    pass(pending.exit);
    leave(pending.exit);
  }
  current_ = falling;
  has_new_state_ = true;
  if (current_ != none) pass(fall);
}

void Builder::close_frames(std::size_t depth, Span end, Exit fall) {
  while (frames_.size() > depth) {
    if (frames_.back().defer) {
      close_defer(fall);
      continue;
    }
    const auto locals = std::move(frames_.back().locals);
    close_frame(
        [&](const Exit& exit) {
          for (auto local = locals.rbegin(); local != locals.rend(); ++local)
            end_local(*local, end, exit.kind);
        },
        fall);
  }
}

void Builder::close_target(const ir::Statement& target, BlockId after, BlockId head) {
  close_frame([&](const Exit& exit) {
    if (exit.kind == ExitKind::fall) go(head == none ? after : head);
    if (exit.target == &target) go(exit.kind == ExitKind::next_round ? head : after);
  });
  start(after);
}

void Builder::close_defer(Exit fall) {
  wait_in_top_frame();
  const ir::Defer& defer = *frames_.back().defer;
  const OpenScope* scope = frames_.back().scope;
  pending_defers_.pop_back();
  if (scope) closing_scopes_.push_back(scope->slot);
  if (running_defers_.size() < copied_defer_depth) {
    close_frame([&](Exit& exit) { pass_defer(defer, exit); }, fall);
  } else {
    const BlockId shared = new_block();
    std::vector<Exit> sharers;
    close_frame(
        [&](Exit& exit) {
          if (defer.only_on_failure && !exit.is_failure()) return pass_defer(defer, exit);
          if (exit.kind == ExitKind::panic) emit(Action::forgive, operands_);
          sharers.push_back(exit);
          go(shared);
        },
        fall);
    const BlockId falling = current_;
    start(shared);
    Exit merged{.kind = defer.only_on_failure ? ExitKind::error : ExitKind::fall,
                .has_waited = fall.has_waited};
    pass_defer(defer, merged);
    const bool falls = !sharers.empty() && sharers.back().kind == ExitKind::fall;
    if (falls) sharers.pop_back();
    for (const Exit& exit : sharers) fork(exit, Reason::plain, {});
    if (!falls) current_ = falling;
  }
  if (scope) closing_scopes_.pop_back();
}

void Builder::pass_defer(const ir::Defer& defer, Exit& exit) {
  if (!defer.only_on_failure) {
    run_defer(defer, exit);
    if (defer.exits.has(ExitKind::returned_error) && !exit.is_failure() && current_ != none)
      replace(exit, entry_for({.kind = ExitKind::returned_error, .has_waited = exit.has_waited}),
              Reason::defer_fails, defer.span);
  } else if (exit.is_failure()) {
    pass_errdefer(defer, exit);
  } else {
    release_errdefer(defer, exit);
  }
}

void Builder::release_errdefer(const ir::Defer& defer, Exit& exit) {
  for (const ir::LocalId local : defer.consumes) emit(Action::release, local, defer.span);
  if (!exit.held) return;
  HeldParts still_held;
  for (const HeldPart& part : *exit.held) {
    if (part.after != &defer) {
      still_held.push_back(part);
      continue;
    }
    access(Access::move, part.local, defer.span);
    emit(Action::hand_over, result_, defer.span, part.local);
    // The wrapper may be linear itself, even if this part is `None`.
    if (part.is_wrapped) emit(Action::owe, result_, defer.span);
  }
  exit.held = intern(std::move(still_held));
}

const HeldParts* Builder::intern(HeldParts parts) {
  return parts.empty() ? nullptr : &*held_parts_.insert(std::move(parts)).first;
}

void Builder::pass_errdefer(const ir::Defer& defer, const Exit& exit) {
  const BlockId armed = new_block();
  const BlockId disarmed = new_block();
  const BlockId after = new_block();
  if (defer.can_disarm) connect(disarmed);
  go(armed);
  start(armed);
  for (const ir::LocalId local : defer.consumes) emit(Action::resume, local, defer.span);
  run_defer(defer, exit);
  go(after);
  start(disarmed);
  for (const ir::LocalId local : defer.consumes) emit(Action::skip, local, defer.span);
  go(after);
  start(after);
}

void Builder::run_defer(const ir::Defer& defer, const Exit& exit) {
  if (current_ == none) return;
  running_defers_.push_back(&defer);
  frames_.emplace_back();
  block(defer.body);
  running_defers_.pop_back();

  const BlockId after = new_block();
  close_frame([&](Exit& inner) {
    inner.has_waited = exit.has_waited;
    if (inner.kind == ExitKind::panic) return;
    // Any failure ends the body, but only an error takes the place of an exit, and of none that is failing.
    const bool replaces = inner.is_failure() && inner.kind != ExitKind::task_failure && !exit.is_failure();
    if (replaces) replace(exit, entry_for(inner), Reason::defer_fails, defer.span);
    go(replaces ? none : after);
  });
  start(after);
}

} // namespace collet::flow
