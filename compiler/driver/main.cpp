#include "driver/commands.hpp"
#include "driver/heap.hpp"
#include "frontend/compilation.hpp"

#include <array>
#include <csignal>
#include <cstdlib>
#include <pthread.h>
#include <string_view>
#include <unistd.h>

namespace {

void on_crash(int signal) {
  constexpr std::string_view message =
      "error[compiler-bug]: the compiler crashed\n"
      " = help: this is a bug in Collet, not in your program; please report it, with the program\n";
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, message.data(), message.size());
  std::raise(signal);
}

/// The handler gets a stack of its own, because the crash may be an overflow of this thread's.
void announce_crashes() {
  static std::array<char, std::size_t{64} << 10U> memory;
  const stack_t stack{.ss_sp = memory.data(), .ss_flags = 0, .ss_size = memory.size()};
  ::sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_handler = on_crash;
  action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND);
  for (const int signal : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT}) ::sigaction(signal, &action, nullptr);
}

[[noreturn]] void* compile_and_exit(void* arguments) {
  announce_crashes();
  collet::driver::prepare_heap();
  std::_Exit(collet::driver::execute(*static_cast<const std::vector<std::string>*>(arguments)));
}

} // namespace

int main(int argc, char** argv) {
  std::vector<std::string> arguments(argv + std::min(argc, 1), argv + argc);
  // An ignored SIGCHLD is inherited, and would hide the C++ compiler's exit status.
  std::signal(SIGCHLD, SIG_DFL);

  // A stack costs memory only as it is used, but a limit on the address space may refuse a large one.
  constexpr std::size_t smallest_stack = std::size_t{16} << 20U;
  pthread_attr_t attributes;
  ::pthread_attr_init(&attributes);
  for (std::size_t bytes = collet::frontend::compiler_stack_bytes; bytes >= smallest_stack; bytes /= 4) {
    ::pthread_attr_setstacksize(&attributes, bytes);
    if (pthread_t thread{}; ::pthread_create(&thread, &attributes, compile_and_exit, &arguments) == 0)
      ::pthread_join(thread, nullptr);
  }
  compile_and_exit(&arguments);
}
