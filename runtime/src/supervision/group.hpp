// The members of a group.
#pragma once

#include "collet/detail/supervision/options.hpp"

namespace collet::detail {

/// For a task that is attached and not yet scheduled. If the group has failed, the task is cancelled.
/// Gives the number of its membership.
u64 join_group(GroupState& group, Job& job);
/// Before the task's end is public, so that whoever learns of a failure finds the group failed.
void leave_group(GroupState& group, u64 membership, bool failed);
void cancel_members(GroupState& group);

} // namespace collet::detail
