#pragma once

#include "base/diagnostic.hpp"
#include "ir/program.hpp"

namespace collet::ir {

/// Lowers every function that checked without errors. The result refers to `checked`.
Program lower(sema::Program& checked, Diagnostics& diagnostics);

/// Reports generic functions whose instantiation would never end, or would grow past the limits.
void check_instances(const Program& program, Diagnostics& diagnostics);

} // namespace collet::ir
