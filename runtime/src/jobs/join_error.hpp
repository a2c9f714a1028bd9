#pragma once

#include "collet/detail/values/errors.hpp"
#include "jobs/job.hpp"

namespace collet::detail {

/// What `join` and `wait` report of a task that has ended; no error if it completed.
/// If others may read the failure too, the caller gets its own move-class fields.
Error join_error(Job& job, bool shared);

} // namespace collet::detail
