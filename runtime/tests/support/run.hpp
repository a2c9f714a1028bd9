// Runs a coroutine on a runtime of its own.
#pragma once

#include "collet/detail/jobs.hpp"
#include "collet/detail/supervision.hpp"

#include <gtest/gtest.h>

namespace collet::detail {

/// Gives the result of `body()`, an `Async`.
template <class Body> auto run_for_result(const Settings& settings, Body body) {
  Engine engine(settings);
  return engine.start(body()).wait();
}

/// Expects `body()` to succeed.
template <class Body> void run_task(const Settings& settings, Body body) {
  const auto result = run_for_result(settings, std::move(body));
  if (result.is_ok()) return;
  const String description = result.error.describe();
  ADD_FAILURE() << "the task ended with " << std::string_view(description.data(), description.len());
}

/// `threads` gets several workers, however few cores there are.
template <class Body> void run_task(SchedulerKind kind, Body body) {
  run_task(Settings{.kind = kind, .workers = 4}, std::move(body));
}

} // namespace collet::detail
