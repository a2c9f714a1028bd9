// The threads of one run. They are stacks on one real thread, so only one ever runs.
#pragma once

#include "interleavings/explorer.hpp"

#include <cstdint>
#include <deque>
#include <ucontext.h>
#include <vector>

namespace collet::detail {
struct Badge;
struct Executor;
} // namespace collet::detail

namespace collet::interleavings {

class Search {
public:
  virtual ~Search() = default;

  /// Whether to consider stopping a thread that could go on.
  virtual bool may_preempt() = 0;
  /// 0 lets that thread go on. 1 to `others` name one of the others.
  virtual std::size_t preempt(std::size_t others) = 0;
  /// Which of `count` threads follows one that cannot go on.
  virtual std::size_t successor(std::size_t count) = 0;
};

class Machine {
public:
  static constexpr std::int64_t no_deadline = INT64_MAX;

  /// Null unless the caller is one of a machine's threads.
  static Machine* current();

  explicit Machine(Search& search) : search_(search) {}
  /// Gives the problem, or "". After a problem the threads are abandoned, with all that they own.
  std::string run(const Body& scenario);
  [[noreturn]] void fail(const char* problem);

  std::size_t start(Body body);
  void join(std::size_t thread);
  void step();
  void give_way();
  /// Until `wake`. With a deadline it may end at any time, and the clock then jumps there.
  void block(const void* address, std::int64_t deadline = no_deadline);
  void wake(const void* address, std::size_t most = SIZE_MAX);
  /// Each reading takes a little time, so that a loop that watches the clock ends.
  std::int64_t read_clock() { return nanoseconds_ += 5'000; }

private:
  struct Thread {
    Body body;
    ucontext_t context{};
    /// The one thread-local variable that the runtime keeps across atomic operations.
    detail::Executor* executor = nullptr;
    detail::Badge* badge = nullptr;
    const void* blocked_on = nullptr;
    std::int64_t deadline = no_deadline;
    bool has_ended = false;

    bool can_run() const { return !has_ended && (blocked_on == nullptr || deadline != no_deadline); }
  };

  static void thread_main();
  /// Those that can run, in turn after the running one.
  const std::vector<std::size_t>& others();
  void count_step();
  void hand_over();
  void switch_to(std::size_t next);

  Search& search_;
  std::deque<Thread> threads_;
  std::vector<std::size_t> others_;
  std::size_t running_ = 0;
  std::size_t steps_ = 0;
  std::int64_t nanoseconds_ = 1'000'000'000;
  ucontext_t outside_{};
  std::string problem_;
};

} // namespace collet::interleavings
