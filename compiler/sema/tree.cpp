#include "sema/tree.hpp"

namespace collet::sema {

bool is_place(const Expression& expression, Types& types) {
  if (const auto* field = expression.get<FieldUse>()) return is_place(*field->base, types);
  if (const auto* element = expression.get<Element>())
    return types.resolve(element->base->type)->is(TypeKind::view) ||
           types.resolve(element->base->type)->is(TypeKind::pointer) || is_place(*element->base, types);
  if (const auto* operation = expression.get<Operation>())
    return operation->op == Operator::widen && is_place(*operation->operands[0], types);
  return expression.kind == Kind::variable;
}

} // namespace collet::sema
