#pragma once

#include "sema/program.hpp"

namespace collet::sema {

/// What `check` makes of a set of errors.
struct Propagation {
  Type raised = nullptr;
  bool needs_conversion = false;
  bool may_be_cancelled = false;
};

class Propagations {
public:
  explicit Propagations(Program& program) : types_(program.types), prelude_(program.prelude) {}

  Propagation of(Type errors);

private:
  Types& types_;
  const Prelude& prelude_;
  llvm::DenseMap<Type, Propagation> known_;
};

} // namespace collet::sema
