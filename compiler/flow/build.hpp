#pragma once

#include "base/diagnostic.hpp"
#include "flow/captures.hpp"

#include <functional>

namespace collet::flow {

using FindCaptureUses = std::function<const std::vector<CaptureUse>&(const ir::Function&)>;

/// Makes the graph of a function that has a body, and reports what is wrong on any path.
Graph build(const ir::Function& function, Shapes& shapes, const FindCaptureUses& find_capture_uses,
            Diagnostics& diagnostics);

} // namespace collet::flow
