#pragma once

#include "sema/declare/names.hpp"

namespace collet::sema {

/// A program as it is once some modules are declared, and before any body is inferred.
class Checkpoint {
public:
  /// None if declaring took inference, as an array whose length is a constant does.
  static std::optional<Checkpoint> of(Program& program);
  /// Forgets the modules that were declared since, and all that was inferred.
  void restore(Program& program, Names::Tables& names) const;

private:
  /// What inference may change of a function's declaration.
  struct Inferred {
    Type result = nullptr;
    Type effects = nullptr;
    bool has_errors = false;
  };

  std::size_t module_count_ = 0;
  std::size_t declaration_count_ = 0;
  std::vector<Inferred> functions_;
  Occurrences occurrences_;
};

} // namespace collet::sema
