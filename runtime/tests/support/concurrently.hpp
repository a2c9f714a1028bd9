// Scopes for tests of the layers that are built on tasks.
#pragma once

#include "collet/detail/jobs.hpp"
#include "collet/detail/supervision.hpp"
#include "collet/detail/values.hpp"
#include "support/run.hpp"

#include <gtest/gtest.h>
#include <string>
#include <vector>

namespace collet::detail {

inline constexpr Site test_site = "test.fe:1:1";

/// Runs each call as a task, and expects them all to succeed.
inline Async<Unit> concurrently(std::vector<Async<Unit>> calls) {
  Scope scope(Policy::fail_fast, test_site);
  for (Async<Unit>& call : calls) scope.start(std::move(call), test_site);
  Exit exit;
  co_await scope.close(exit);
  EXPECT_FALSE(exit.failed());
  co_return Result<Unit>{};
}

template <class... Calls> Async<Unit> concurrently(Async<Unit> first, Calls... rest) {
  std::vector<Async<Unit>> calls;
  calls.push_back(std::move(first));
  (calls.push_back(std::move(rest)), ...);
  return concurrently(std::move(calls));
}

/// Starts `call` as a task, cancels it when `trigger` has ended, and waits for it. Gives whether it finished.
template <class T> Async<bool> cancel_after(Async<T> call, Async<Unit> trigger) {
  Scope scope(Policy::supervise, test_site);
  Task<T> task = scope.spawn(std::move(call), test_site);
  co_await trigger.at(test_site);
  task.cancel();
  const Result<T> joined = co_await std::move(task).join(test_site);
  Exit exit;
  co_await scope.close(exit);
  co_return Result<bool>::ok(joined.is_ok());
}

inline Async<Unit> yields(unsigned count) {
  for (; count != 0; --count) co_await yield(test_site);
  co_return Result<Unit>{};
}

inline std::string text_of(const String& text) { return {text.data(), text.len()}; }
inline String string_of(const std::string& text) { return String::from_bytes(text.data(), text.size()); }
/// A value or result as a program would print it.
template <class T> std::string shown(const T& value) { return text_of(to_string(value)); }

} // namespace collet::detail
