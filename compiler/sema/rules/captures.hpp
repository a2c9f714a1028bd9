#pragma once

// What closures, tasks and daemons may take from the code around them.

#include "sema/rules/review.hpp"

namespace collet::sema {

void check_captures(Review& review, const Body& body);
/// What a task gets besides: the arguments of its call. And what it may own if it has dependencies.
void check_task_values(Review& review, const Spawn& task);
void check_daemon_values(Review& review, const Daemon& daemon);
/// A name that is no parameter.
void check_new_name(Review& review, const Variable& variable);

} // namespace collet::sema
