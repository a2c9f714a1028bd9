// A place in the task tree where events are received.
#pragma once

#include "collet/detail/supervision/events.hpp"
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
/// A stream's events pass the courier by while they fit in the channel, so whoever joins the task finds them
/// there.
class EventListener final : public Environment {
public:
  /// Before anything can emit to it.
  void add(EventSink* sink);
  /// Starts the courier in `scope`, whose owner is the current task. It hears only listeners further out.
  void start_courier(ScopeZone& scope, Site site, JobTraits traits);

  bool listens_for(EventKind kind) const override;
  void offer(const Event& event, const HeldLogLine& line) override;
  void seal() override;
  /// Seals a stream, and closes its channel at once unless events are still on their way.
  void end_stream();

  /// Awaiting it gives false if the current task is cancelled, and true once the queue is short.
  struct Room;

private:
  struct Arrival;
  struct Parcel {
    Event event;
    HeldLogLine line;
  };

  Async<Unit> run_courier(ScopeZone& scope, Site site);
  std::optional<Parcel> take();
  void wake_courier();
  bool is_idle() const { return queue_.empty() && !courier_is_busy_; }

  /// The courier uses them while it is busy, and drops them at its end. Others may while idle, with the
  /// mutex.
  std::vector<std::unique_ptr<EventSink>> sinks_;
  std::vector<EventKind> kinds_;

  std::mutex mutex_;
  std::deque<Parcel> queue_;
  usize queued_bytes_ = 0;
  bool has_overflowed_ = false;
  /// The tasks that wait for room.
  std::list<Waker> emitters_;
  Waker courier_;
  bool sealed_ = false;
  bool courier_is_busy_ = false;
};

} // namespace collet::detail
