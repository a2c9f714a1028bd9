// The value of an integer or character constant, where a type or a pattern needs it while checking.

#include "base/limits.hpp"
#include "sema/analysis.hpp"

namespace collet::sema {
namespace {

constexpr Wide largest = (Wide{1} << 64U) - 1;

std::optional<Wide> apply(syntax::BinaryOperator op, Wide left, Wide right) {
  using enum syntax::BinaryOperator;
  const bool is_shift = right >= 0 && right < 64;
  switch (op) {
  case add: return left + right;
  case subtract: return left - right;
  case multiply:
    if (left != 0 && (right < 0 ? -right : right) > largest / (left < 0 ? -left : left)) return std::nullopt;
    return left * right;
  case divide: return right == 0 ? std::nullopt : std::optional(left / right);
  case remainder: return right == 0 ? std::nullopt : std::optional(left % right);
  case shift_left:
    return is_shift ? std::optional(left * (Wide{1} << static_cast<unsigned>(right))) : std::nullopt;
  case shift_right: return is_shift ? std::optional(left >> static_cast<unsigned>(right)) : std::nullopt;
  case bit_and: return left & right;
  case bit_or: return left | right;
  case bit_xor: return left ^ right;
  default: return std::nullopt;
  }
}

} // namespace

std::optional<Wide> Analysis::fold(const Function& constant, int depth) {
  if (constant.kind != FunctionKind::constant || depth > limits::dependency_depth) return std::nullopt;
  // The entry stays empty while its value is computed, which ends a cycle.
  if (const auto [entry, is_new] = folded_.emplace(&constant, std::nullopt); !is_new) return entry->second;
  const syntax::Expression* value = static_cast<const syntax::ConstantItem&>(*constant.item).value;
  const std::optional<Wide> result = value ? fold(*value, *constant.module, depth + 1) : std::nullopt;
  folded_[&constant] = result;
  return result;
}

std::optional<Wide> Analysis::fold(const syntax::Expression& expression, const Module& module, int depth) {
  const auto fold_first = [&](const std::vector<Function*>& functions) {
    return functions.empty() ? std::nullopt : fold(*functions[0], depth);
  };
  if (const auto* literal = expression.get<syntax::Literal>()) {
    using enum syntax::LiteralKind;
    if (literal->literal == integer || literal->literal == character || literal->literal == boolean)
      return literal->integer;
  } else if (const auto* use = expression.get<syntax::NameUse>()) {
    if (const Symbol* symbol = names.find(module, use->name.text)) return fold_first(symbol->functions);
  } else if (const auto* member = expression.get<syntax::Member>()) {
    const auto* base = member->base->get<syntax::NameUse>();
    if (!base) return std::nullopt;
    const Symbol* symbol = names.find(module, base->name.text);
    if (!symbol || !symbol->module)
      return fold_first(names.members(
          module, symbol ? Owner{symbol->type, ""} : Owner{nullptr, base->name.text}, member->name.text));
    if (const Symbol* item = names.find_own(*symbol->module, member->name.text))
      return fold_first(item->functions);
  } else if (const auto* unary = expression.get<syntax::Unary>()) {
    const std::optional<Wide> operand = fold(*unary->operand, module, depth);
    if (operand && unary->op == syntax::UnaryOperator::negate) return -*operand;
  } else if (const auto* binary = expression.get<syntax::Binary>()) {
    const std::optional<Wide> left = fold(*binary->left, module, depth);
    const std::optional<Wide> right = left ? fold(*binary->right, module, depth) : std::nullopt;
    const std::optional<Wide> result = right ? apply(binary->op, left.value_or(0), *right) : std::nullopt;
    if (result && *result >= -largest && *result <= largest) return result;
  } else if (const auto* call = expression.get<syntax::Call>(); call && call->arguments.size() == 1) {
    const auto* callee = call->callee->get<syntax::NameUse>();
    Type target =
        callee && !names.find(module, callee->name.text) ? built_in_type(callee->name.text) : nullptr;
    if (target && target->is(TypeKind::integer)) return fold(*call->arguments[0], module, depth);
  }
  return std::nullopt;
}

} // namespace collet::sema
