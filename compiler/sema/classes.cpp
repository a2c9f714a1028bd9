// What a type is made of, and the ownership class that follows from it.

#include "sema/program.hpp"

#include <algorithm>
#include <unordered_set>

namespace collet::sema {
namespace {

constexpr std::array<std::string_view, 12> item_names = {"0", "1", "2", "3", "4",  "5",
                                                         "6", "7", "8", "9", "10", "11"};

/// A set of one error has the fields of that error.
Type field_owner(Type type) {
  return type->is(TypeKind::errors) && type->arguments.size() == 1 ? type->arguments[0] : type;
}

} // namespace

std::size_t Types::field_count(Type type, std::size_t variant) {
  type = field_owner(type);
  if (type->is(TypeKind::tuple) || type->is(TypeKind::record)) return type->arguments.size();
  const bool is_declared = type->is(TypeKind::named) && variant < type->declaration->variants.size();
  return is_declared ? type->declaration->variants[variant].fields.size() : 0;
}

FieldType Types::field(Type type, std::size_t variant, std::size_t position) {
  type = field_owner(type);
  if (!type->is(TypeKind::named))
    return {type->is(TypeKind::tuple) ? item_names.at(position) : type->names[position],
            type->arguments[position]};
  const Field& declared = type->declaration->variants[variant].fields[position];
  return {declared.name, substitute(declared.type, type->arguments)};
}

std::optional<std::uint32_t> Types::find_field(Type type, std::size_t variant, std::string_view name) {
  type = field_owner(type);
  const std::size_t count = field_count(type, variant);
  if (count == 0) return std::nullopt;
  if (type->is(TypeKind::named)) {
    const Variant& declared = type->declaration->variants[variant];
    return declared.field_index.find(declared.fields, name);
  }
  const bool is_tuple = type->is(TypeKind::tuple);
  const std::span<const std::string_view> names =
      is_tuple ? std::span(item_names).first(std::min(count, item_names.size())) : std::span(type->names);
  const auto found = is_tuple ? std::ranges::find(names, name) : std::ranges::lower_bound(names, name);
  if (found == names.end() || *found != name) return std::nullopt;
  return static_cast<std::uint32_t>(found - names.begin());
}

std::vector<FieldType> Types::fields(Type type, std::size_t variant) {
  std::vector<FieldType> result(field_count(type, variant));
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = field(type, variant, i);
  return result;
}

Type Types::find_member(Type errors, std::string_view spelling) {
  const auto spelling_of = [](Type member) {
    return member->declaration ? member->declaration->spelling() : std::string_view();
  };
  if (errors->arguments.size() == 1)
    return spelling_of(errors->arguments[0]) == spelling ? errors->arguments[0] : nullptr;
  const auto position = member_indexes_[errors].find(errors->arguments, spelling, spelling_of);
  return position ? errors->arguments[*position] : nullptr;
}

bool Types::includes(Type all, Type part) {
  if (!part->is(TypeKind::errors)) return has_member(all, part);
  if (part->arguments.size() == 1) return has_member(all, part->arguments[0]);
  const auto [entry, is_new] = inclusions_.try_emplace({all, part});
  if (is_new)
    entry->second = std::ranges::all_of(part->arguments, [all](Type each) { return has_member(all, each); });
  return entry->second;
}

std::vector<Type> Types::parts(Type type) {
  if (!type->is(TypeKind::named) || type->declaration->form == TypeForm::intrinsic) return type->arguments;
  std::vector<Type> result;
  for (const Variant& variant : type->declaration->variants)
    for (const Field& field : variant.fields) result.push_back(substitute(field.type, type->arguments));
  return result;
}

bool Types::all_parts(Type type, llvm::function_ref<std::optional<bool>(Type)> holds) {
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
    if (type->declaration->form == TypeForm::intrinsic || type->declaration->attributes.indirect)
      return strictest;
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
  if (const auto known = cloneable_.find(type); known != cloneable_.end()) return known->second;
  return cloneable_[type] = all_parts(type, [this](Type part) -> std::optional<bool> {
           if (is_copy(part)) return true;
           if (part->is(TypeKind::parameter)) return (part->generic->bounds & bound::clone) != 0;
           if (part->is(TypeKind::view)) return false;
           const TypeDeclaration* declaration = part->declaration;
           if (!declaration || declaration->mark == Class::copy || declaration->attributes.clone)
             return std::nullopt;
           return declaration->attributes.clone_always;
         });
}

bool Types::holds_borrow(Type type) {
  if (type->is(TypeKind::view) || (type->declaration && type->declaration->attributes.capability))
    return true;
  const bool is_transparent =
      type->is(TypeKind::tuple) || (type->declaration && type->declaration->attributes.inherits_class);
  return is_transparent && std::ranges::any_of(type->arguments, holds_borrow);
}

} // namespace collet::sema
