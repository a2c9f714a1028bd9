#pragma once

#include "flow/graph.hpp"

namespace collet::flow {

/// A field, or a field of a field, that a body reaches through a lent capture. No steps stand for the whole.
struct Part {
  std::vector<ir::Step> steps;
  bool is_changed = false;
};

/// What a closure, task or event handler does with one of its parameters.
struct CaptureUse {
  Span escape;             ///< where it lets a function value escape, if it does
  bool is_misused = false; ///< an error says so, and one is enough
  std::vector<Part> parts; ///< none overlaps another
};

/// The parts of its lent captures that a body uses.
std::vector<CaptureUse> capture_uses(const ir::Function& function, const Graph& graph);

/// The operands that lend just these parts of what `whole` lends.
void narrow(const ir::Operand& whole, const std::vector<Part>& parts, std::vector<ir::Operand>& narrowed);

} // namespace collet::flow
