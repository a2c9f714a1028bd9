#pragma once

#include "sema/analysis.hpp"
#include "sema/tree.hpp"

namespace collet::sema {

struct Cases {
  const std::vector<Arm>& arms;
  Type type;
  Span span;
  bool consumes;
  bool is_binding; ///< a `const` or a loop's pattern, not a `match`
};

/// Reports a value that no arm matches, and a linear part that an arm would drop.
void check_coverage(Analysis& analysis, const Cases& cases);

} // namespace collet::sema
