// A place in the task tree where events are received.
#pragma once

#include "jobs/environment.hpp"
#include "jobs/job.hpp"

#include <deque>
#include <list>
#include <memory>
#include <mutex>
#include <optional>

namespace collet::detail {

/// Emitters queue events here, and one task of the runtime's own, the courier, takes them to the sinks
/// one at a time. The courier belongs to a scope, so that scope ends only after the last event.
class EventListener final : public Environment {
public:
  /// Before anything can emit to it.
  void add(EventSink* sink);
  /// Starts the courier in `scope`, whose owner is the current task. It hears only listeners further out.
  void start_courier(ScopeZone& scope, Site site, JobTraits traits);

  bool listens_for(EventKind kind) const override;
  bool offer(const Event& event) override;
  void seal() override;

  /// Awaiting it gives false if the current task is cancelled, and true once the queue is short.
  struct Room;

private:
  struct Arrival;

  Async<Unit> run_courier(ScopeZone& scope, Site site);
  std::optional<Event> take();
  void wake_courier();

  /// Only the courier uses them after the start, and it drops them at its end.
  std::vector<std::unique_ptr<EventSink>> sinks_;
  std::vector<EventKind> kinds_;

  std::mutex mutex_;
  std::deque<Event> queue_;
  /// The tasks that wait for room.
  std::list<Waker> emitters_;
  Waker courier_;
  bool sealed_ = false;
};

} // namespace collet::detail
