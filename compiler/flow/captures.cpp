#include "flow/captures.hpp"

#include <algorithm>

namespace collet::flow {
namespace {

/// Leaves only the outermost parts.
void merge_nested(std::vector<Part>& parts) {
  std::ranges::sort(parts, [](const Part& left, const Part& right) {
    return std::ranges::lexicographical_compare(left.steps, right.steps, {}, &ir::Step::index,
                                                &ir::Step::index);
  });
  std::vector<Part> outermost;
  for (Part& part : parts) {
    const auto is_inside = [&](const Part& outer) {
      return std::ranges::mismatch(outer.steps, part.steps, {}, &ir::Step::index, &ir::Step::index).in1 ==
             outer.steps.end();
    };
    if (!outermost.empty() && is_inside(outermost.back()))
      outermost.back().is_changed |= part.is_changed;
    else
      outermost.push_back(std::move(part));
  }
  parts = std::move(outermost);
}

} // namespace

std::vector<CaptureUse> capture_uses(const ir::Function& function, const Graph& graph) {
  std::vector<CaptureUse> uses(function.parameter_count);
  if (function.capture_count == 0) return uses;
  for (const Event& event : graph.events) {
    if (event.action != Action::access || event.slot >= function.capture_count ||
        !graph.slots[event.slot].is_reference)
      continue;
    const auto end = std::ranges::find_if(
        event.steps, [](const ir::Step& step) { return step.kind != ir::StepKind::field; });
    uses[event.slot].parts.push_back({{event.steps.begin(), end}, event.access != Access::read});
  }
  for (CaptureUse& use : uses) merge_nested(use.parts);
  for (ir::LocalId local = 0; local < function.capture_count; ++local)
    uses[local].is_misused = graph.slots[local].is_reported;
  return uses;
}

void narrow(const ir::Operand& whole, const std::vector<Part>& parts, std::vector<ir::Operand>& narrowed) {
  if (parts.empty() || parts.front().steps.empty()) return narrowed.push_back(whole);
  for (const Part& part : parts) {
    ir::Operand& operand = narrowed.emplace_back(whole);
    operand.place.steps.insert(operand.place.steps.end(), part.steps.begin(), part.steps.end());
    operand.type = part.steps.back().type;
    if (!part.is_changed) operand.use = ir::Use::borrow;
  }
}

} // namespace collet::flow
