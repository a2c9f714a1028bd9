// `Wait::begin` and `Wait::proceed` for their usual case, inline, for operations that take a few nanoseconds.
// A new `Wait` that is bypassed in this way ends as `at_once`.
#pragma once

#include "jobs/cancel.hpp"

namespace collet::detail {

/// If this is true, so is `Wait::begin`, which would have had no effect.
inline bool surely_begins() {
  const Executor& executor = *this_executor;
  const Job& job = *executor.job;
  return !executor.simulated && !job.wait.is_interrupted() && job.zone->first_timeout == nullptr;
}

inline bool proceed_quickly() { return spend_budget(*this_executor); }

} // namespace collet::detail
