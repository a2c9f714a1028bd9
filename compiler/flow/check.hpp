#pragma once

#include "base/diagnostic.hpp"
#include "flow/build.hpp"

#include <unordered_map>

namespace collet::flow {

/// Checks moves, linear values, loans and task handles. It changes nothing in the IR.
class Checker {
public:
  Checker(sema::Program& program, Diagnostics& diagnostics) : shapes_(program), diagnostics_(diagnostics) {}

  /// Checks the function, unless the one around it has asked for that already. Gives its plan of drops: the
  /// locals that must outlive their scope's closing wait.
  const std::vector<ir::LocalId>& check(const ir::Function& function);

  /// For a function that was correct when the `trials` were copies: those of them that cannot be references,
  /// as their place may change, move or end while they, or anything borrowed from them, are in use.
  std::vector<ir::LocalId> refute(const ir::Function& function, const Trials& trials);

  /// Frees what is known of the functions so far. Only the bodies lifted out of a function matter to it.
  void forget();

private:
  struct Summary {
    std::vector<CaptureUse> captures;
    std::vector<ir::LocalId> outliving_locals;
  };

  const Summary& summary_of(const ir::Function& function);
  Graph graph_of(const ir::Function& function, const Trials& trials);

  Shapes shapes_;
  Diagnostics& diagnostics_;
  std::unordered_map<const ir::Function*, Summary> summaries_;
};

} // namespace collet::flow
