#include "streams/interruption.hpp"

#include "scheduler/system.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <sys/syscall.h>
#include <unistd.h>

namespace collet::detail {
namespace {

constexpr i64 interruption_period = 20 * millisecond;
constexpr int no_timer = -1;

std::atomic<int> interruption_timer{no_timer};
/// The thread that is in a marked call, or 0; and how many such calls have begun.
std::atomic<pid_t> marked_thread{0};
std::atomic<u32> marked_calls{0};

void pass_interruption_on(int) {
  static std::atomic<u32> calls_seen{0};
  const pid_t process = getpid();
  if (gettid() != process) return;
  const pid_t writer = marked_thread.load(std::memory_order_relaxed);
  const u32 calls = marked_calls.load(std::memory_order_relaxed);
  // A call that is about to end is spared, since the signal could hit whatever its thread does next.
  if (calls_seen.exchange(calls, std::memory_order_relaxed) != calls || writer == 0 || writer == process)
    return;
  const int saved = errno;
  tgkill(process, writer, interrupting_signal);
  errno = saved;
}

void replace_interruption_timer(int timer) {
  if (const int old = interruption_timer.exchange(timer); old != no_timer) syscall(SYS_timer_delete, old);
}

} // namespace

Interruptible::Interruptible() noexcept {
  static thread_local const pid_t this_thread = gettid();
  marked_calls.store(marked_calls.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  marked_thread.store(this_thread, std::memory_order_relaxed);
}

Interruptible::~Interruptible() { marked_thread.store(0, std::memory_order_relaxed); }

void start_interrupting_writes() noexcept {
  struct sigaction action{};
  action.sa_handler = &pass_interruption_on;
  sigaction(interrupting_signal, &action, nullptr);

  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = interrupting_signal;
  event._sigev_un._tid = getpid();
  // C's `timer_create` may allocate.
  int timer = no_timer;
  if (syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer) != 0) return;
  const itimerspec times{{0, interruption_period}, {0, interruption_period}};
  syscall(SYS_timer_settime, timer, 0, &times, nullptr);
  replace_interruption_timer(timer);
}

void stop_interrupting_writes() noexcept { replace_interruption_timer(no_timer); }

void admit_only_interruptions() noexcept {
  sigset_t others;
  sigfillset(&others);
  sigdelset(&others, interrupting_signal);
  pthread_sigmask(SIG_SETMASK, &others, nullptr);
}

} // namespace collet::detail
