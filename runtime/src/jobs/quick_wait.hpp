// `Wait::begin` and `Wait::proceed` in one, for operations that take a few nanoseconds.
#pragma once

#include "jobs/cancel.hpp"

namespace collet::detail {

/// If this is true, the task is not cancelled and has paid for one operation out of its turn. If not, use a
/// `Wait`. It is always false under `sim`, where a turn is one operation.
inline bool may_go_on_at_once() {
  Executor& executor = *this_executor;
  const Job& job = *executor.job;
  if (executor.budget == 1 || job.wait.is_interrupted() || job.zone->first_timeout != nullptr) return false;
  --executor.budget;
  return true;
}

} // namespace collet::detail
