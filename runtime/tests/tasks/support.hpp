// Stand-ins for the code that the compiler generates.
#pragma once

#include "support/run.hpp"

#include <atomic>
#include <mutex>
#include <string>

// GCC takes the frame of a coroutine template for a class that the header shares, and objects to lambdas in
// it.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif

/// Collet's `check`, for an awaitable whose value is not needed.
#define CHECK(awaitable)                                                                                     \
  do {                                                                                                       \
    auto outcome = co_await (awaitable);                                                                     \
    if (!outcome.is_ok()) co_return fail(std::move(outcome.error));                                          \
  } while (false)

namespace collet::detail::testing_tasks {

inline constexpr Site here = "test.fe:1:1";
inline constexpr Duration hour{3'600'000'000'000};
constexpr Duration ms(i64 count) { return {count * 1'000'000}; }

using Done = Result<Unit>;

struct Boom {
  static const ErrorType<Boom, needs::show> descriptor;

  i64 id{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Boom");
    visitor.field("id", self.id...);
  }
};
inline constinit const ErrorType<Boom, needs::show> Boom::descriptor("Boom");

inline std::string text(const String& string) { return {string.data(), string.len()}; }
template <class T> std::string shown(const T& value) { return text(to_string(value)); }

/// What happened, in order.
class Story {
public:
  void add(const std::string& event) {
    const std::lock_guard guard(mutex_);
    text_ += (text_.empty() ? "" : " ") + event;
  }
  const std::string& told() const { return text_; }

private:
  std::mutex mutex_;
  std::string text_;
};

/// Runs `body()`, and keeps what it captured until it ends.
template <class Body> auto task(Body body) -> decltype(body()) {
  auto call = body();
  auto result = co_await call.at(here);
  co_return std::move(result);
}

/// `scope parallel { body }`, for a scope that the caller has set up.
template <class Body> Async<Unit> block(Scope& scope, Body body) {
  Exit exit;
  Async<Unit> call = body(scope);
  Done done = co_await call.at(here);
  if (!done.is_ok()) exit.fail(std::move(done.error));
  co_await scope.close(exit);
  co_return Done{{}, std::move(exit.error), {}};
}

template <class Body> Async<Unit> parallel(Policy policy, Body body) {
  Scope scope(policy, here);
  Async<Unit> call = block(scope, std::move(body));
  Done done = co_await call.at(here);
  co_return done;
}

/// `scope timeout(duration) { call }`, without a handler.
inline Async<Unit> within(Duration duration, Async<Unit> call) {
  Exit exit;
  Timeout timeout(duration, here);
  Done done = co_await call.at(here);
  if (!done.is_ok()) exit.fail(std::move(done.error));
  if (timeout.close(exit)) co_return fail(Error::make(errors::TimedOut{}));
  co_return Done{{}, std::move(exit.error), {}};
}

inline Async<Unit> nap(Duration duration) {
  CHECK(sleep(duration, here));
  co_return Done{};
}

inline Async<i64> answer(i64 value, Duration after = {}) {
  if (after.nanoseconds != 0) CHECK(sleep(after, here));
  co_return Result<i64>::ok(value);
}

inline Async<i64> explode(i64 id, Duration after = {}) {
  if (after.nanoseconds != 0) CHECK(sleep(after, here));
  co_return fail(Error::make(Boom{id}));
}

/// Sleeps until it is cancelled, and then tells the story so, with the reason.
inline Async<Unit> hang(Story& story, std::string name, std::atomic<int>* started = nullptr) {
  if (started != nullptr) ++*started;
  Done slept = co_await sleep(hour, here);
  story.add(name + ":" + (slept.is_ok() ? "woke" : name_of(cancel_reason().value)));
  co_return slept;
}

inline Async<Unit> until(const std::atomic<int>& counter, int count) {
  while (counter < count) CHECK(yield(here));
  co_return Done{};
}

/// How a task ended: its value, its error, `Cancelled`, or its panic.
template <class T> std::string ending(const Result<T>& result) {
  return result.is_ok() ? shown(result.value) : shown(result.error);
}

/// The ending of `body()` on each scheduler, which must agree. `sim` runs it under several seeds.
template <class Body> std::string everywhere(Body body) {
  const std::string expected = ending(run_for_result({.kind = SchedulerKind::single}, body));
  EXPECT_EQ(ending(run_for_result({.kind = SchedulerKind::threads, .workers = 4}, body)), expected);
  for (u64 seed = 0; seed < 8; ++seed)
    EXPECT_EQ(ending(run_for_result({.kind = SchedulerKind::sim, .seed = seed}, body)), expected) << seed;
  return expected;
}

/// For tests about time: the story that `body(story)` tells and its ending, the same under several seeds.
template <class Body> std::string simulated(Body body, Settings settings = {}) {
  std::string first;
  settings.kind = SchedulerKind::sim;
  for (settings.seed = 0; settings.seed < 8; ++settings.seed) {
    Story story;
    story.add("=> " + ending(run_for_result(settings, [&] { return body(story); })));
    if (settings.seed == 0) first = story.told();
    EXPECT_EQ(story.told(), first) << settings.seed;
  }
  return first;
}

/// The same for the block of one scope.
template <class Body> std::string simulated(Policy policy, Body body, Settings settings = {}) {
  return simulated(
      [&](Story& story) { return parallel(policy, [&](Scope& scope) { return body(scope, story); }); },
      settings);
}

} // namespace collet::detail::testing_tasks
