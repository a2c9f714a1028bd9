#include "testing/run.hpp"

#include "collet/detail/values/format.hpp"
#include "collet/detail/values/hooks.hpp"
#include "jobs/output.hpp"
#include "supervision/deadlock.hpp"
#include "supervision/exhaustion.hpp"
#include "supervision/signals.hpp"
#include "supervision/task_dump.hpp"
#include "testing/director.hpp"

#include <csignal>
#include <ctime>
#include <dirent.h>
#include <unistd.h>

// Present in a build with the address sanitizer.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming,cert-*)
extern "C" [[gnu::weak]] int __lsan_do_recoverable_leak_check();

namespace collet::detail::testing {
namespace {

u64 count_descriptors() {
  u64 count = 0;
  if (DIR* listing = opendir("/proc/self/fd")) {
    while (readdir(listing) != nullptr) ++count;
    closedir(listing);
  }
  return count;
}

/// Those that nobody has asked to stop.
u64 count_daemons(RootScope& daemons) {
  u64 count = 0;
  const Locked guard(daemons.anchor.lock);
  for (const Job* job = daemons.scope.children.first; job != nullptr; job = job->next)
    count += !job->traits.internal && state_of(*job) != TaskState::Cancelling ? 1 : 0;
  return count;
}

/// The thread that calls `run` runs no task, so it can end a test that never suspends.
class Run final : Director, Observer {
public:
  Run(Seed seed, const Options& options, Record& record)
      : Director(seed, record), options_(options), record_(record),
        engine_(std::make_unique<Engine>(
            *this, Settings{SchedulerKind::sim, 1, options.job_slots, seed.cancelled_at(0).number(), this})) {
    observer = this;
    set_finalizer_failure_hook([](const Error& failure) {
      static_cast<Run*>(observer)->count_panic(failure);
      log_failure("a guard's finalizer failed", failure);
    });
  }

  [[noreturn]] void run(const TestCase& test) {
    Async<Unit> call = test.body();
    engine_->start_root(call, test.site, new TestTask(*this));
    await_test();
    if (!engine_->await_daemons())
      break_off("a daemon did not end within 5 s of the test's end, when it was cancelled");
    engine_->stop();
    engine_->slots().close();
    engine_.reset();
    record_.remains.descriptors = count_descriptors();
    if (verdict_ != Verdict::broken && __lsan_do_recoverable_leak_check != nullptr &&
        __lsan_do_recoverable_leak_check() != 0)
      conclude(Verdict::broken, "memory leaked");
    conclude(verdict_, message_);
  }

private:
  struct Engine final : EngineState {
    Engine(Run& owner, const Settings& settings) : EngineState(settings), run(owner) {}

    bool on_deadlock() override {
      if (run.test_ended_.load(Order::acquire)) return false;
      if (const std::optional<String> headline = resolve_deadlock(*this)) run.break_off(*headline);
      return true;
    }
    void on_thread_start() override { guard_this_stack(); }
    void on_thread_end() override { unguard_this_stack(); }

    Run& run;
  };

  struct TestTask final : Extension {
    explicit TestTask(Run& owner) : run(owner) { name = "test"; }
    void ended(Job& job, TaskState state) override { run.end_test(job, state); }

    Run& run;
  };

  void on_step(u64 steps_so_far) override {
    if (steps_so_far == options_.max_steps)
      break_off(format("the test did not end within {} steps (--max-steps)", options_.max_steps));
  }
  void counted(Job&, Counter) noexcept override {}
  void changed(Job& job, TaskState state) noexcept override {
    if (state == TaskState::Failed) count_panic(outcome_of(job).error);
  }
  void count_panic(const Error& failure) { record_.remains.panics += failure.is_panic() ? 1 : 0; }

  /// On the worker, so that the daemons are stopped at the same point in every replay.
  void end_test(Job& job, TaskState state) {
    if (state == TaskState::Failed) {
      const Error error = std::move(outcome_of(job).error);
      verdict_ = error.is_panic() ? Verdict::broken : Verdict::error;
      message_ = format("{}{}", error.is_panic() ? "" : "error: ", error.describe());
    } else if (engine_->was_shut_down_by_daemon()) {
      verdict_ = Verdict::broken;
      message_ = "a daemon crashed, and its policy shut the test down";
    } else if (state != TaskState::Completed) {
      verdict_ = Verdict::cancelled;
      message_ = "the test was Cancelled";
    }
    record_.remains.daemons = count_daemons(engine_->daemons());
    engine_->dismiss_daemons();
    test_ended_.store(true, Order::release);
    engine_->doorbell().ring(EngineState::progress_news);
  }

  void await_test() {
    const u64 limit = options_.timeout_seconds;
    for (const i64 start = monotonic_time(); !test_ended_.load(Order::acquire);) {
      if (static_cast<u64>(std::clock() / CLOCKS_PER_SEC) >= limit)
        break_off(format("the test did not end within {} s of processor time (--timeout)", limit));
      if (static_cast<u64>((monotonic_time() - start) / second) >= limit * real_time_factor)
        break_off(
            format("the test did not end within {} s of real time (--timeout)", limit * real_time_factor));
      engine_->doorbell().wait(100 * millisecond);
    }
  }

  [[noreturn]] void break_off(const String& reason) {
    // A test's own failure is the likelier cause of what went wrong after it.
    const bool had_failed = test_ended_.load(Order::acquire) && verdict_ == Verdict::broken;
    conclude(Verdict::broken, format("{}{}\n{}", had_failed ? concat(message_, "\n") : String(), reason,
                                     dump_tasks(*engine_)));
  }

  /// Either thread may get here, and the first one decides.
  [[noreturn]] void conclude(Verdict verdict, const String& message) {
    while (concluded_.exchange(true, Order::relaxed)) pause();
    record_.message.assign({message.data(), message.len()});
    record_.verdict = verdict;
    abort_program("", 0);
  }

  const Options& options_;
  Record& record_;
  std::unique_ptr<Engine> engine_;
  /// The worker writes these two before it sets `test_ended_`.
  Verdict verdict_ = Verdict::passed;
  String message_;
  AtomicCell<bool> test_ended_;
  AtomicCell<bool> concluded_;
};

} // namespace

void run_and_exit(const TestCase& test, Seed seed, const Options& options, Record& record) {
  catch_fatal_signals();
  // The runner's death arrives as this signal.
  treat_as_fatal(SIGTERM);
  catch_stack_overflows();
  catch_failed_allocations();
  Run(seed, options, record).run(test);
}

} // namespace collet::detail::testing
