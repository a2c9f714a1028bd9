// The linker sends these calls here. On a machine's thread they are simulated, and elsewhere they are real.
#include "interleavings/machine.hpp"

#include <cassert>
#include <ctime>
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>

using collet::interleavings::Machine;

namespace {

constexpr std::int64_t second = 1'000'000'000;

void futex(Machine& machine, const std::uint32_t* word, long operation, std::uint32_t value,
           const timespec* timeout) {
  machine.step();
  if ((operation & FUTEX_CMD_MASK) == FUTEX_WAKE) return machine.wake(word, value);
  assert((operation & FUTEX_CMD_MASK) == FUTEX_WAIT);
  if (*word != value) return;
  machine.block(word, timeout != nullptr ? machine.read_clock() + timeout->tv_sec * second + timeout->tv_nsec
                                         : Machine::no_deadline);
}

} // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,cert-*)
extern "C" {

decltype(clock_gettime) __real_clock_gettime;
decltype(pthread_create) __real_pthread_create;
decltype(pthread_join) __real_pthread_join;
decltype(pthread_mutex_lock) __real_pthread_mutex_lock;
decltype(pthread_mutex_unlock) __real_pthread_mutex_unlock;
decltype(sched_yield) __real_sched_yield;
long __real_syscall(long number, ...);

int __wrap_clock_gettime(clockid_t clock, timespec* time) {
  if (Machine::current() == nullptr) return __real_clock_gettime(clock, time);
  constexpr std::int64_t kernel_tick = 1'000'000;
  std::int64_t now = Machine::current()->read_clock();
  if (clock == CLOCK_MONOTONIC_COARSE) now -= now % kernel_tick;
  *time = {now / second, now % second};
  return 0;
}

int __wrap_pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*run)(void*),
                          void* argument) {
  if (Machine::current() == nullptr) return __real_pthread_create(thread, attributes, run, argument);
  *thread = Machine::current()->start([=] { run(argument); });
  return 0;
}

int __wrap_pthread_join(pthread_t thread, void** result) {
  if (Machine::current() == nullptr) return __real_pthread_join(thread, result);
  Machine::current()->join(thread);
  return 0;
}

int __wrap_pthread_mutex_lock(pthread_mutex_t* mutex) {
  if (Machine::current() == nullptr) return __real_pthread_mutex_lock(mutex);
  Machine::current()->step();
  while (pthread_mutex_trylock(mutex) != 0) Machine::current()->block(mutex);
  return 0;
}

int __wrap_pthread_mutex_unlock(pthread_mutex_t* mutex) {
  const int error = __real_pthread_mutex_unlock(mutex);
  if (Machine::current() == nullptr) return error;
  Machine::current()->wake(mutex);
  Machine::current()->step();
  return error;
}

int __wrap_sched_yield() {
  if (Machine::current() == nullptr) return __real_sched_yield();
  Machine::current()->give_way();
  return 0;
}

long __wrap_syscall(long number, void* first, long second_argument, long third, void* fourth, long fifth,
                    long sixth) {
  // A machine's threads see every write at once, so a barrier has nothing to do.
  if (Machine::current() != nullptr && number == SYS_membarrier) return 0;
  if (Machine::current() == nullptr || number != SYS_futex)
    return __real_syscall(number, first, second_argument, third, fourth, fifth, sixth);
  futex(*Machine::current(), static_cast<std::uint32_t*>(first), second_argument,
        static_cast<std::uint32_t>(third), static_cast<timespec*>(fourth));
  return 0;
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,cert-*)
