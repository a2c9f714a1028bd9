// A running child: reading both of its outputs, waiting for it, and ending it.
//
// Invariant: the group is signalled only while its leader is unreaped, so its id cannot have been reused.
#include "collet/detail/scheduler/process_hooks.hpp"
#include "io/exit_duty.hpp"
#include "io/jobserver.hpp"
#include "io/launch.hpp"
#include "io/read_buffer.hpp"
#include "io/terminal_watch.hpp"
#include "io/watch.hpp"

#include <csignal>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

namespace collet::detail {
namespace {

/// How long a group has between SIGTERM and SIGKILL.
constexpr Duration grace{2'000'000'000};
/// A longer line is passed on in pieces.
constexpr usize longest_line = usize{1} << 20U;

/// Takes a line, or a piece of an endless one, or the rest if no more will come.
Maybe<String> take_output_line(ReadBuffer& buffer, bool at_end) {
  const std::string_view bytes = buffer.bytes();
  const usize end = buffer.find_line_feed();
  usize length = std::min(end, bytes.size());
  const bool is_whole = end <= longest_line;
  if (!is_whole && length <= longest_line && !(at_end && length != 0)) return {};
  if (length > longest_line) {
    length = longest_line;
    for (int steps = 0; steps < 3 && (as_bytes(bytes).slot(length) & 0xC0U) == 0x80; ++steps) --length;
  }
  const std::string_view text = bytes.substr(0, length);
  auto line = Maybe<String>::some(lossy_string(is_whole ? without_carriage_return(text) : text));
  buffer.consume(length + (is_whole ? 1 : 0));
  return line;
}

} // namespace

class RunningChild {
public:
  RunningChild(Launched launched, String name)
      : child_(std::move(launched)), name_(std::move(name)),
        duty_(
            std::in_place, [](void* self) noexcept { static_cast<RunningChild*>(self)->signal(SIGKILL); },
            this) {}
  RunningChild(const RunningChild&) = delete;
  RunningChild& operator=(const RunningChild&) = delete;
  ~RunningChild() {
    if (is_reaped()) return;
    signal(SIGKILL);
    const Blocking blocking;
    reap();
  }

  Result<Unit> watch() {
    for (const Descriptor& output : child_.outputs)
      if (const int error = watch_.add(output.get())) return attempt("run").failure(error);
    return {};
  }

  Async<Maybe<OutputLine>> next_line() {
    if (cancelled()) co_return unwound();
    for (;;) {
      for (const usize stream : {0, 1}) {
        Maybe<String> line = take_output_line(buffers_[stream], !child_.outputs[stream]);
        if (line.is_some())
          co_return Result<Maybe<OutputLine>>::ok(
              Maybe<OutputLine>::some({std::move(line.value), stream == 1}));
      }
      if (!has_output()) co_return Result<Maybe<OutputLine>>{};
      const Result<Unit> progressed = co_await progress();
      if (!progressed.is_ok()) co_return fail(progressed.error);
    }
  }

  Async<Tuple<String, String>> read_all() {
    while (has_output()) {
      const Result<Unit> progressed = co_await progress();
      if (!progressed.is_ok()) co_return fail(progressed.error);
    }
    Tuple<String, String> texts{lossy_string(buffers_[0].bytes()), lossy_string(buffers_[1].bytes())};
    discard_output();
    co_return Result<Tuple<String, String>>::ok(std::move(texts));
  }

  Async<i32> wait() {
    awaits_exit_ = true;
    while (!has_exited()) {
      const Result<Unit> progressed = co_await progress();
      if (!progressed.is_ok()) co_return fail(progressed.error);
    }
    const ssize_t status = reap();
    if (status < 0) co_return attempt("wait for").failure(status);
    co_return Result<i32>::ok(static_cast<i32>(status));
  }

