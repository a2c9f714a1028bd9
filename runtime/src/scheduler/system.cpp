#include "scheduler/system.hpp"

#include "scheduler/cpu_quota.hpp"
#include "scheduler/doorbell.hpp"
#include "scheduler/kernel_files.hpp"

#include <algorithm>
#include <cerrno>
#include <ctime>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace collet::detail {
namespace {

i64 read_clock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return time.tv_sec * second + time.tv_nsec;
}

} // namespace

i64 monotonic_time() noexcept { return read_clock(CLOCK_MONOTONIC); }
i64 coarse_time() noexcept { return read_clock(CLOCK_MONOTONIC_COARSE); }
i64 calendar_time() noexcept { return read_clock(CLOCK_REALTIME); }

usize available_cores() noexcept {
  cpu_set_t cores;
  const long count =
      sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : sysconf(_SC_NPROCESSORS_ONLN);
  static const usize quota =
      cpu_quota(read_kernel_file("/proc/self/cgroup"), read_kernel_file("/proc/self/mountinfo"))
          .value_or(SIZE_MAX);
  return std::min(static_cast<usize>(std::max(count, 1L)), quota);
}

bool start_thread(pthread_t& thread, void* (*run)(void*), void* argument, usize stack_bytes) noexcept {
  // C's usual size may do where the system does not overcommit, or where thread-local data needs more.
  for (const usize bytes : {stack_bytes, 8 * mebibyte}) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, bytes);
    pthread_attr_setguardsize(&attributes, stack_guard_bytes(bytes));
    const int error = pthread_create(&thread, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    if (error == 0) return true;
  }
  return false;
}

void HardwareFutex::wait(Cell<u32>& word, u32 expected, i64 timeout_nanoseconds) noexcept {
  const timespec timeout{timeout_nanoseconds / second, timeout_nanoseconds % second};
  syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, expected, timeout_nanoseconds < 0 ? nullptr : &timeout);
}

void HardwareFutex::wake(Cell<u32>& word) noexcept {
  // A signal handler may be the caller.
  const int saved = errno;
  syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1);
  errno = saved;
}

} // namespace collet::detail
