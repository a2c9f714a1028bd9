#pragma once

#include "flow/solve.hpp"

namespace collet::flow {

/// The edges that tell apart a path on which a value is dropped unconsumed. Either may be missing.
struct Trace {
  const Edge* exit = nullptr;   ///< that starts the exit which drops it
  const Edge* choice = nullptr; ///< where the path parts from one that consumes it
};

Trace trace(const Graph& graph, const Solution& solution, const Finding& unconsumed);

} // namespace collet::flow
