// The coroutine type of every function that suspends.
//
// A call never resumes its callee directly. It names the next frame and returns to the worker's loop,
// so the machine stack stays flat however deep the calls go, at every optimisation level.
#pragma once

#include "collet/detail/values/result.hpp"

#include <coroutine>

namespace collet::detail {

/// Memory for frames and task records, from the current worker's free lists. Any thread may free it.
[[gnu::malloc, gnu::returns_nonnull]] void* allocate_block(usize bytes);
void free_block(void* block, usize bytes) noexcept;

/// Where a coroutine leaves its result. The error comes first, so code that does not know `T` can reach it.
struct Outcome {
  Error error;
};
template <class T> struct OutcomeOf : Outcome {
  T value{};
};

/// The part of a promise that the runtime sees. A frame frees itself, with its parameters, when it returns.
struct Frame {
  Frame* caller = nullptr;
  Outcome* outcome = nullptr;
  /// Where this frame is suspended, and if it is a task's innermost one, what it waits for.
  Site site = nullptr;
  const char* waiting_for = nullptr;
  /// An estimate of the bytes in all frames from the root task to this one, to catch endless recursion.
  usize depth = 0;

  static void* operator new(usize bytes) { return allocate_block(bytes); }
  static void operator delete(void* block, usize bytes) noexcept { free_block(block, bytes); }

  static std::suspend_always initial_suspend() noexcept { return {}; }
  std::suspend_never final_suspend() noexcept {
    leave();
    return {};
  }
  void unhandled_exception() noexcept;

  /// Makes this unstarted frame the next that the current task runs.
  void enter(Outcome& result, Site call) noexcept;
  void leave() noexcept;
  /// Frees a frame that never started.
  void discard() noexcept;
};

template <class T> class Async;

template <class T> struct Promise : Frame {
  Async<T> get_return_object() noexcept { return Async<T>(this); }
  void return_value(Result<T>&& result) noexcept {
    static_cast<OutcomeOf<T>*>(outcome)->value = std::move(result.value);
    if (result.error) outcome->error = std::move(result.error);
  }
  void return_value(const Result<T>& result) noexcept { return_value(Result<T>(result)); }
  void return_value(Failure failure) noexcept { outcome->error = std::move(failure.error); }
};

/// The awaitable of one call. It must be awaited.
template <class T> class [[nodiscard]] Call {
public:
  Call(Frame* callee, Site site) noexcept : callee_(callee), site_(site) {}

  static bool await_ready() noexcept { return false; }
  void await_suspend(std::coroutine_handle<>) noexcept { callee_->enter(outcome_, site_); }
  Result<T> await_resume() noexcept { return {std::move(outcome_.value), std::move(outcome_.error), {}}; }

private:
  Frame* callee_;
  Site site_;
  OutcomeOf<T> outcome_;
};

/// An unstarted call. `co_await call.at(site)` runs it in the current task and gives a `Result<T>`.
template <class T> class [[nodiscard]] Async {
public:
  using promise_type = Promise<T>;

  Async() noexcept = default;
  explicit Async(Frame* frame) noexcept : frame_(frame) {}
  Async(Async&& other) noexcept : frame_(other.release()) {}
  Async& operator=(Async&& other) noexcept {
    const Async old(std::exchange(frame_, other.release()));
    return *this;
  }
  ~Async() {
    if (frame_ != nullptr) frame_->discard();
  }

  Call<T> at(Site site) noexcept { return {release(), site}; }
  Call<T> operator co_await() && noexcept { return at(nullptr); }
  Frame* release() noexcept { return std::exchange(frame_, nullptr); }

private:
  Frame* frame_ = nullptr;
};

} // namespace collet::detail
