#pragma once

#include "sema/program.hpp"

namespace collet::ir {

/// Rewrites what the function's tree marks as sugar into the other forms, in place. It must have no errors.
void desugar(sema::Program& program, sema::Function& function);

} // namespace collet::ir
