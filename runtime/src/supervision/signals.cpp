#include "supervision/signals.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "scheduler/system.hpp"
#include "streams/interruption.hpp"
#include "streams/streams.hpp"
#include "values/sanitizers.hpp"

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <unistd.h>

namespace collet::detail {
namespace {

/// One request often arrives twice: `timeout` signals its child and then its group, and a wrapper passes on
/// the Ctrl-C that the terminal has sent to both.
constexpr i64 echo_time = 250 * millisecond;

// Set before the handlers are.
Doorbell* signal_doorbell = nullptr;
pid_t forwarding_process = 0;

/// `never` until the first request's handler has got that far.
AtomicCell<i64> stop_requested_at{never};
AtomicCell<int> keyboard_interrupts;

using SignalHandler = void (*)(int, siginfo_t*, void*);

void set_handler(int signal, SignalHandler handler) {
  struct sigaction action{};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK;
  sigaction(signal, &action, nullptr);
}

bool has_default_action(int signal) {
  struct sigaction action{};
  return sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL;
}

[[noreturn]] void on_fatal_signal(int signal, siginfo_t*, void*) {
  salvage_output();
  die_by_signal(signal);
}

/// Whether a signal that is not the first says nothing new.
bool is_echo(int signal) {
  // A closing terminal and its shell send several, and nobody is left to be impatient.
  if (signal == SIGHUP) return true;
  const bool is_like_first = signal == stop_signal() || stop_signal() == SIGHUP;
  return is_like_first && monotonic_time() - echo_time < stop_requested_at.load(Order::relaxed);
}

void on_stop_signal(int signal, siginfo_t* details, void* context) {
  // A copy that foreign code has forked has no thread to hear the doorbell.
  if (getpid() != forwarding_process) die_by_signal(signal);
  const int saved = errno;
  const bool is_pressed_again = signal == SIGINT && details->si_code == SI_KERNEL &&
                                keyboard_interrupts.fetch_add(1, Order::relaxed) != 0;
  if (note_stop_signal(signal)) {
    stop_requested_at.store(monotonic_time(), Order::relaxed);
    start_interrupting_writes();
    signal_doorbell->ring(stop_news);
  } else if (is_pressed_again || !is_echo(signal)) {
    on_fatal_signal(signal, details, context);
  }
  errno = saved;
}

/// A shell goes on with its script unless the program that got a Ctrl-C dies of it.
void die_by_stop_signal(int, void*) {
  start_interrupting_writes();
  static_cast<void>(std::fflush(nullptr));
  die_by_signal(stop_signal());
}

/// Runs in `exit`, which foreign code may call while tasks run.
[[gnu::destructor]] void on_process_exit() {
  run_abrupt_exit_hook();
  // A handler that is added this late runs after all others, and after every library's destructors.
  if (stop_signal() != 0) on_exit(&die_by_stop_signal, nullptr);
}

} // namespace

void forward_signals(Doorbell& doorbell) {
  signal_doorbell = &doorbell;
  forwarding_process = getpid();
  const SignalHandler on_quit = [](int, siginfo_t*, void*) { signal_doorbell->ring(quit_news); };
  sigset_t wanted;
  sigemptyset(&wanted);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    if (was_started_ignoring(signal)) continue;
    set_handler(signal, signal == SIGQUIT ? on_quit : &on_stop_signal);
    sigaddset(&wanted, signal);
  }
  // A parent that waits for signals blocks them, and may forget to undo that for its children.
  sigaddset(&wanted, interrupting_signal);
  pthread_sigmask(SIG_UNBLOCK, &wanted, nullptr);
}

// The thread sanitizer holds a handler back until its thread calls something that it knows, which a futex is
// not.
i64 longest_wait_for_signals() { return __tsan_acquire != nullptr ? 20 * millisecond : forever; }

void catch_fatal_signals() {
  // Handled and not ignored, which children would inherit.
  for (const int signal : {SIGPIPE, SIGXFSZ})
    if (has_default_action(signal)) set_handler(signal, [](int, siginfo_t*, void*) {});
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGUSR1,
                           SIGSEGV, SIGUSR2, SIGALRM, SIGTERM, SIGXCPU, SIGSYS})
    if (has_default_action(signal)) treat_as_fatal(signal);
}

void treat_as_fatal(int signal) { set_handler(signal, &on_fatal_signal); }

} // namespace collet::detail
