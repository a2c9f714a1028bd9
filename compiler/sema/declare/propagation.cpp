#include "sema/declare/propagation.hpp"

namespace collet::sema {

Propagation Propagations::of(Type errors) {
  if (const auto known = known_.find(errors); known != known_.end()) return known->second;
  Propagation result;
  std::vector<Type> raised;
  for (Type member : members(errors)) {
    const TypeDeclaration* declaration = member->declaration;
    if (declaration && declaration->plain_twin) {
      declaration = declaration->plain_twin;
      member = types_.named(declaration);
      result.needs_conversion = true;
    }
    result.may_be_cancelled |= declaration == prelude_.cancelled;
    if (declaration == prelude_.cancelled || declaration == prelude_.panicked)
      result.needs_conversion = true;
    else
      raised.push_back(member);
  }
  result.raised = result.needs_conversion ? types_.errors(raised) : types_.errors({errors});
  return known_[errors] = result;
}

} // namespace collet::sema
