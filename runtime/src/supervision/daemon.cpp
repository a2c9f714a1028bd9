#include "collet/detail/supervision/daemon.hpp"

#include "collet/detail/values/errors.hpp"
#include "collet/detail/values/format.hpp"
#include "jobs/cancel.hpp"
#include "jobs/output.hpp"
#include "supervision/engine_state.hpp"

#include <array>
#include <deque>

namespace collet::detail {
namespace {

/// The recent restarts of one daemon.
class Restarts {
public:
  bool admit(const CrashPolicy& policy) {
    if (!policy.limited) return true;
    const i64 time = now().nanoseconds;
    while (!times_.empty() && time - times_.front() > policy.within.nanoseconds) times_.pop_front();
    if (static_cast<i64>(times_.size()) >= policy.max) return false;
    times_.push_back(time);
    return true;
  }

  /// None at first. It grows while the daemon keeps crashing at once, so that such a loop neither takes
  /// a core nor stops the clock of `sim`.
  Duration pause_after(i64 run_time) {
    constexpr i64 free_restarts = 16;
    streak_ = run_time >= millisecond ? 0 : streak_ + 1;
    return {streak_ <= free_restarts ? 0 : std::min(streak_ * microsecond, second)};
  }

private:
  std::deque<i64> times_;
  i64 streak_ = 0;
};

Async<CrashAction> consult(const CrashPolicy& policy, Error crash, Site site) {
  if (!policy.handler) co_return Result<CrashAction>::ok(policy.action);
  Async<CrashAction> call = policy.handler(crash.is_panic() ? crash.panic_message() : to_string(crash));
  Result<CrashAction> answer = co_await call.at(site);
  if (answer.is_ok()) co_return answer;
  if (!answer.error.is_unwind()) log_failure("a daemon's crash handler failed", answer.error);
  co_return Result<CrashAction>::ok(CrashAction::Ignore);
}

Async<Unit> supervise(CrashPolicy policy, std::unique_ptr<DaemonBody> body, Site site) {
  for (Restarts restarts;;) {
    const i64 start = now().nanoseconds;
    Async<Unit> call = body->start();
    Result<Unit> run = co_await call.at(nullptr);
    const i64 run_time = now().nanoseconds - start;
    const bool stopped = cancel_reason().is_some();
    if (run.is_ok() || run.error.is_unwind() || (stopped && run.error.is<errors::Cancelled>())) co_return run;
    log_failure("a daemon crashed", run.error.with_note(format("in the daemon spawned at {}", site)));
    if (stopped) co_return run;

    Async<CrashAction> question = consult(policy, run.error, site);
    const Result<CrashAction> action = co_await question.at(site);
    if (action.value == CrashAction::Shutdown) current_engine().shut_down_for_daemon();
    if (action.value != CrashAction::Restart) co_return run;
    if (!restarts.admit(policy)) {
      log(LogLevel::Warn, format("the daemon spawned at {} crashed too often, and is not restarted", site));
      co_return run;
    }
    Sleep pause = sleep(restarts.pause_after(run_time), site);
    Result<Unit> paused = co_await pause;
    if (!paused.is_ok() || cancelled()) co_return paused;
  }
}

struct DaemonExtension final : Extension {
  void ended(Job&, TaskState) override { current_engine().daemon_ended(); }
};

} // namespace

const char* name_of(const CrashAction& action) {
  constexpr std::array names{"Restart", "Ignore", "Shutdown"};
  return names[static_cast<usize>(action)];
}

Daemon start_daemon(CrashPolicy policy, String name, Site site, DaemonBody* body, bool owns_linear) {
  Async<Unit> call = supervise(std::move(policy), std::unique_ptr<DaemonBody>(body), site);
  auto* extension = new DaemonExtension;
  extension->name = std::move(name);
  return {current_engine().start_daemon(call, site, extension, {.always_runs = owns_linear})};
}

void Daemon::stop() const noexcept { Canceller().cancel_job(*reference.get(), CancelReason::Requested); }

} // namespace collet::detail
