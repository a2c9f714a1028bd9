#include "io/jobserver.hpp"

#include "collet/detail/io/console.hpp"
#include "io/attempt.hpp"
#include "scheduler/system.hpp"

#include <climits>
#include <cstdlib>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

namespace collet::detail {
namespace {

bool is_pipe(int descriptor) {
  struct stat status{};
  return fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode);
}

/// Make closes the pipe for a command that it does not think recursive, and the numbers may have been reused
/// since. What this process opened itself is closed on exec, which nothing inherited can be.
bool are_ends_of_inherited_pipe(int reading, int writing) {
  struct stat first{};
  struct stat other{};
  return is_pipe(reading) && fcntl(reading, F_GETFD) == 0 && fcntl(writing, F_GETFD) == 0 &&
         (fcntl(reading, F_GETFL) & O_ACCMODE) != O_WRONLY &&
         (fcntl(writing, F_GETFL) & O_ACCMODE) != O_RDONLY && fstat(reading, &first) == 0 &&
         fstat(writing, &other) == 0 && first.st_dev == other.st_dev && first.st_ino == other.st_ino;
}

Descriptor open_pipe(const std::string& path) {
  Descriptor pipe(::open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY));
  return is_pipe(pipe.get()) ? std::move(pipe) : Descriptor();
}

/// Without /proc, or for another user's pipe, a duplicate has to do; it may block.
Descriptor reopen_pipe(int descriptor) {
  Descriptor pipe = open_pipe("/proc/self/fd/" + std::to_string(descriptor));
  return pipe ? std::move(pipe) : Descriptor(fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

usize slots_to_serve(std::string_view makeflags, usize slots) {
  // Make starts no jobserver for `-j1`.
  const std::optional<usize> limit = find_job_limit(makeflags);
  if (slots != 0) return std::min(slots, limit.value_or(slots));
  return limit ? *limit : available_cores();
}

} // namespace

Jobserver::Jobserver(std::string_view makeflags, usize slots)
    : child_makeflags_(makeflags),
      duty_([](void* self) noexcept { static_cast<Jobserver*>(self)->return_tokens(); }, this) {
  const std::optional<JobserverAddress> address = find_jobserver(makeflags);
  if (!address) {
    serve(makeflags, slots_to_serve(makeflags, slots));
  } else if (!join(*address)) {
    serve(makeflags, 1);
    warning_ =
        "warning: make's jobserver is unavailable, so jobs run one at a time; put '+' before the command "
        "in the makefile";
  }
}

bool Jobserver::join(const JobserverAddress& address) {
  if (!address.fifo.empty())
    pipe_ = open_pipe(address.fifo);
  else if (are_ends_of_inherited_pipe(address.read, address.write))
    pipe_ = reopen_pipe(address.read);
  if (pipe_) address_ = address;
  return static_cast<bool>(pipe_);
}

void Jobserver::serve(std::string_view makeflags, usize slots) {
  int ends[2];
  child_makeflags_ = with_job_options(makeflags, "-j1");
  if (slots <= 1) return;
  if (pipe2(ends, O_CLOEXEC) != 0) {
    warning_ = "warning: no descriptor is left for a jobserver, so jobs run one at a time";
    return;
  }
  served_[0] = Descriptor(ends[0]);
  served_[1] = Descriptor(ends[1]);
  // Every version of make understands this style.
  address_ = {"", ends[0], ends[1]};
  pipe_ = reopen_pipe(address_.read);
  // Half the pipe's size, so that returning a token can never block.
  slots = std::min<usize>(slots, std::max(fcntl(ends[1], F_GETPIPE_SZ), PIPE_BUF) / 2);
  stock_ = slots - 1;
  restock();
  child_makeflags_ = with_job_options(makeflags, "-j" + std::to_string(slots) + " --jobserver-auth=" +
                                                     std::to_string(ends[0]) + "," + std::to_string(ends[1]));
}

std::optional<char> Jobserver::read_token() const noexcept {
  char token = 0;
  if (!pipe_ || poll_one(pipe_.get(), POLLIN) == 0) return std::nullopt;
  // Another process may have been quicker, and a duplicate would then block.
  const iovec place{&token, 1};
  ssize_t count = system_call([&] { return preadv2(pipe_.get(), &place, 1, -1, RWF_NOWAIT); });
  if (count < 0 && count != -EAGAIN) count = system_call([&] { return ::read(pipe_.get(), &token, 1); });
  return count == 1 ? std::optional(token) : std::nullopt;
}

bool Jobserver::try_acquire() noexcept {
  if (std::exchange(own_slot_free_, false)) return true;
  const std::scoped_lock guard(mutex_);
  const std::optional<char> token = has_retired_ ? std::nullopt : read_token();
  // One too many is dropped: something that a child left running has returned a token that was replaced.
  if (!token || (served_[0] && tokens_.size() >= stock_)) return false;
  tokens_ += *token;
  return true;
}

/// The mutex is held, and there is no child. One that was killed has kept its tokens, and a faulty one may
/// have returned too many.
void Jobserver::restock() noexcept {
  int present = 0;
  if (!served_[0] || ioctl(served_[0].get(), FIONREAD, &present) != 0) return;
  usize total = tokens_.size() + present;
  if (total < stock_) write_fully(address_.write, std::string(stock_ - total, '+'));
  while (total > stock_ && read_token()) --total;
}

void Jobserver::release() noexcept {
  const std::scoped_lock guard(mutex_);
  // Tokens go back first: other processes can use those, and not our own slot.
  if (tokens_.empty())
    own_slot_free_ = true;
  else
    give_back(1);
}

void Jobserver::return_tokens() noexcept {
  if (!lock_before_exit(mutex_)) return;
  has_retired_ = true;
  give_back(tokens_.size());
  mutex_.unlock();
}

/// The mutex is held.
void Jobserver::give_back(usize count) noexcept {
  const usize kept = tokens_.size() - count;
  write_fully(address_.fifo.empty() ? address_.write : pipe_.get(), std::string_view(tokens_).substr(kept));
  tokens_.resize(kept);
}

void Jobserver::count_children(int change) noexcept {
  const std::scoped_lock guard(mutex_);
  children_ += change;
  if (children_ == 0) restock();
  if (watcher_ != nullptr) watcher_->interrupt();
  if (const Waker sleeper = std::exchange(sleeper_, {}); sleeper && sleeper.claim()) sleeper.wake();
}

/// The mutex is held. A child that has just been reaped may have left tokens in the pipe.
bool Jobserver::others_may_hold_slots() {
  return pipe_ && (!served_[0] || children_ != 0 || (poll_one(pipe_.get(), POLLIN) & POLLIN) != 0);
}

/// Waits only while no other process can give a slot back. That is not pending I/O, so `sim` does not wait in
/// real time, and a deadlock among jobs is reported. Awaiting it gives false on cancellation.
struct Jobserver::ChildStart {
  Jobserver& jobserver;
  Wait wait{};

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    if (!wait.begin()) return false;
    {
      const std::scoped_lock guard(jobserver.mutex_);
      if (jobserver.others_may_hold_slots()) return false;
      jobserver.sleeper_ = wait.open("job slot", nullptr);
    }
    return wait.park();
  }
  bool await_resume() noexcept {
    const std::scoped_lock guard(jobserver.mutex_);
    jobserver.sleeper_ = {};
    return wait.end() != Wait::cancelled;
  }
};

