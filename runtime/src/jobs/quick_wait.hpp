// `Wait::begin` and `Wait::proceed` in one, for operations that take a few nanoseconds.
#pragma once

#include "jobs/cancel.hpp"

namespace collet::detail {

/// Calls `attempt` if the task is surely not cancelled and has budget left, and charges it if that succeeds.
/// If this is false, use a `Wait`. It always is under `sim`, where a turn is one operation.
template <class Attempt> bool try_at_once(Attempt attempt) {
  Executor& executor = *this_executor;
  const Job& job = *executor.job;
  if (executor.budget == 1 || job.wait.is_interrupted() || job.zone->first_timeout != nullptr) return false;
  if (!attempt()) return false;
  --executor.budget;
  return true;
}

} // namespace collet::detail
