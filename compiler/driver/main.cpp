#include "driver/commands.hpp"
#include "driver/environment.hpp"
#include "driver/fatal.hpp"
#include "driver/heap.hpp"
#include "frontend/compilation.hpp"

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <pthread.h>

namespace {

using namespace collet::driver;

struct Start {
  char** first;
  char** last;
  std::size_t stack_bytes;
};

[[noreturn]] void* compile_and_exit(void* argument) {
  const Start& start = *static_cast<const Start*>(argument);
  watch_crashes(start.stack_bytes);
  prepare_heap();
  std::_Exit(execute(std::vector<std::string>(start.first, start.last)));
}

/// A stack costs memory only as it is used, but a limit counts all of it, and most must be left for the heap.
std::size_t wanted_stack_bytes() {
  constexpr std::size_t most = collet::frontend::compiler_stack_bytes;
  return std::min(most, memory_limit().value_or(4 * most) / 4);
}

} // namespace

int main(int argc, char** argv) {
  watch_memory();
  // An ignored SIGCHLD is inherited, and would hide the C++ compiler's exit status.
  std::signal(SIGCHLD, SIG_DFL);
  // A write past `ulimit -f` then fails with a reason. Unlike ignoring the signal, this is not inherited.
  if (std::signal(SIGXFSZ, [](int) {}) == SIG_IGN) std::signal(SIGXFSZ, SIG_IGN);

  constexpr std::size_t smallest_stack = std::size_t{8} << 20U;
  Start start{argv + std::min(argc, 1), argv + argc, wanted_stack_bytes()};
  pthread_attr_t attributes;
  ::pthread_attr_init(&attributes);
  for (; start.stack_bytes >= smallest_stack; start.stack_bytes /= 4) {
    ::pthread_attr_setstacksize(&attributes, start.stack_bytes);
    if (pthread_t thread{}; ::pthread_create(&thread, &attributes, compile_and_exit, &start) == 0) {
      // Signals are for the thread that runs the tools.
      sigset_t all;
      sigfillset(&all);
      ::pthread_sigmask(SIG_BLOCK, &all, nullptr);
      ::pthread_join(thread, nullptr);
    }
  }
  start.stack_bytes = smallest_stack;
  compile_and_exit(&start);
}
