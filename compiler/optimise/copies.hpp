#pragma once

#include "ir/program.hpp"

namespace collet::optimise {

/// Removes the copies that hold an operand, a loop's element or a part that the library clones, wherever
/// `flow` proves that the original stays as it is. The program has passed every check, and means the same
/// without this pass.
void remove_copies(ir::Program& program);

} // namespace collet::optimise
