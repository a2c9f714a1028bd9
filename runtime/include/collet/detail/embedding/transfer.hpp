// Channel operations for hand-written code. Each holds an end of its own, so the caller's may go away.
#pragma once

#include "collet/detail/channels.hpp"
#include "collet/detail/embedding/promise.hpp"

namespace collet::detail {

template <class End> class CopyableEnd {
public:
  CopyableEnd() noexcept = default;
  explicit CopyableEnd(End end) noexcept : end_(std::move(end)), is_open_(true) {}
  CopyableEnd(const CopyableEnd& other) noexcept : end_(other.end_.clone()), is_open_(other.is_open_) {}
  CopyableEnd(CopyableEnd&& other) noexcept
      : end_(std::move(other.end_)), is_open_(std::exchange(other.is_open_, false)) {}
  CopyableEnd& operator=(CopyableEnd other) noexcept {
    end_ = std::move(other.end_);
    is_open_ = other.is_open_;
    return *this;
  }
  ~CopyableEnd() = default;

  End another() const {
    if (!is_open_) throw std::logic_error("collet: this channel end was closed or moved");
    return end_.clone();
  }

private:
  End end_;
  bool is_open_ = false;
};

template <class T> Async<Held<bool>> send_for(SharedSender<std::optional<T>> end, T value) {
  std::optional<T> held(std::move(value));
  const Result<Unit> sent = co_await end.send(std::move(held), cpp_site);
  if (sent.is_ok() || sent.error.plain().is<errors::Closed>()) co_return Result<Held<bool>>::ok(sent.is_ok());
  if (sent.error.plain().is<errors::OutOfMemory>()) panic_for_full_memory(cpp_site);
  co_return fail(checked_cancellation(sent.error.plain(), true, cpp_site));
}

template <class T> Async<Held<std::optional<T>>> receive_for(SharedReceiver<std::optional<T>> end) {
  auto received = co_await end.next(cpp_site);
  Result<Held<std::optional<T>>> result;
  result.value.emplace(std::move(received.value.value));
  result.error = std::move(received.error);
  co_return std::move(result);
}

} // namespace collet::detail
