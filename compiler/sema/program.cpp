#include "sema/program.hpp"

#include <algorithm>

namespace collet::sema {

bool mentions_effect_parameter(Type type, Type which) {
  if (is_effect_parameter(type)) return !which || type == which;
  return type->has_parameter && std::ranges::any_of(type->arguments, [which](Type part) {
           return mentions_effect_parameter(part, which);
         });
}

bool Parameter::is_polymorphic() const {
  return type->is(TypeKind::function) && mode != Mode::inout && !type->effects()->open().empty();
}

bool Parameter::needs_effects(Type which) const {
  if (!is_polymorphic()) return mentions_effect_parameter(type, which);
  return std::any_of(type->arguments.begin(), type->arguments.end() - 1,
                     [which](Type part) { return mentions_effect_parameter(part, which); });
}

std::optional<std::uint32_t> TypeDeclaration::find_variant(std::string_view variant) const {
  return variant_index.find(variants, variant);
}

std::string_view TypeDeclaration::spelling() const {
  return attributes.spelled.empty() ? name : attributes.spelled;
}

std::string Function::full_name() const {
  return owner.empty() ? std::string(name) : std::string(owner) + "." + std::string(name);
}

} // namespace collet::sema
