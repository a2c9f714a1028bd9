#include "sema/evaluate.hpp"

namespace collet::sema {
namespace {

bool is_value_of(Type type, Wide value) {
  constexpr Wide first_surrogate = 0xD800;
  constexpr Wide last_surrogate = 0xDFFF;
  if (type->is(TypeKind::character) && value >= first_surrogate && value <= last_surrogate) return false;
  const auto [least, greatest] = value_range(type);
  return value >= least && value <= greatest;
}

/// The value of the integer type that has the same low bits.
Wide wrapped(Type type, std::uint64_t bits) {
  const Wide count = Wide{1} << bit_width(type->scalar);
  const Wide value = Wide{bits} % count;
  return value > value_range(type).second ? value - count : value;
}

/// The result may lie outside the type, which is an overflow.
std::optional<Wide> apply(BinaryOperator op, Type type, Wide left, Wide right) {
  const bool is_shift = op == BinaryOperator::shift_left || op == BinaryOperator::shift_right;
  if (is_shift && (right < 0 || right >= bit_width(type->scalar))) return std::nullopt;
  Wide product = 0;
  switch (op) {
  case BinaryOperator::add: return left + right;
  case BinaryOperator::subtract: return left - right;
  case BinaryOperator::multiply:
    return __builtin_mul_overflow(left, right, &product) ? std::nullopt : std::optional(product);
  case BinaryOperator::divide: return right == 0 ? std::nullopt : std::optional(left / right);
  case BinaryOperator::remainder: return right == 0 ? std::nullopt : std::optional(left % right);
  case BinaryOperator::shift_left:
    return wrapped(type, static_cast<std::uint64_t>(left) << static_cast<unsigned>(right));
  case BinaryOperator::shift_right: return left >> static_cast<unsigned>(right);
  case BinaryOperator::bit_and: return left & right;
  case BinaryOperator::bit_or: return left | right;
  case BinaryOperator::bit_xor: return left ^ right;
  default: return std::nullopt;
  }
}

} // namespace

std::optional<Wide> evaluate(const Expression& expression, Types& types,
                             llvm::function_ref<std::optional<Wide>(const Function& constant)> value_of) {
  Type type = types.resolve(expression.type);
  if (!is_countable(type)) return std::nullopt;
  if (const auto* literal = expression.get<Literal>())
    return literal->negative ? -Wide{literal->magnitude} : Wide{literal->magnitude};
  const auto* operation = expression.get<Operation>();
  if (operation && operation->op == Operator::global) return value_of(*operation->function);
  if (!operation || operation->operands.empty()) return std::nullopt;
  const std::optional<Wide> first = evaluate(*operation->operands[0], types, value_of);
  if (!first || (operation->op != Operator::convert && !type->is(TypeKind::integer))) return std::nullopt;
  std::optional<Wide> result;
  if (operation->op == Operator::convert) result = first;
  if (operation->op == Operator::negate) result = -*first;
  if (operation->op == Operator::complement) result = wrapped(type, ~static_cast<std::uint64_t>(*first));
  if (operation->op == Operator::binary)
    if (const std::optional<Wide> second = evaluate(*operation->operands[1], types, value_of))
      result = apply(operation->binary, type, *first, *second);
  return result && is_value_of(type, *result) ? result : std::nullopt;
}

} // namespace collet::sema
