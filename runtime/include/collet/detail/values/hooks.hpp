// How the layers above take part in what values do. Each hook may be set at any time, from any thread.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

/// Every new error and panic passes through the hook, which attaches the current context.
/// Until it is set, errors pay one load for it.
void set_new_error_hook(Error (*hook)(Error error));

/// Gets each error or panic of a guard's finalizer. Without a hook they go to standard error.
void set_finalizer_failure_hook(void (*hook)(const Error& failure));

/// Told of each region that is freed, with the bytes that were allocated from it.
void set_region_disposal_hook(void (*hook)(usize bytes));

/// Runs before the process ends for lack of memory, to flush output. It must not allocate.
void set_out_of_memory_hook(void (*hook)());

} // namespace collet::detail
