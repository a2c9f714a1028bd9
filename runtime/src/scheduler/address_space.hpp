// Threads reserve far more addresses than they use. Under `ulimit -v` or `ulimit -d` those count, so threads
// get a fixed share of the limit, and the program's data gets the rest.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

/// In bytes; the largest number if there is none.
usize address_limit() noexcept;

struct StackPlan {
  /// For the first `parallelism` threads, and for those that start when others block.
  usize worker_bytes;
  usize stand_in_bytes;
  usize most_stand_ins;
};

StackPlan plan_stacks(usize limit, usize parallelism) noexcept;

/// Keeps `malloc` from reserving a heap for every thread. It concerns the whole process.
void fit_heaps_to_address_limit() noexcept;

} // namespace collet::detail
