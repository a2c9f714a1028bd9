#pragma once

#include "base/diagnostic.hpp"
#include "mono/shapes.hpp"
#include "sema/value_sizes.hpp"

namespace collet::mono {

/// Finds all the types that some types without parameters are made of, and stops at the limits. A set of
/// errors is one pointer, so it does not lead to its members.
class TypeSearch {
public:
  TypeSearch(sema::Program& program, Diagnostics& diagnostics)
      : program_(program), diagnostics_(diagnostics) {}

  /// `use` is blamed if this goes past a limit.
  void add(Type type, Span use) {
    if (!type->is_scalar() && (type->id >= is_seen_.size() || !is_seen_[type->id])) search(type, use);
  }
  [[nodiscard]] bool has_failed() const { return has_failed_; }
  [[nodiscard]] const std::vector<Type>& found() const { return found_; }

private:
  void search(Type root, Span use);
  bool is_within_limits(Type type, Span use);

  sema::Program& program_;
  Diagnostics& diagnostics_;
  sema::ValueSizes sizes_{program_.types};
  std::vector<bool> is_seen_; ///< by type id
  std::vector<Type> found_;
  std::size_t generic_structs_ = 0;
  bool has_failed_ = false;
};

} // namespace collet::mono