/// Ends when the pipe holds a token, or the number of children changes.
Async<Unit> Jobserver::watch_pipe() {
  Watch watch;
  if (watch.add(pipe_.get()) != 0) {
    constexpr Duration pause{100'000'000};
    Result<Unit> slept = co_await sleep(pause, nullptr);
    co_return std::move(slept);
  }
  watch.assume_exhausted(Direction::read);
  {
    const std::scoped_lock guard(mutex_);
    if (!others_may_hold_slots()) co_return Result<Unit>{};
    watcher_ = &watch;
  }
  const bool ready = co_await watch.ready(Direction::read, "job slot");
  const std::scoped_lock guard(mutex_);
  watcher_ = nullptr;
  co_return ready ? Result<Unit>{} : Result<Unit>(unwound());
}

Async<Unit> Jobserver::availability() {
  if (warning_ != nullptr) print_error_line(String::from_c_string(std::exchange(warning_, nullptr)));
  const bool proceeds = co_await ChildStart{*this};
  if (!proceeds) co_return unwound();
  if (!pipe_) co_return Result<Unit>{};
  Result<Unit> watched = co_await watch_pipe();
  co_return std::move(watched);
}

SlotPool* make_slot_pool(usize slots) {
  const char* makeflags = std::getenv("MAKEFLAGS");
  return new Jobserver(makeflags != nullptr ? makeflags : "", slots);
}

} // namespace collet::detail
