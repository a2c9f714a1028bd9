#include "sema/value_sizes.hpp"

#include "base/limits.hpp"
#include "sema/program.hpp"

#include <llvm/Support/MathExtras.h>

#include <algorithm>

namespace collet::sema {

std::uint64_t ValueSizes::of(Type type) {
  if (type->is_number()) return bit_width(type->scalar) / 8;
  const TypeDeclaration* declaration = type->declaration;
  const bool is_compound =
      declaration ? declaration->form != TypeForm::intrinsic && !declaration->attributes.indirect
                  : type->is(TypeKind::tuple) || type->is(TypeKind::record) || type->is(TypeKind::array);
  if (!is_compound) return type->is_scalar() ? 1 : sizeof(void*);
  if (const auto known = known_.find(type); known != known_.end()) return known->second;
  std::uint64_t size = 1;
  // In C++ even an empty array has room for one element.
  if (type->is(TypeKind::array))
    size = llvm::SaturatingMultiply(std::max<std::uint64_t>(type->number, 1), of(type->arguments[0]));
  for (std::size_t variant = 0; variant < (declaration ? declaration->variants.size() : 1); ++variant) {
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < Types::field_count(type, variant); ++i)
      sum = llvm::SaturatingAdd(sum, of(types_.field(type, variant, i).type));
    size = std::max(size, sum);
  }
  return known_[type] = std::min(size, limits::instance_value_bytes + 1);
}

} // namespace collet::sema
