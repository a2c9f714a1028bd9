// Until it has called exec, the child shares our memory, while the thread that started it stands still.
// So it allocates nothing, and makes its system calls directly: C's wrappers and the sanitizers' keep state.
#include "io/spawn.hpp"

#include "scheduler/kernel_files.hpp"

#include <csignal>
#include <cstdlib>
#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// `clone`, which the thread sanitizer would take for a fork.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming,cert-*)
extern "C" int __clone(int (*run)(void*), void* stack, int flags, void* argument, ...);

namespace collet::detail {
namespace {

struct ChildOrders {
  const SpawnPlan& plan;
  const Lifeline& lifeline;
  pid_t parent;
  /// Each ends in a null pointer.
  const char* const* candidates;
  const char* const* arguments;
  const char* const* environment;
  /// The child's answer, if it fails.
  int error = 0;
};

std::vector<std::string> places_to_look_for(const std::string& program) {
  if (program.empty() || program.find('/') != std::string::npos) return {program};
  const char* variable = std::getenv("PATH");
  const std::string folders = std::string(variable != nullptr ? variable : "/bin:/usr/bin") + ":";
  std::vector<std::string> places;
  for (std::string_view rest = folders; !rest.empty();) {
    // An empty entry is the working directory.
    const std::string_view folder = take_field(rest, ':');
    places.push_back(std::string(folder.empty() ? "." : folder) + "/" + program);
  }
  return places;
}

std::vector<const char*> pointers_to(const std::vector<std::string>& words) {
  std::vector<const char*> pointers;
  pointers.reserve(words.size() + 1);
  for (const std::string& word : words) pointers.push_back(word.c_str());
  pointers.push_back(nullptr);
  return pointers;
}

/// Gives the earlier mask.
u64 set_signal_mask(u64 mask) {
  u64 earlier = 0;
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, &mask, &earlier, sizeof mask);
  return earlier;
}

/// Our handlers must not run in the child. What we ignore, it goes on ignoring.
void reset_signals() {
  struct KernelAction {
    void (*handler)(int) = SIG_DFL;
    u64 rest[3] = {};
  };
  const KernelAction usual;
  for (int signal = 1; signal < NSIG; ++signal) {
    KernelAction earlier;
    syscall(SYS_rt_sigaction, signal, nullptr, &earlier, sizeof(u64));
    const bool stays_ignored = earlier.handler == SIG_IGN && signal != SIGPIPE && signal != SIGTERM;
    if (earlier.handler != SIG_DFL && !stays_ignored)
      syscall(SYS_rt_sigaction, signal, &usual, nullptr, sizeof(u64));
  }
  set_signal_mask(0);
}

/// 0 or the error number.
int settle_in(const ChildOrders& orders) {
  if (syscall(SYS_setpgid, 0, 0) != 0) return errno;
  orders.lifeline.tie(static_cast<pid_t>(syscall(SYS_getpid)));
  // For a child without a lifeline. It comes when this worker's thread ends, which is after all its tasks.
  syscall(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0);
  // From a new namespace, the parent's id is 0.
  if (const long parent = syscall(SYS_getppid); parent != orders.parent && parent != 0) return ESRCH;
  for (const auto [ours, theirs] : orders.plan.descriptors)
    if ((ours == theirs ? syscall(SYS_fcntl, ours, F_SETFD, 0) : syscall(SYS_dup3, ours, theirs, 0)) < 0)
      return errno;
  if (orders.plan.directory && syscall(SYS_chdir, orders.plan.directory->c_str()) != 0) return errno;
  reset_signals();
  return 0;
}

/// Whether the search goes on after exec has failed so.
bool is_elsewhere(int error) {
  return error == ENOENT || error == ENOTDIR || error == EACCES || error == ESTALE || error == ENODEV ||
         error == ETIMEDOUT;
}

// It does not return if it succeeds, so a sanitizer must not see it begin.
#ifdef __clang__
[[clang::disable_sanitizer_instrumentation]]
#else
[[gnu::no_sanitize_thread, gnu::no_sanitize_address]]
#endif
int become_program(void* argument) {
  auto& orders = *static_cast<ChildOrders*>(argument);
  int error = settle_in(orders);
  bool was_denied = false;
  bool searches = error == 0;
  for (const char* const* place = orders.candidates; searches && *place != nullptr; ++place) {
    syscall(SYS_execve, *place, orders.arguments, orders.environment);
    error = errno;
    was_denied = was_denied || error == EACCES;
    searches = is_elsewhere(error);
  }
  orders.error = searches && was_denied ? EACCES : error;
  constexpr int cannot_run_status = 127;
  return cannot_run_status;
}

} // namespace

pid_t spawn_process(const SpawnPlan& plan, const Lifeline& lifeline) {
  const std::vector<std::string> places = places_to_look_for(plan.arguments.front());
  const std::vector<const char*> candidates = pointers_to(places);
  const std::vector<const char*> arguments = pointers_to(plan.arguments);
  const std::vector<const char*> environment = pointers_to(plan.environment);
  ChildOrders orders{plan, lifeline, getpid(), candidates.data(), arguments.data(), environment.data()};

  alignas(16) char stack[32 * 1024];
  const u64 mask = set_signal_mask(~u64{0});
  const pid_t child =
      __clone(&become_program, stack + sizeof stack, CLONE_VM | CLONE_VFORK | SIGCHLD, &orders);
  const int error = child < 0 ? errno : orders.error;
  set_signal_mask(mask);
  if (error == 0) return child;
  if (child > 0) system_call([child] { return waitpid(child, nullptr, 0); });
  return -error;
}

} // namespace collet::detail
