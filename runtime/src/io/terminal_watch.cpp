#include "io/terminal_watch.hpp"

#include "collet/detail/jobs/log.hpp"
#include "collet/detail/values/format.hpp"
#include "io/watch.hpp"
#include "scheduler/kernel_files.hpp"

#include <csignal>
#include <fcntl.h>
#include <filesystem>
#include <sys/wait.h>

namespace collet::detail {
namespace {

constexpr Duration between_looks{500'000'000};

bool has_terminal() {
  static const bool has_one(Descriptor(::open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC)));
  return has_one;
}

bool is_stopped_by_terminal(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, child, &info, WSTOPPED | WNOHANG | WNOWAIT) == 0 && info.si_pid != 0 &&
         (info.si_status == SIGTTIN || info.si_status == SIGTTOU);
}

/// The id of the process or of a descendant, or "". The kernel stops a whole group, but its leader may ignore
/// that, as `timeout` does, and a descendant may have a group of its own.
std::string find_stopped(pid_t root) {
  for (std::vector<std::string> pending{std::to_string(root)}; !pending.empty();) {
    std::string id = std::move(pending.back());
    pending.pop_back();
    // The state follows the name, which may hold anything.
    const std::string status = read_kernel_file("/proc/" + id + "/stat");
    if (std::string_view(status).substr(status.rfind(')') + 1).starts_with(" T")) return id;
    std::error_code error;
    for (std::filesystem::directory_iterator thread("/proc/" + id + "/task", error), end;
         !error && thread != end; thread.increment(error)) {
      const std::string children = read_kernel_file(thread->path() / "children");
      for (std::string_view rest = children; !rest.empty();) pending.emplace_back(take_field(rest, ' '));
    }
  }
  return "";
}

} // namespace

TerminalWatch::TerminalWatch() {
  if (has_terminal()) next_look_ = deadline_after(between_looks);
}

bool TerminalWatch::finds_stopped_by_terminal(pid_t child, const String& name) {
  if (!next_look_ || !is_past(*next_look_)) return false;
  next_look_ = deadline_after(between_looks);
  const std::string stopped = has_warned_ ? "" : find_stopped(child);
  if (is_stopped_by_terminal(child)) return true;
  if (stopped.empty()) return false;
  has_warned_ = true;
  log(LogLevel::Warn,
      format("process {} of {} is stopped; it may want the terminal, which a child cannot have",
             lossy_string(stopped), name));
  return false;
}

} // namespace collet::detail
