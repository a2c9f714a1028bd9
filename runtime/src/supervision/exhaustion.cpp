#include "supervision/exhaustion.hpp"

#include "collet/detail/scheduler/process_hooks.hpp"
#include "collet/detail/values/error.hpp"
#include "collet/detail/values/hooks.hpp"
#include "collet/detail/values/memory.hpp"
#include "jobs/executor.hpp"
#include "jobs/last_words.hpp"
#include "jobs/output.hpp"
#include "streams/streams.hpp"

#include <csignal>
#include <cstdlib>
#include <exception>
#include <new>
#include <pthread.h>
#include <unistd.h>

namespace collet::detail {
namespace {

constexpr usize handler_stack_bytes = usize{256} * 1024;
/// A large frame can fault well below the end of the stack.
constexpr usize overflow_reach = usize{64} << 20;

struct sigaction earlier_fault_action;

struct GuardedStack {
  std::uintptr_t lowest = 0;
  void* handler_stack = nullptr;
};
[[gnu::tls_model("initial-exec")]] constinit thread_local GuardedStack guarded_stack;

void on_fault(int signal, siginfo_t* details, void*) {
  const auto address = reinterpret_cast<std::uintptr_t>(details->si_addr);
  const std::uintptr_t lowest = guarded_stack.lowest;
  if (lowest == 0 || address + overflow_reach < lowest || address >= lowest + handler_stack_bytes) {
    // The instruction runs again, and meets whoever handled faults before.
    sigaction(signal, &earlier_fault_action, nullptr);
    if (details->si_code <= 0) static_cast<void>(raise(signal));
    return;
  }
  LastWords words;
  words << "panic: stack overflow: calls are nested too deeply; is this an endless recursion?\n";
  words.name_task(current_job_if_any());
  begin_abrupt_end();
  write_error_directly(words.text());
  // The overflow may have come in the middle of a print, with the lock held that flushing needs.
  static_cast<void>(std::signal(SIGALRM, [](int) { _exit(panic_status); }));
  alarm(1);
  run_abrupt_exit_hook();
  flush_output();
  _exit(panic_status);
}

/// For an exception where no task can take it, such as the runtime's own lack of memory.
[[noreturn]] void on_terminate() {
  if (std::current_exception() == nullptr) std::abort();
  try {
    throw;
  } catch (const std::bad_alloc&) {
    abort_program("panic: out of memory\n", panic_status);
  } catch (...) {
    abort_program(concat(caught().describe(), "\n"), panic_status);
  }
}

} // namespace

void catch_stack_overflows() {
  struct sigaction action{};
  action.sa_sigaction = &on_fault;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGSEGV, &action, &earlier_fault_action);
}

void catch_failed_allocations() {
  set_out_of_memory_hook([] {
    begin_abrupt_end();
    run_abrupt_exit_hook();
    flush_output();
  });
  std::set_terminate(&on_terminate);
}

void guard_this_stack() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return;
  void* lowest = nullptr;
  usize bytes = 0;
  pthread_attr_getstack(&attributes, &lowest, &bytes);
  pthread_attr_destroy(&attributes);
  guarded_stack.lowest = reinterpret_cast<std::uintptr_t>(lowest);

  // A sanitizer may have set one up, which it will want to take down.
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) != 0 || (stack.ss_flags & SS_DISABLE) == 0) return;
  guarded_stack.handler_stack = allocate(handler_stack_bytes);
  stack = {guarded_stack.handler_stack, 0, handler_stack_bytes};
  sigaltstack(&stack, nullptr);
}

void unguard_this_stack() {
  if (guarded_stack.handler_stack == nullptr) return;
  const stack_t none{nullptr, SS_DISABLE, 0};
  sigaltstack(&none, nullptr);
  deallocate(std::exchange(guarded_stack.handler_stack, nullptr));
}

} // namespace collet::detail
