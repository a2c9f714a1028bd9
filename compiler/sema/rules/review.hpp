#pragma once

// What every rule is given.

#include "sema/declare/declarations.hpp"
#include "sema/tree.hpp"

namespace collet::sema {

/// A construct around the code that is judged. They form a list, from the innermost out to the function's
/// body.
struct Around {
  const Around* outer = nullptr;
  const Body* body = nullptr;       ///< the innermost one
  const Expression* node = nullptr; ///< null where `body` begins
  const Pattern* guarded = nullptr; ///< in the guard of an arm of `node`: that arm's pattern

  [[nodiscard]] Around inside(const Expression& construct) const { return {this, body, &construct}; }
  [[nodiscard]] Around inside(const Body& nested) const { return {this, &nested}; }
  /// The innermost construct in the same body that `is_wanted`, or null.
  template <class Test> [[nodiscard]] const Expression* innermost(Test is_wanted) const {
    for (const Around* each = this; each->node; each = each->outer)
      if (!each->guarded && is_wanted(*each->node)) return each->node;
    return nullptr;
  }
};

/// The review of one function.
struct Review : Reporter {
  Review(Declarations& declarations, Function& reviewed)
      : Reporter(declarations.diagnostics), declared(declarations), types(declarations.types),
        prelude(declarations.prelude), validator(declarations.validator), function(reviewed) {}

  Declarations& declared;
  Types& types;
  const Prelude& prelude;
  Validator& validator;
  Function& function;
  llvm::DenseSet<Type> blamed; ///< types that broke a rule, which is said once
};

/// Whether it stands for `inout x` or `borrow x` where a pointer is wanted.
inline bool takes_address(const Call& call, const Prelude& prelude) {
  return call.function == &prelude[LibraryItem::pointer_to_changeable] ||
         call.function == &prelude[LibraryItem::pointer_to_borrowed];
}

} // namespace collet::sema
