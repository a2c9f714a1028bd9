#pragma once

#include "sema/program.hpp"

#include <unordered_map>

namespace collet::mono {

/// What dropping a value can do, from least to most.
enum class Drop : std::uint8_t {
  nothing,
  frees,   ///< it only gives memory back
  visible, ///< a program can tell when it happens: a channel closes, a finalizer runs
};

/// Answers for types without parameters.
class Drops {
public:
  explicit Drops(sema::Program& program) : program_(program) {}

  Drop of(sema::Type type);

private:
  /// What the type does by itself. Appends the types that it owns to `parts`.
  Drop own_drop(sema::Type type, std::vector<sema::Type>& parts);
  Drop intrinsic_drop(const sema::TypeDeclaration& declaration) const;

  sema::Program& program_;
  std::unordered_map<sema::Type, Drop> known_;
};

} // namespace collet::mono
