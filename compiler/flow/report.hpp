#pragma once

#include "base/diagnostic.hpp"
#include "flow/solve.hpp"

namespace collet::flow {

/// Puts the findings into words.
void report(const Graph& graph, const Solution& solution, sema::Program& program, Diagnostics& diagnostics);

} // namespace collet::flow
