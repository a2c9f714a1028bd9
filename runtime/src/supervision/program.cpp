// A whole program: its start, its signals, its reports and its exit status.
#include "collet/detail/scheduler/process_hooks.hpp"
#include "collet/detail/values/format.hpp"
#include "collet/detail/values/hooks.hpp"
#include "jobs/output.hpp"
#include "scheduler/address_space.hpp"
#include "streams/streams.hpp"
#include "supervision/configuration.hpp"
#include "supervision/deadlock.hpp"
#include "supervision/exhaustion.hpp"
#include "supervision/signals.hpp"
#include "supervision/task_dump.hpp"
#include "supervision/trace.hpp"
#include "values/system_text.hpp"

#include <cerrno>
#include <cstring>

namespace collet::detail {
namespace {

/// The thread that calls `run` runs no task. So it can answer a signal however busy the workers are.
class Program final : public EngineState {
public:
  explicit Program(const Configuration& configuration)
      : EngineState(configuration.settings), prints_stats_(configuration.prints_stats) {}

  int run(Async<i32> main);

private:
  struct MainTask;

  bool on_deadlock() override;
  void on_thread_start() override { guard_this_stack(); }
  void on_thread_end() override { unguard_this_stack(); }
  void on_news(u32 news) override;

  int report_outcome(Job& main);
  void finish_reports();

  const bool prints_stats_;
  AtomicCell<bool> main_ended_;
};

/// Neither is ever destroyed, since a signal may come at any time.
Program* running_program = nullptr;
Trace* trace = nullptr;

struct Program::MainTask final : Extension {
  explicit MainTask(Program& owner) : program(owner) { name = "main"; }

  // On the worker, so that under `sim` the daemons are stopped at the same point in every run.
  void ended(Job&, TaskState) override {
    program.dismiss_daemons();
    program.main_ended_.store(true, Order::release);
    program.doorbell().ring(progress_news);
  }

  Program& program;
};

int Program::run(Async<i32> main) {
  forward_signals(doorbell());
  catch_fatal_signals();
  catch_stack_overflows();
  const JobReference task = start_root(main, nullptr, new MainTask(*this));
  while (!main_ended_.load(Order::acquire)) on_news(doorbell().wait(longest_wait_for_signals()));

  const bool clean = await_daemons();
  if (clean) stop();
  flush_output();
  const int status = report_outcome(*task.get());
  if (!clean) write_error(concat("warn: daemons did not end within 5 s\n", dump_tasks(*this)));
  finish_reports();
  // Threads that still run daemons must not meet the destructors of static objects.
  if (!clean) abort_program("", status);
  slots().close();
  dismiss_flusher();
  finish_output();
  return status;
}

void Program::on_news(u32 news) {
  if ((news & stop_news) != 0) cancel_roots();
  if ((news & quit_news) == 0) return;
  // Not behind standard output, whose stall may be what the user is asking about.
  const String dump = concat("tasks:\n", dump_tasks(*this));
  write_error_directly({dump.data(), dump.len()});
}

bool Program::on_deadlock() {
  if (main_ended_.load(Order::acquire)) return false;
  const std::optional<String> headline = resolve_deadlock(*this);
  if (!headline) return true;
  flush_output();
  write_error(format("{}\n{}", *headline, dump_tasks(*this)));
  finish_reports();
  abort_program("", deadlock_status);
}

int Program::report_outcome(Job& main) {
  const TaskState state = state_of(main);
  if (state == TaskState::Failed) {
    const Error& error = outcome_of(main).error;
    write_error(format("{}{}\n", error.is_panic() ? "" : "error: ", error.describe()));
    return error.is_panic() ? panic_status : failure_status;
  }
  if (stop_signal() != 0) return signal_status_base + stop_signal();
  if (was_shut_down_by_daemon()) {
    write_error("error: a daemon crashed, and its policy shut the program down\n");
    return failure_status;
  }
  if (state == TaskState::Completed) return value_of<i32>(main);
  write_error("error: main was Cancelled\n");
  return failure_status;
}

void Program::finish_reports() {
  if (trace != nullptr && !trace->close())
    write_error("error: the file named by COLLET_TRACE could not be written\n");
  if (!prints_stats_) return;
  const Stats counted = stats();
  write_error(format("jobs_created: {}\ncancellations_requested: {}\njobs_failed: {}\njobs_completed: {}\n"
                     "jobs_cancelled: {}\nwaiters_registered: {}\nwaiters_woken: {}\n",
                     counted.jobs_created, counted.cancellations_requested, counted.jobs_failed,
                     counted.jobs_completed, counted.jobs_cancelled, counted.waiters_registered,
                     counted.waiters_woken));
}

/// Gives the problem, or "".
String start_trace(const Configuration& configuration) {
  if (configuration.trace_path.empty()) return {};
  const char* path = configuration.trace_path.c_str();
  std::FILE* file = open_trace_file(configuration.trace_path);
  if (file == nullptr) {
    const char* reason = std::strerror(errno);
    return format("COLLET_TRACE is \"{}\", which cannot be written: {}", String::from_c_string(path), reason);
  }
  observer = trace = new Trace(file, configuration.settings.kind == SchedulerKind::sim);
  set_region_disposal_hook([](usize bytes) { trace->region_disposed(bytes); });
  return {};
}

} // namespace

int run_main(int argument_count, char** arguments, Async<i32> (*entry)(View<const String> arguments)) {
  take_over_process();
  const Result<Configuration, String> configuration = read_configuration();
  const String problem = configuration.is_ok() ? start_trace(configuration.value) : configuration.error;
  if (!problem.is_empty()) {
    write_error(format("error: {}\n", problem));
    return usage_status;
  }
  catch_failed_allocations();
  fit_heaps_to_address_limit();

  Vec<String> texts;
  for (int index = 1; index < argument_count; ++index) texts.push(from_system_text(arguments[index]));
  running_program = new Program(configuration.value);
  return running_program->run(entry(texts.elements()));
}

} // namespace collet::detail
