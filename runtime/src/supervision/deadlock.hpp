// The last thing that is tried before a deadlock is reported.
#pragma once

#include "supervision/engine_state.hpp"

#include <optional>

namespace collet::detail {

/// For when every task is blocked. A block may wait in vain for a task that has failed, and never reach the
/// `join` that would tell it so. This cancels each block that holds such a failure, which then leaves its
/// scope. If that wakes no task, the deadlock stands, and this gives its headline, with the failures that it
/// hides.
std::optional<String> resolve_deadlock(EngineState& engine);

} // namespace collet::detail
