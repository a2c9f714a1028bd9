// What a type is made of, and the ownership class that follows from it.

#include "sema/program.hpp"

#include <algorithm>
#include <unordered_set>

namespace collet::sema {

std::vector<FieldType> Types::fields(Type type, std::size_t variant) {
  static constexpr std::array<std::string_view, 12> digits = {"0", "1", "2", "3", "4",  "5",
                                                              "6", "7", "8", "9", "10", "11"};
  std::vector<FieldType> result;
  if (type->is(TypeKind::errors) && type->arguments.size() == 1) return fields(type->arguments[0]);
  if (type->is(TypeKind::tuple) || type->is(TypeKind::record)) {
    for (std::size_t i = 0; i < type->arguments.size(); ++i)
      result.push_back({type->is(TypeKind::tuple) ? digits.at(i) : type->names[i], type->arguments[i]});
  } else if (type->is(TypeKind::named) && variant < type->declaration->variants.size()) {
    for (const Field& field : type->declaration->variants[variant].fields)
      result.push_back({field.name, substitute(field.type, type->arguments)});
  }
  return result;
}

std::vector<Type> Types::parts(Type type) {
  if (!type->is(TypeKind::named) || type->declaration->form == TypeForm::intrinsic) return type->arguments;
  std::vector<Type> result;
  for (const Variant& variant : type->declaration->variants)
    for (const Field& field : variant.fields) result.push_back(substitute(field.type, type->arguments));
  return result;
}

bool Types::all_parts(Type type, const std::function<std::optional<bool>(Type)>& holds) {
  std::vector<Type> pending{type};
  std::unordered_set<Type> seen;
  while (!pending.empty()) {
    Type next = pending.back();
    pending.pop_back();
    if (const std::optional<bool> answer = holds(next)) {
      if (!*answer) return false;
    } else if (seen.insert(next).second) {
      for (Type part : parts(next)) pending.push_back(part);
    }
  }
  return true;
}

Class Types::class_of(Type type) {
  if (type->is_scalar()) return Class::copy;
  if (type->id >= classes_.size()) classes_.resize(std::size_t{type->id} * 2 + 1);
  if (const std::optional<Class> known = classes_[type->id]) return *known;
  const Class result = compute_class(type);
  classes_[type->id] = result;
  return result;
}

Class Types::compute_class(Type type) {
  Class strictest = Class::copy;
  switch (type->kind) {
  case TypeKind::parameter: return (type->generic->bounds & bound::copy) != 0 ? Class::copy : Class::move;
  case TypeKind::view: return type->is_mutable ? Class::move : Class::copy;
  case TypeKind::named:
    strictest = type->declaration->mark;
    // A type can reach itself only through one of these, so the recursion ends.
    if (type->declaration->form == TypeForm::intrinsic || type->declaration->is_indirect) return strictest;
    break;
  case TypeKind::tuple:
  case TypeKind::record:
  case TypeKind::array:
  case TypeKind::errors: break;
  default: return Class::copy;
  }
  for (Type part : parts(type)) strictest = std::max(strictest, class_of(part));
  return strictest;
}

bool Types::is_cloneable(Type type) {
  return all_parts(type, [this](Type part) -> std::optional<bool> {
    if (is_copy(part)) return true;
    if (part->is(TypeKind::parameter)) return (part->generic->bounds & bound::clone) != 0;
    if (part->is(TypeKind::view)) return false;
    const TypeDeclaration* declaration = part->declaration;
    if (!declaration || declaration->mark == Class::copy || declaration->has_attribute("clone"))
      return std::nullopt;
    return declaration->has_attribute("clone_always");
  });
}

bool Types::holds_borrow(Type type) {
  if (type->is(TypeKind::view) || (type->declaration && type->declaration->is_capability)) return true;
  const bool is_transparent =
      type->is(TypeKind::tuple) || (type->declaration && type->declaration->takes_any_class);
  return is_transparent && std::ranges::any_of(type->arguments, holds_borrow);
}

} // namespace collet::sema
