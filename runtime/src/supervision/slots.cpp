#include "supervision/slots.hpp"

#include "jobs/cancel.hpp"
#include "jobs/output.hpp"
#include "supervision/engine_state.hpp"

namespace collet::detail {

SlotPool& current_slot_pool() { return current_engine().slots().pool(); }

class SlotQueue::Lookout final : public Extension {
public:
  explicit Lookout(SlotQueue& queue) : queue_(queue) {}

  void ended(Job& job, TaskState state) override {
    {
      const std::lock_guard guard(queue_.mutex_);
      queue_.lookout_ = {};
      const bool dismissed = job.cancellation.load(Order::relaxed) == CancelReason::Shutdown;
      if (!queue_.waiting_.empty() && !dismissed && state != TaskState::Failed) queue_.post_lookout();
    }
    if (state == TaskState::Failed) log_failure("cannot wait for the jobserver", outcome_of(job).error);
    queue_.engine_.daemon_ended();
  }

private:
  SlotQueue& queue_;
};

struct SlotQueue::Granted {
  SlotQueue& queue;
  SlotRequest& request;
  Site site;
  Wait wait{};

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    if (!wait.begin()) return false;
    {
      const std::lock_guard guard(queue.mutex_);
      if (request.state == SlotRequest::State::granted) return false;
      request.waker = wait.open("a job slot", site);
    }
    return wait.park();
  }
  bool await_resume() noexcept {
    const std::lock_guard guard(queue.mutex_);
    request.waker = {};
    return wait.end() != Wait::cancelled;
  }
};

SlotPool& SlotQueue::pool() {
  std::call_once(pool_once_, [this] { pool_.reset(make_slot_pool(slots_)); });
  return *pool_;
}

void SlotQueue::request(SlotRequest& request) {
  const std::lock_guard guard(mutex_);
  if (request.state != SlotRequest::State::unmade) return;
  if (waiting_.empty() && pool().try_acquire()) {
    request.state = SlotRequest::State::granted;
    return;
  }
  request.state = SlotRequest::State::waiting;
  request.arrival = ++arrivals_;
  waiting_.insert(&request);
  if (lookout_.get() == nullptr) post_lookout();
}

Async<Unit> SlotQueue::wait(SlotRequest& request, Site site) {
  Granted granted{*this, request, site};
  const bool has_slot = co_await granted;
  co_return has_slot ? Result<Unit>{} : fail(Error::unwind());
}

void SlotQueue::withdraw(SlotRequest& request) {
  const std::lock_guard guard(mutex_);
  const SlotRequest::State state = std::exchange(request.state, SlotRequest::State::unmade);
  if (state == SlotRequest::State::waiting)
    waiting_.erase(&request);
  else if (state == SlotRequest::State::granted && !waiting_.empty())
    grant_first();
  else if (state == SlotRequest::State::granted)
    pool().release();
  if (waiting_.empty() && lookout_.get() != nullptr)
    Canceller().cancel_job(*lookout_.get(), CancelReason::Requested);
}

/// If the task has just been cancelled, it passes the slot on when it ends.
void SlotQueue::grant_first() {
  SlotRequest& request = *waiting_.extract(waiting_.begin()).value();
  request.state = SlotRequest::State::granted;
  if (request.waker && request.waker.claim()) request.waker.wake();
}

void SlotQueue::post_lookout() {
  Async<Unit> call = look_out();
  lookout_ = engine_.start_daemon(call, nullptr, new Lookout(*this), {.internal = true});
}

Async<Unit> SlotQueue::look_out() {
  for (;;) {
    Async<Unit> availability = pool().availability();
    Result<Unit> available = co_await std::move(availability);
    const std::lock_guard guard(mutex_);
    while (available.is_ok() && !waiting_.empty() && pool().try_acquire()) grant_first();
    if (!available.is_ok() || waiting_.empty()) co_return available;
  }
}

} // namespace collet::detail
