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
  shape.has_capability = type->declaration && type->declaration->is_capability;
  if (type->is(program_.prelude.vec) || type->is(TypeKind::tuple) ||
      (type->declaration && type->declaration->takes_any_class)) {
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
  const auto is_free = [&](std::size_t which) {
    return std::ranges::all_of(program_.types.fields(type, which), [&](const sema::FieldType& field) {
      return of(field.type).duty == Duty::none;
    });
  };
  if (matches) return is_free(variant);
  for (std::size_t other = 0; other < type->declaration->variants.size(); ++other)
    if (other != variant && !is_free(other)) return false;
  return true;
}

} // namespace collet::flow
