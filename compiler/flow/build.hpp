#pragma once

#include "base/diagnostic.hpp"
#include "flow/graph.hpp"

#include <functional>

namespace collet::flow {

using FindEscapes = std::function<const CaptureEscapes&(const ir::Function&)>;

/// Makes the graph of a function that has a body, and reports what is wrong on any path.
Graph build(const ir::Function& function, Shapes& shapes, const FindEscapes& find_escapes,
            Diagnostics& diagnostics);

} // namespace collet::flow
