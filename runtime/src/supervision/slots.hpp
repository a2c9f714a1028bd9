// The queue of `job: true` tasks that wait for a slot.
#pragma once

#include "collet/detail/scheduler/services.hpp"
#include "jobs/job.hpp"

#include <memory>
#include <mutex>
#include <set>

namespace collet::detail {

class EngineState;

/// One task's wish for a slot. Guarded by its queue's mutex.
struct SlotRequest {
  enum class State : u8 { unmade, waiting, granted };

  i64 priority = 0;
  u64 arrival = 0;
  State state = State::unmade;
  /// Set while the task waits.
  Waker waker;
};

/// Invariant: while a request waits, there is a lookout: a task that watches the pool for free slots.
class SlotQueue {
public:
  SlotQueue(EngineState& engine, usize slots) : engine_(engine), slots_(slots) {}

  SlotPool& pool();
  /// After the workers have ended.
  void close() { pool_.reset(); }

  /// Grants a slot at once if one is free and nobody waits. Harmless if the request was made already.
  void request(SlotRequest& request);
  /// Unwinds on cancellation.
  Async<Unit> wait(SlotRequest& request, Site site);
  /// Gives the slot to the best of those that wait, or else back to the pool; or ends the request.
  void withdraw(SlotRequest& request);

private:
  class Lookout;
  struct Granted;
  struct Precedes {
    bool operator()(const SlotRequest* left, const SlotRequest* right) const {
      return left->priority != right->priority ? left->priority > right->priority
                                               : left->arrival < right->arrival;
    }
  };

  void grant_first();
  void post_lookout();
  Async<Unit> look_out();

  EngineState& engine_;
  const usize slots_;
  std::once_flag pool_once_;
  std::unique_ptr<SlotPool> pool_;
  std::mutex mutex_;
  std::set<SlotRequest*, Precedes> waiting_;
  u64 arrivals_ = 0;
  JobReference lookout_;
};

} // namespace collet::detail
