// What concerns the whole process rather than one runtime.
#include "collet/detail/scheduler/process_hooks.hpp"

#include <atomic>
#include <fcntl.h>
#include <initializer_list>
#include <unistd.h>

namespace collet::detail {
namespace {

std::atomic<bool> process_is_ours{false};
std::atomic<AbruptExitHook> abrupt_exit_hook{nullptr};

} // namespace

void take_over_process() noexcept {
  process_is_ours.store(true);
  // Otherwise the next file or socket would get the number, and what is printed would go there.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
}

bool owns_process() noexcept { return process_is_ours.load(); }

void set_abrupt_exit_hook(AbruptExitHook hook) noexcept { abrupt_exit_hook.store(hook); }

void run_abrupt_exit_hook() noexcept {
  if (const AbruptExitHook hook = abrupt_exit_hook.exchange(nullptr)) hook();
}

} // namespace collet::detail
