#include "flow/shapes.hpp"

#include <algorithm>

namespace collet::flow {

using sema::Type;
using sema::TypeKind;

bool is_declared_linear(Type type) {
  return type->declaration && type->declaration->mark == sema::Class::linear;
}

Shape Shapes::of(Type type) {
  if (type->is_scalar()) return {};
  if (type->id < known_.size())
    if (const std::optional<Shape>& known = known_[type->id]) return *known;
  const Shape shape = compute(type);
  if (type->id >= known_.size()) known_.resize(type->id + 1);
  known_[type->id] = shape;
  return shape;
}

Shape Shapes::compute(Type type) {
  if (type->is(TypeKind::function)) return {.is_function = true};
  if (type->is(TypeKind::view)) return {.has_view = true};
  if (type->is(program_.prelude.task)) return {.duty = Duty::handle};
  Shape shape;
  shape.has_capability = type->declaration && type->declaration->attributes.capability;
  if (type->is(program_.prelude.vec) || type->is(TypeKind::tuple) ||
      (type->declaration && type->declaration->attributes.inherits_class)) {
    for (const Type argument : type->arguments) {
      const Shape part = of(argument);
      shape.has_view |= part.has_view;
      shape.has_capability |= part.has_capability;
      if (part.has_handle()) shape.duty = Duty::handle;
    }
  }
  if (program_.types.is_linear(type)) shape.duty = Duty::linear;
  return shape;
}

bool Shapes::is_free_variant(Type type, std::size_t variant, bool matches) {
  if (!type->declaration || is_declared_linear(type)) return false;
  const auto [entry, is_new] = bound_variants_.try_emplace(type);
  std::vector<std::size_t>& bound = entry->second;
  const auto has_duty = [&](const sema::FieldType& field) { return of(field.type).duty != Duty::none; };
  for (std::size_t each = 0; is_new && each < type->declaration->variants.size(); ++each)
    if (std::ranges::any_of(program_.types.fields(type, each), has_duty)) bound.push_back(each);
  const bool is_bound = std::ranges::binary_search(bound, variant);
  return matches ? !is_bound : bound.size() == (is_bound ? 1 : 0);
}

} // namespace collet::flow
