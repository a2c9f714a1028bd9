#pragma once

#include "base/diagnostic.hpp"
#include "mono/program.hpp"

#include <memory>

namespace collet::mono {

/// For a program that passed every check, `LimitCheck` included, and that has its bodies. Null if one of the
/// few types that no local has goes past a limit, which is then reported.
std::unique_ptr<Program> instantiate(ir::Program& lowered, Product product, Diagnostics& diagnostics);

} // namespace collet::mono
