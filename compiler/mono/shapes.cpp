#include "mono/shapes.hpp"

#include <algorithm>

namespace collet::mono {

using sema::TypeKind;

Convention native_convention_of(Type effects) {
  if (effects->suspends()) return Convention::async;
  return effects->fails() ? Convention::result : Convention::plain;
}

bool is_generated(Type type) {
  return type->is(TypeKind::record) ||
         (type->is(TypeKind::named) && type->declaration->attributes.cpp.empty());
}

sema::EffectMask Shapes::awaited_effects() const {
  constexpr sema::EffectMask atomics =
      1U << (std::ranges::find(sema::effect_names, "atomics") - sema::effect_names.begin());
  return is_test_build_ ? sema::effect::suspend | atomics : sema::effect::suspend;
}

Convention Shapes::convention_of(Type effects) const {
  return (effects->mask & awaited_effects()) != 0 ? Convention::async : native_convention_of(effects);
}

Type Shapes::essence(Type type) {
  if (type->arguments.empty()) return type;
  if (const Type known = essences_.lookup(type)) return known;
  sema::Types& types = program_.types;
  const Type result = type->is(TypeKind::effects)
                          ? types.effects(type->mask & awaited_effects(), essence(type->errors()))
                          : types.map_arguments(type, [this](Type part) { return essence(part); });
  return essences_[type] = result;
}

Type Shapes::any_errors() {
  return program_.types.errors({program_.types.named(program_.prelude.cancelled)});
}

Type Shapes::representation(Type type) {
  if (type->is(TypeKind::never)) return program_.types.unit;
  if (type->is(TypeKind::errors)) return any_errors();
  if (type->arguments.empty()) return type;
  if (const Type known = representations_.lookup(type)) return known;
  const Type result = represent(type);
  return representations_[type] = result;
}

Type Shapes::represent(Type type) {
  sema::Types& types = program_.types;
  if (type->is(TypeKind::effects)) {
    const Convention convention = convention_of(type);
    if (convention == Convention::async) return types.effects(sema::effect::suspend, types.no_errors);
    return convention == Convention::result ? types.effects(0, any_errors()) : types.pure;
  }
  // Whether a struct's argument is an empty set can decide the calling convention of a field.
  const bool keeps_empty_sets = type->is(TypeKind::named) && is_generated(type);
  return types.map_arguments(type, [&](Type part) {
    return keeps_empty_sets && part->is_empty_set() ? part : representation(part);
  });
}

} // namespace collet::mono
