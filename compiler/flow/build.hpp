#pragma once

#include "base/diagnostic.hpp"
#include "flow/captures.hpp"

#include <functional>

namespace collet::flow {

using FindCaptureUses = std::function<const std::vector<CaptureUse>&(const ir::Function&)>;

/// By local: whether it is a reference that stands in for a copy, and may yet be taken back. May be empty.
using Trials = std::vector<bool>;

/// Makes the graph of a function that has a body, and reports what is wrong on any path.
Graph build(const ir::Function& function, Shapes& shapes, const FindCaptureUses& find_capture_uses,
            const Trials& trials, Diagnostics& diagnostics);

} // namespace collet::flow
