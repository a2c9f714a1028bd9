#pragma once

#include "base/diagnostic.hpp"
#include "ir/program.hpp"

namespace collet::ir {

/// Reports, as `compiler-bug`, each function of an accepted program that breaks an invariant of the IR.
void verify(const Program& program, Diagnostics& diagnostics);

} // namespace collet::ir
