#include "driver/fatal.hpp"

#include "driver/failure.hpp"
#include "driver/files.hpp"
#include "frontend/compilation.hpp"

#include <llvm/Support/BuryPointer.h>
#include <llvm/Support/ErrorHandling.h>

#include <array>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <new>

namespace collet::driver {
namespace {

// Ready beforehand, since nothing can be allocated when they are needed.
std::string_view memory_report = "error[limit-exceeded]: the compiler ran out of memory\n";
std::string_view crash_report =
    "error[compiler-bug]: the compiler crashed\n"
    " = help: this is a bug in Collet, not in your program; please report it, with the program\n";

/// A fault between these is the overflow of a stack that the system kept smaller than we asked.
std::uintptr_t short_stack_bottom = 0;
std::uintptr_t short_stack_top = 0;

void on_crash(int signal, siginfo_t* details, void*) {
  const auto address = reinterpret_cast<std::uintptr_t>(details->si_addr);
  if (signal == SIGSEGV && short_stack_bottom <= address && address < short_stack_top) exit_out_of_memory();
  write_standard_error(crash_report);
  std::raise(signal);
}

std::string_view lasting_report(const Failure& failure, DiagnosticFormat format) {
  const auto* text = new std::string(render(failure.diagnostic(), Sources(), {format, false}));
  llvm::BuryPointer(text);
  return *text;
}

} // namespace

void watch_memory() {
  std::set_new_handler(exit_out_of_memory);
  llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { exit_out_of_memory(); });
}

void watch_crashes(std::size_t stack_bytes) {
  if (constexpr std::size_t largest_frame = std::size_t{1} << 20U;
      stack_bytes < frontend::compiler_stack_bytes) {
    short_stack_top = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
    short_stack_bottom = short_stack_top - stack_bytes - largest_frame;
  }
  // The handler gets a stack of its own, because the crash may be an overflow of this thread's.
  static std::array<char, std::size_t{64} << 10U> memory;
  const stack_t stack{.ss_sp = memory.data(), .ss_flags = 0, .ss_size = memory.size()};
  ::sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_sigaction = on_crash;
  action.sa_flags = static_cast<int>(SA_SIGINFO | SA_ONSTACK | SA_RESETHAND);
  for (const int signal : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT}) ::sigaction(signal, &action, nullptr);
}

void report_fatal_errors_as(DiagnosticFormat format) {
  if (format == DiagnosticFormat::human) return;
  memory_report = lasting_report(Failure::error("limit-exceeded", "the compiler ran out of memory"), format);
  crash_report = lasting_report(Failure::bug("the compiler crashed"), format);
}

void exit_out_of_memory() {
  write_standard_error(memory_report);
  std::_Exit(status::wrong_use);
}

} // namespace collet::driver
