#include "flow/check.hpp"

#include "flow/report.hpp"
#include "flow/solve.hpp"

namespace collet::flow {

const std::vector<ir::LocalId>& Checker::check(const ir::Function& function) {
  return summary_of(function).outliving_locals;
}

std::vector<ir::LocalId> Checker::refute(const ir::Function& function, const Trials& trials) {
  Graph graph = graph_of(function, trials);
  return solve(graph, function.parameter_count).failed_trials;
}

// Erasing one by one does not touch the buckets that a larger batch left behind.
void Checker::forget() { summaries_.erase(summaries_.begin(), summaries_.end()); }

Graph Checker::graph_of(const ir::Function& function, const Trials& trials) {
  const FindCaptureUses find_capture_uses = [this](const ir::Function& lifted) -> const auto& {
    return summary_of(lifted).captures;
  };
  return build(function, shapes_, find_capture_uses, trials, diagnostics_);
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

  Graph graph = graph_of(function, {});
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
