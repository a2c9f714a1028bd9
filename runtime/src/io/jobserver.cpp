#include "io/jobserver.hpp"

#include "collet/detail/io/console.hpp"
#include "io/attempt.hpp"

#include <charconv>
#include <climits>
#include <cstdlib>
#include <fcntl.h>
#include <memory>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::detail {
namespace {

/// Splits at spaces that no backslash escapes.
std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (usize start = 0, end = 0; start < text.size(); start = ++end) {
    while (end < text.size() && text[end] != ' ') end += text[end] == '\\' ? 2 : 1;
    if (end != start) words.push_back(text.substr(start, end - start));
  }
  return words;
}

std::string unescaped(std::string_view word) {
  std::string text;
  for (usize position = 0; position < word.size(); ++position) {
    if (word[position] == '\\' && position + 1 < word.size()) ++position;
    text += word[position];
  }
  return text;
}

JobserverAddress parse_address(std::string_view value) {
  constexpr std::string_view fifo_prefix = "fifo:";
  if (value.starts_with(fifo_prefix)) return {unescaped(value.substr(fifo_prefix.size()))};
  JobserverAddress address;
  const char* end = std::to_address(value.end());
  const char* comma = std::from_chars(std::to_address(value.begin()), end, address.read).ptr;
  if (comma != end && *comma == ',') std::from_chars(comma + 1, end, address.write);
  return address;
}

bool is_pipe(int descriptor) {
  struct stat status{};
  return fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode);
}

/// Make closes the pipe for a command that it does not think recursive, and the numbers may have been reused
/// since. What this process opened itself is closed on exec, which nothing inherited can be.
bool is_inherited_pipe(int descriptor) { return is_pipe(descriptor) && fcntl(descriptor, F_GETFD) == 0; }

Descriptor open_pipe(const std::string& path) {
  Descriptor pipe(::open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY));
  return is_pipe(pipe.get()) ? std::move(pipe) : Descriptor();
}

/// Without /proc, or for another user's pipe, a duplicate has to do; it may block.
Descriptor reopen_pipe(int descriptor) {
  Descriptor pipe = open_pipe("/proc/self/fd/" + std::to_string(descriptor));
  return pipe ? std::move(pipe) : Descriptor(fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

} // namespace

std::optional<JobserverAddress> find_jobserver(std::string_view makeflags) {
  std::optional<JobserverAddress> last;
  for (const std::string_view word : split_words(makeflags)) {
    if (word == "--") break;
    for (const std::string_view option : {"--jobserver-auth=", "--jobserver-fds="})
      if (word.starts_with(option)) last = parse_address(word.substr(option.size()));
  }
  return last;
}

std::string with_job_options(std::string_view makeflags, std::string_view options) {
  std::string flags;
  std::string variables;
  for (const std::string_view word : split_words(makeflags)) {
    if (word == "--" || !variables.empty())
      variables.append(" ").append(word);
    else if (!word.starts_with("-j") && !word.starts_with("--jobs"))
      flags.append(word).append(" ");
  }
  return flags.append(options).append(variables);
}

Jobserver::Jobserver(std::string_view makeflags, usize slots)
    : child_makeflags_(makeflags),
      duty_([](void* self) noexcept { static_cast<Jobserver*>(self)->return_tokens(); }, this) {
  const std::optional<JobserverAddress> address = find_jobserver(makeflags);
  if (!address) {
    serve(makeflags, slots);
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
  else if (is_inherited_pipe(address.read) && is_inherited_pipe(address.write))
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
  write_fully(ends[1], std::string(slots - 1, '+'));
  child_makeflags_ = with_job_options(makeflags, "-j" + std::to_string(slots) + " --jobserver-auth=" +
                                                     std::to_string(ends[0]) + "," + std::to_string(ends[1]));
}

std::optional<char> Jobserver::read_token() const noexcept {
  char token = 0;
  if (!pipe_ || poll_one(pipe_.get(), POLLIN) == 0) return std::nullopt;
  if (system_call([&] { return ::read(pipe_.get(), &token, 1); }) != 1) return std::nullopt;
  return token;
}

bool Jobserver::try_acquire() noexcept {
  if (std::exchange(own_slot_free_, false)) return true;
  const std::optional<char> token = read_token();
  const std::scoped_lock guard(mutex_);
  if (token) tokens_ += *token;
  return token.has_value();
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
  // A signal may have interrupted the lock's holder.
  const std::unique_lock guard(mutex_, std::try_to_lock);
  if (guard) give_back(tokens_.size());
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
