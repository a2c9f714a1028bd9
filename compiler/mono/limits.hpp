#pragma once

#include "ir/program.hpp"
#include "mono/type_search.hpp"

#include <span>
#include <unordered_map>

namespace collet::mono {

/// Makes sure that instantiating ends and stays within the limits, whatever the roots. It is part of
/// checking, so it keeps nothing of a function's IR but the types of its locals.
class LimitCheck {
public:
  LimitCheck(sema::Program& program, Diagnostics& diagnostics)
      : program_(program), diagnostics_(diagnostics), types_(program, diagnostics) {}

  /// A function, and the bodies that were lifted out of it.
  void note(std::span<ir::Function* const> functions);
  /// Once all have been noted.
  void finish(const ir::Program& lowered);

private:
  void add_type(Type type, Span use);

  sema::Program& program_;
  Diagnostics& diagnostics_;
  TypeSearch types_;
  /// For each generic function, its types that mention a parameter.
  std::unordered_map<const sema::Function*, std::vector<Type>> open_types_;
};

} // namespace collet::mono