  Async<Unit> stop() {
    if (is_reaped()) co_return Result<Unit>{};
    terminal_.stop_looking();
    signal(SIGTERM);
    signal(SIGCONT);
    // Descendants hold the outputs open, so this gives them their time to clean up too.
    const Instant deadline = deadline_after(grace);
    while ((!has_exited() || has_output()) && !is_past(deadline)) {
      const Result<Unit> progressed = co_await progress(deadline);
      discard_output();
      if (!progressed.is_ok()) break;
    }
    signal(SIGKILL);
    close_output(0);
    close_output(1);
    const Result<i32> status = co_await wait();
    if (status.unwinding()) co_return fail(status.error);
    co_return Result<Unit>{};
  }

private:
  Attempt attempt(std::string_view action) const { return {action, as_text(name_)}; }
  bool has_output() const { return child_.outputs[0] || child_.outputs[1]; }
  bool is_reaped() const { return !duty_; }
  void signal(int number) const {
    // The child may have moved to another group.
    if (getpgid(child_.id) != child_.id) ::kill(child_.id, number);
    ::kill(-child_.id, number);
  }

  bool has_exited() const {
    siginfo_t info{};
    return waitid(P_PID, child_.id, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
  }

  /// The exit status, or minus the error number.
  ssize_t reap() {
    duty_.reset();
    child_.lifeline.release();
    int status = 0;
    const ssize_t reaped = system_call([&] { return waitpid(child_.id, &status, 0); });
    jobserver_.count_children(-1);
    if (reaped < 0) return reaped;
    return WIFSIGNALED(status) ? signal_status_base + WTERMSIG(status) : WEXITSTATUS(status);
  }

  void discard_output() {
    for (ReadBuffer& buffer : buffers_) buffer.clear();
  }

  void close_output(usize stream) {
    watch_.remove(child_.outputs[stream].get());
    child_.outputs[stream].close();
  }

  /// False if the kernel cannot announce the exit, as before 5.3. A descriptor is spent on that only once it
  /// matters, which is seldom before the outputs are closed.
  bool watch_for_exit() {
    if (exit_notice_) return true;
    exit_notice_ = Descriptor(static_cast<int>(syscall(SYS_pidfd_open, child_.id, 0)));
    if (exit_notice_ && watch_.add(exit_notice_.get()) != 0) exit_notice_.close();
    return static_cast<bool>(exit_notice_);
  }

  /// Waits for output, the child's exit or the deadline. Reads both outputs, so that neither can fill up.
  Async<Unit> progress(std::optional<Instant> deadline = {}) {
    constexpr Duration polling_interval{10'000'000};
    if (!deadline) deadline = terminal_.next_look();
    if ((awaits_exit_ || !has_output()) && !watch_for_exit()) deadline = deadline_after(polling_interval);
    const bool ready = co_await watch_.ready(Direction::read, "child process", deadline);
    if (!ready) co_return unwound();
    if (terminal_.finds_stopped_by_terminal(child_.id, name_))
      co_return attempt("run").failure(IoErrorKind::Other,
                                       "it wants the terminal, which a child cannot have");
    bool starved = true;
    for (const usize stream : {0, 1}) {
      const ssize_t count =
          child_.outputs[stream] ? buffers_[stream].fill(child_.outputs[stream].get()) : -EAGAIN;
      if (count == -EAGAIN) continue;
      if (count < 0) co_return attempt("read the output of").failure(count);
      if (count == 0) close_output(stream);
      starved = false;
    }
    if (starved) watch_.exhausted(Direction::read);
    co_return Result<Unit>{};
  }

  Launched child_;
  String name_;
  Jobserver& jobserver_ = Jobserver::current();
  bool awaits_exit_ = false;
  Descriptor exit_notice_;
  Watch watch_{Watch::Lanes::merged};
  ReadBuffer buffers_[2];
  TerminalWatch terminal_;
  /// Present until the child is reaped.
  std::optional<ExitDuty> duty_;
};

void destroy_owned(RunningChild* child) noexcept { delete child; }

Async<Child> Child::start(const Command& command) {
  if (cancelled()) co_return unwound();
  Result<Launched> launched = launch(command);
  if (!launched.is_ok()) co_return fail(launched.error);
  Child child{Owner(new RunningChild(std::move(launched.value), command.argv.slot(0)))};
  if (const Result<Unit> watched = child.running->watch(); !watched.is_ok()) co_return fail(watched.error);
  co_return Result<Child>::ok(std::move(child));
}

Async<Maybe<OutputLine>> Child::next_line() const { return running->next_line(); }
Async<Tuple<String, String>> Child::read_all() const { return running->read_all(); }
Async<i32> Child::wait() const { return running->wait(); }
Async<Unit> Child::stop() const { return running->stop(); }

} // namespace collet::detail
