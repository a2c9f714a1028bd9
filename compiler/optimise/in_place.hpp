#pragma once

#include "ir/program.hpp"

namespace collet::optimise {

/// Turns `all = all.union(more)` and its kin into calls that change `all`, where the library has one.
void update_in_place(ir::Function& function, ir::Program& program);

} // namespace collet::optimise
