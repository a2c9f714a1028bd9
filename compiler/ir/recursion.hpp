#pragma once

#include "ir/program.hpp"

namespace collet::ir {

/// Sets `heads_a_cycle` on at least one function of each cycle of calls. It needs all bodies.
void mark_recursion(Program& program);

} // namespace collet::ir
