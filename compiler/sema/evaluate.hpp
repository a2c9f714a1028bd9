#pragma once

#include "sema/tree.hpp"

namespace collet::sema {

/// The value of plain arithmetic on integers, characters and `Bool`s: exactly what the program would compute.
/// Nothing if it is any other expression, or would panic. A literal has its written value, whatever its type.
std::optional<Wide> evaluate(const Expression& expression, Types& types,
                             llvm::function_ref<std::optional<Wide>(const Function& constant)> value_of);

/// Whether the type's values are those of `value_range`.
inline bool is_countable(Type type) {
  return type->is(TypeKind::integer) || type->is(TypeKind::character) || type->is(TypeKind::boolean);
}

} // namespace collet::sema
