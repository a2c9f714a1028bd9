#pragma once

#include "base/diagnostic.hpp"
#include "flow/captures.hpp"

#include <unordered_map>

namespace collet::flow {

/// Checks moves, linear values, loans and task handles, and sets `Local::outlives_wait`.
class Checker {
public:
  Checker(sema::Program& program, Diagnostics& diagnostics) : shapes_(program), diagnostics_(diagnostics) {}

  /// `functions` are a declared one and all the bodies lifted out of it.
  void check(std::span<ir::Function* const> functions);

private:
  struct Summary {
    std::vector<CaptureUse> captures;
    std::vector<ir::LocalId> outliving_locals;
  };

  const Summary& summary_of(const ir::Function& function);

  Shapes shapes_;
  Diagnostics& diagnostics_;
  std::unordered_map<const ir::Function*, Summary> summaries_;
};

} // namespace collet::flow
