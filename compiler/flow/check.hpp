#pragma once

#include "base/diagnostic.hpp"
#include "ir/program.hpp"

namespace collet::flow {

/// Checks the moves, linear values, loans and task handles of every function that has a body, and sets
/// `Local::outlives_wait`.
void check(ir::Program& program, Diagnostics& diagnostics);

} // namespace collet::flow
