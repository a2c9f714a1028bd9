#pragma once

#include "collet/detail/values/errors.hpp"
#include "jobs/job.hpp"

namespace collet::detail {

/// What `join` and `wait` report of a task that has ended; no error if it completed.
/// A failure that others may read too holds only copy values, so they can share it.
Error join_error(Job& job);

} // namespace collet::detail
