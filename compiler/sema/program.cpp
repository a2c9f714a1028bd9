#include "sema/program.hpp"

#include <algorithm>

namespace collet::sema {

bool Declaration::has_attribute(std::string_view attribute) const {
  return std::ranges::any_of(item->attributes, [&](const auto& each) { return each.name.text == attribute; });
}

std::string_view Declaration::attribute(std::string_view attribute) const {
  for (const syntax::Attribute& each : item->attributes)
    if (each.name.text == attribute) return each.text;
  return {};
}

std::optional<std::uint32_t> TypeDeclaration::find_variant(std::string_view variant) const {
  return variant_index.find(variants, variant);
}

std::string_view TypeDeclaration::spelling() const {
  const std::string_view spelled = attribute("spelled");
  return spelled.empty() ? name : spelled;
}

std::string Function::full_name() const {
  return owner.empty() ? std::string(name) : std::string(owner) + "." + std::string(name);
}

} // namespace collet::sema
