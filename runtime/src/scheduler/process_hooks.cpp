// What concerns the whole process rather than one runtime.
#include "collet/detail/scheduler/process_hooks.hpp"

#include <atomic>
#include <csignal>
#include <fcntl.h>
#include <initializer_list>
#include <unistd.h>

namespace collet::detail {
namespace {

std::atomic<bool> process_is_ours{false};
std::atomic<AbruptExitHook> abrupt_exit_hook{nullptr};
std::atomic<int> first_stop_signal{0};
/// Written before there are other threads.
sigset_t ignored_at_start;

} // namespace

void take_over_process() noexcept {
  process_is_ours.store(true);
  // Otherwise the next file or socket would get the number, and what is printed would go there.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGCHLD})
    if (struct sigaction action{}; sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN)
      sigaddset(&ignored_at_start, signal);
  // The system would reap children at once, and their statuses would be lost.
  if (was_started_ignoring(SIGCHLD)) static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
}

bool owns_process() noexcept { return process_is_ours.load(); }
bool was_started_ignoring(int signal) noexcept { return sigismember(&ignored_at_start, signal) == 1; }

bool note_stop_signal(int signal) noexcept {
  int none = 0;
  return first_stop_signal.compare_exchange_strong(none, signal);
}

int stop_signal() noexcept { return first_stop_signal.load(); }

void set_abrupt_exit_hook(AbruptExitHook hook) noexcept { abrupt_exit_hook.store(hook); }

void run_abrupt_exit_hook() noexcept {
  if (const AbruptExitHook hook = abrupt_exit_hook.load()) hook();
}

void die_by_signal(int signal) noexcept {
  run_abrupt_exit_hook();
  static_cast<void>(std::signal(signal, SIG_DFL));
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, signal);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  static_cast<void>(std::raise(signal));
  // The first process of a container is immune to its own signals.
  _exit(signal_status_base + signal);
}

} // namespace collet::detail
