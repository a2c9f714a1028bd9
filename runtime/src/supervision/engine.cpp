#include "collet/detail/values/hooks.hpp"
#include "jobs/cancel.hpp"
#include "jobs/output.hpp"
#include "streams/streams.hpp"
#include "supervision/engine_state.hpp"

namespace collet::detail {
namespace {

constexpr i64 daemon_grace = 5 * second;

/// How many forks lie between this process and the one that made the first engine.
u64 forks_so_far() {
  static AtomicCell<u64> forks;
  [[maybe_unused]] static const int registered =
      pthread_atfork(nullptr, nullptr, [] { forks.fetch_add(1, Order::relaxed); });
  return forks.load(Order::relaxed);
}

JobReference start_detached(RootScope& root, TaskBody body, Site site, Extension* extension,
                            JobTraits traits) {
  Job& job = make_job(body, site, Claim::possible, nullptr);
  job.extension = extension;
  job.traits = traits;
  job.traits.detached = true;
  attach(root.scope, job);
  if (!traits.internal) id_of(job);
  schedule(job);
  return JobReference(&job);
}

void cancel_all(RootScope& root) {
  Canceller canceller;
  const Locked guard(root.anchor.lock);
  canceller.cancel_from_outside(root.scope, CancelReason::Shutdown);
}

struct HostCall final : Extension {
  void ended(Job&, TaskState) override { doorbell.ring(); }

  Doorbell doorbell;
};

} // namespace

EngineState& current_engine() { return static_cast<EngineState&>(current_worker().scheduler); }

EngineState::EngineState(const Settings& settings)
    : Scheduler(settings), forks_at_start_(forks_so_far()), slots_(*this, settings.job_slots) {
  set_finalizer_failure_hook(
      [](const Error& failure) { log_failure("a guard's finalizer failed", failure); });
}

bool EngineState::is_inherited() const { return forks_at_start_ != forks_so_far(); }

JobReference EngineState::start_root(TaskBody body, Site site, Extension* extension) {
  return start_detached(roots_, body, site, extension, {});
}

JobReference EngineState::start_daemon(TaskBody body, Site site, Extension* extension, JobTraits traits) {
  live_daemons_.fetch_add(1, Order::relaxed);
  return start_detached(daemons_, body, site, extension, traits);
}

void EngineState::daemon_ended() {
  if (live_daemons_.fetch_sub(1, Order::acquire_release) == 1) doorbell_.ring(progress_news);
}

void EngineState::cancel_roots() { cancel_all(roots_); }

void EngineState::shut_down_for_daemon() {
  shut_down_by_daemon_.store(true, Order::release);
  cancel_roots();
}

void EngineState::dismiss_daemons() {
  cancel_all(daemons_);
  const Worker* worker = current_worker_if_any();
  if (worker == nullptr || &worker->scheduler != this || simulation() == nullptr) return;
  // Under `sim` the time is virtual. Real time counts as well, for a daemon that never suspends.
  grace_.engine = this;
  grace_.arm(deadline_after({daemon_grace}), [](Timer& timer) noexcept {
    EngineState& engine = *static_cast<GraceTimer&>(timer).engine;
    engine.crew().request_stop();
    engine.doorbell_.ring(progress_news);
  });
}

bool EngineState::await_daemons() {
  const i64 end = monotonic_time() + daemon_grace;
  while (live_daemons_.load(Order::acquire) != 0) {
    const i64 left = end - monotonic_time();
    if (left <= 0 || crew().is_stopping()) return live_daemons_.load(Order::acquire) == 0;
    on_news(doorbell_.wait(left));
  }
  return true;
}

Engine::Engine(const Settings& settings) : settings_(settings), state_(new EngineState(settings)) {}

Engine::~Engine() {
  EngineState* state = state_.load(Order::acquire);
  if (state->is_inherited()) return;
  state->dismiss_daemons();
  state->await_daemons();
  state->stop();
  delete state;
  dismiss_flusher();
}

EngineState& Engine::state_in_this_process() {
  EngineState* state = state_.load(Order::acquire);
  if (!state->is_inherited()) return *state;
  auto fresh = std::make_unique<EngineState>(settings_);
  if (state_.compare_exchange(state, fresh.get())) return *fresh.release();
  fresh->stop();
  return *state;
}

JobReference Engine::start_root(TaskBody body, Site site) {
  return state_in_this_process().start_root(body, site, new HostCall);
}

void RootTaskBase::cancel(const CancelReason& reason) const noexcept {
  Canceller().cancel_job(job(), reason);
}

Error RootTaskBase::wait_for_end() const {
  const Blocking blocking;
  while (static_cast<HostCall*>(job().extension)->doorbell.wait(forever) == 0) {
  }
  const TaskState state = state_of(job());
  if (state == TaskState::Completed) return {};
  return state == TaskState::Failed ? std::move(outcome_of(job()).error) : Error::unwind();
}

} // namespace collet::detail
