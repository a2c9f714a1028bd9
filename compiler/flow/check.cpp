#include "flow/check.hpp"

#include "flow/build.hpp"
#include "flow/foreign_loans.hpp"
#include "flow/report.hpp"
#include "flow/solve.hpp"

#include <unordered_map>

namespace collet::flow {
namespace {

struct Summary {
  std::vector<CaptureUse> captures;
  std::vector<ir::LocalId> outliving_locals;
};

class Checker {
public:
  Checker(sema::Program& program, Diagnostics& diagnostics) : shapes_(program), diagnostics_(diagnostics) {}

  /// Checks a function once. A closure or task body may be asked for early, by the function around it.
  const Summary& check(const ir::Function& function) {
    const auto [found, is_new] = summaries_.try_emplace(&function);
    Summary& summary = found->second;
    if (!is_new) return summary;
    if (!function.body) {
      summary.captures.resize(function.parameter_count);
      return summary;
    }

    Graph graph = build(function, shapes_, find_capture_uses_, diagnostics_);
    const Solution solution = solve(graph, function.parameter_count);
    report(graph, solution, shapes_.program(), diagnostics_);
    summary.captures = capture_uses(function, graph);
    for (ir::LocalId local = 0; local < function.parameter_count; ++local)
      summary.captures[local].escape = solution.escapes[local];
    for (ir::LocalId local = 0; local < function.locals.size(); ++local)
      if (graph.slots[local].outlives_wait) summary.outliving_locals.push_back(local);
    return summary;
  }

private:
  Shapes shapes_;
  Diagnostics& diagnostics_;
  std::unordered_map<const ir::Function*, Summary> summaries_;
  FindCaptureUses find_capture_uses_ =
      [this](const ir::Function& function) -> const std::vector<CaptureUse>& {
    return check(function).captures;
  };
};

} // namespace

void check(ir::Program& program, Diagnostics& diagnostics) {
  Checker checker(*program.checked, diagnostics);
  for (ir::Function& function : program.functions) {
    if (!function.body) continue;
    for (const ir::LocalId local : checker.check(function).outliving_locals)
      function.locals[local].outlives_wait = true;
  }
  check_foreign_loans(program, diagnostics);
}

} // namespace collet::flow
