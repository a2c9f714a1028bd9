// What a task inherits from where it was started: context values and event listeners.
#pragma once

#include "collet/detail/jobs/context_value.hpp"
#include "collet/detail/jobs/event.hpp"
#include "jobs/log_line.hpp"

#include <vector>

namespace collet::detail {

/// A counted link in a chain that runs outwards. It does not change once a task can reach it.
/// A task that uses neither feature has no chain.
class Environment {
public:
  Environment() = default;
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  virtual ~Environment() = default;

  virtual ContextValue* value() { return nullptr; }
  virtual bool listens_for(EventKind) const { return false; }
  /// Queues an event that it listens for, without waiting, unless it is too late for that.
  virtual void offer(const Event&, const HeldLogLine&) {}
  /// No task is left that could emit to it.
  virtual void seal() {}

  /// Counted.
  Environment* outer = nullptr;
  /// Whether this link or an outer one listens for `TaskChanged`.
  bool hears_task_changes = false;
  AtomicCell<usize> references{1};
};

inline Environment* share(Environment* environment) noexcept {
  if (environment != nullptr) environment->references.fetch_add(1, Order::relaxed);
  return environment;
}
void release(Environment* environment) noexcept;

/// The current task's chain, or outside a task that of the thread.
Environment*& current_environment() noexcept;

/// Puts `link` at the head of a chain, which takes over its count.
void push_environment(Environment*& chain, Environment& link) noexcept;
void pop_environment(Environment*& chain) noexcept;

/// The values that no inner one of the same name hides, outermost first.
std::vector<ContextValue*> visible_context(Environment* environment);

bool is_heard(Environment* environment, EventKind kind);
void offer_event(Environment* environment, const Event& event, const HeldLogLine& line = {});

} // namespace collet::detail
