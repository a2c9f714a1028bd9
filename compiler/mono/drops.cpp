#include "mono/drops.hpp"

#include <algorithm>
#include <unordered_set>

namespace collet::mono {

using sema::Type;
using sema::TypeKind;

Drop Drops::of(Type type) {
  if (type->is_scalar()) return Drop::nothing;
  if (const auto found = known_.find(type); found != known_.end()) return found->second;
  Drop most = Drop::nothing;
  std::unordered_set<Type> seen;
  for (std::vector<Type> pending{type}; !pending.empty() && most != Drop::visible;) {
    const Type part = pending.back();
    pending.pop_back();
    if (!seen.insert(part).second) continue;
    const auto found = known_.find(part);
    most = std::max(most, found != known_.end() ? found->second : own_drop(part, pending));
  }
  return known_[type] = most;
}

Drop Drops::intrinsic_drop(const sema::TypeDeclaration& declaration) const {
  const sema::Prelude& prelude = program_.prelude;
  if (declaration.attributes.capability || &declaration == prelude.duration ||
      &declaration == prelude.instant)
    return Drop::nothing;
  const bool is_collection = &declaration == prelude.vec || &declaration == prelude.map;
  return declaration.mark == sema::Class::copy || is_collection ? Drop::frees : Drop::visible;
}

Drop Drops::own_drop(Type type, std::vector<Type>& parts) {
  if (type->is(TypeKind::function)) return Drop::frees;
  if (type->is(TypeKind::view) || type->is(TypeKind::pointer) || type->is(TypeKind::effects))
    return Drop::nothing;
  const sema::TypeDeclaration* declaration = type->declaration;
  if (!type->is(TypeKind::named) || declaration->form == sema::TypeForm::intrinsic) {
    parts.insert(parts.end(), type->arguments.begin(), type->arguments.end());
    if (type->is(TypeKind::named)) return intrinsic_drop(*declaration);
    return type->is(TypeKind::errors) ? Drop::frees : Drop::nothing;
  }
  for (std::size_t variant = 0; variant < declaration->variants.size(); ++variant)
    for (const sema::FieldType& field : program_.types.fields(type, variant)) parts.push_back(field.type);
  return type->is(program_.prelude.box) ? Drop::frees : Drop::nothing;
}

} // namespace collet::mono
