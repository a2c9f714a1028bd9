#include "testing/sandbox.hpp"

#include "collet/detail/values/format.hpp"
#include "jobs/output.hpp"
#include "scheduler/system.hpp"

#include <cerrno>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace collet::detail::testing {
namespace {

constexpr usize most_output = usize{64} * 1024;
/// How long a run may outlast its own time limit, which takes in the daemons' time to clean up.
constexpr u64 spare_seconds = 10;

void require(bool succeeded) {
  if (succeeded) return;
  const char* reason = std::strerror(errno);
  abort_program(format("error: cannot start a process for a test: {}\n", reason), usage_status);
}

Record& fresh_shared_record() {
  static void* const memory =
      mmap(nullptr, sizeof(Record), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  require(memory != MAP_FAILED);
  return *new (memory) Record;
}

sigset_t child_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGCHLD);
  return signals;
}

void become_child(pid_t parent, int output) {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() != parent) _exit(failure_status);
  const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
  dup2(nothing, STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  close(nothing);
  close(output);
}

class Child {
public:
  Child(pid_t process, int output) : process_(process), output_(output) {}

  /// False if it had to be killed.
  bool await(u64 seconds) {
    constexpr int look_milliseconds = 100;
    for (const i64 start = monotonic_time();
         static_cast<u64>((monotonic_time() - start) / second) < seconds;) {
      const bool has_read = read_some(look_milliseconds);
      // The pipe's end is no sure sign either way: the test may close it, or hand it to a process that stays.
      if (waitpid(process_, &status_, WNOHANG) == process_) {
        for (usize left = most_output / chunk_bytes; left != 0 && read_some(0);) --left;
        return true;
      }
      if (!has_read && output_ < 0) await_exit(look_milliseconds);
    }
    kill(process_, SIGKILL);
    waitpid(process_, &status_, 0);
    return false;
  }

  int status() const { return status_; }

  std::string take_output() {
    if (output_ >= 0) close(output_);
    trim();
    return was_trimmed_ ? "[earlier output is left out]\n" + text_ : std::move(text_);
  }

private:
  static constexpr usize chunk_bytes = 4096;

  bool read_some(int milliseconds) {
    pollfd request{output_, POLLIN, 0};
    if (output_ < 0 || poll(&request, 1, milliseconds) <= 0) return false;
    std::array<char, chunk_bytes> chunk{};
    const ssize_t length = read(output_, chunk.data(), chunk.size());
    if (length == 0) close(std::exchange(output_, -1));
    if (length <= 0) return false;
    text_.append(chunk.data(), static_cast<usize>(length));
    if (text_.size() > 2 * most_output) trim();
    return true;
  }

  static void await_exit(int milliseconds) {
    const timespec timeout{0, milliseconds * millisecond};
    const sigset_t signals = child_signal();
    sigtimedwait(&signals, nullptr, &timeout);
  }

  void trim() {
    if (text_.size() <= most_output) return;
    const usize line_end = text_.find('\n', text_.size() - most_output);
    text_.erase(0, line_end < text_.size() - 1 ? line_end + 1 : text_.size() - most_output);
    was_trimmed_ = true;
  }

  pid_t process_;
  int output_;
  int status_ = 0;
  std::string text_;
  bool was_trimmed_ = false;
};

String describe_crash(int status) {
  if (!WIFSIGNALED(status)) return format("the test's process ended with status {}", WEXITSTATUS(status));
  const char* name = strsignal(WTERMSIG(status));
  return format("the test's process was killed by signal {} ({})", WTERMSIG(status), name);
}

} // namespace

RunResult run_isolated(const TestCase& test, Seed seed, const Options& options) {
  Record& record = fresh_shared_record();
  std::array<int, 2> ends{};
  require(pipe2(ends.data(), O_CLOEXEC) == 0);
  // Blocked, so that it stays pending until it is waited for.
  const sigset_t signals = child_signal();
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  const pid_t parent = getpid();
  const pid_t process = fork();
  require(process >= 0);
  if (process == 0) {
    sigprocmask(SIG_UNBLOCK, &signals, nullptr);
    close(ends[0]);
    become_child(parent, ends[1]);
    run_and_exit(test, seed, options, record);
  }
  close(ends[1]);
  Child child(process, ends[0]);
  const bool ended = child.await(options.timeout_seconds * real_time_factor + spare_seconds);
  if (record.verdict == Verdict::none || (child.status() != 0 && record.verdict != Verdict::broken)) {
    const String message = ended ? describe_crash(child.status()) : "the test did not end, and was killed";
    record.message.assign({message.data(), message.len()});
    record.verdict = Verdict::broken;
  }
  return {seed, record, child.take_output()};
}

} // namespace collet::detail::testing
