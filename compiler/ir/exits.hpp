#pragma once

// The exits that the IR does not write out as statements. `flow` and `emit` both ask here, so that the paths
// that are checked are the paths that run. A panic may happen anywhere, and is not listed.

#include "ir/program.hpp"

namespace collet::ir {

/// Whether `value` is a call that cancellation can unwind.
bool may_unwind(const Value& value);

/// Whether `value` is a call that propagates an effect parameter's errors, as `check` would.
bool may_propagate(const Value& value);

/// Whether the statement has a wait of its own that cancellation can unwind. Its values and blocks do not
/// count.
bool may_unwind(const Statement& statement);

} // namespace collet::ir
