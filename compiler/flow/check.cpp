#include "flow/check.hpp"

#include "flow/build.hpp"
#include "flow/report.hpp"
#include "flow/solve.hpp"

namespace collet::flow {

void Checker::check(std::span<ir::Function* const> functions) {
  for (ir::Function* function : functions)
    for (const ir::LocalId local : summary_of(*function).outliving_locals)
      function->locals[local].outlives_wait = true;
  // Erasing one by one does not touch the buckets that a larger batch left behind.
  summaries_.erase(summaries_.begin(), summaries_.end());
}

/// Checks a function once. A closure or task body may be asked for early, by the function around it.
const Checker::Summary& Checker::summary_of(const ir::Function& function) {
  const auto [found, is_new] = summaries_.try_emplace(&function);
  Summary& summary = found->second;
  if (!is_new) return summary;
  if (!function.body) {
    summary.captures.resize(function.parameter_count);
    return summary;
  }

  const FindCaptureUses find_capture_uses = [this](const ir::Function& lifted) -> const auto& {
    return summary_of(lifted).captures;
  };
  Graph graph = build(function, shapes_, find_capture_uses, diagnostics_);
  const Solution solution = solve(graph, function.parameter_count);
  report(graph, solution, shapes_.program(), diagnostics_);
  summary.captures = capture_uses(function, graph);
  for (ir::LocalId local = 0; local < function.parameter_count; ++local)
    summary.captures[local].escape = solution.escapes[local];
  for (ir::LocalId local = 0; local < function.locals.size(); ++local)
    if (graph.slots[local].outlives_wait) summary.outliving_locals.push_back(local);
  return summary;
}

} // namespace collet::flow
