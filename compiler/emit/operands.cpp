// Places, operands and tests.

#include "emit/errors.hpp"
#include "emit/values.hpp"

#include <algorithm>

namespace collet::emit {
namespace {

using ir::BinaryOperator;
using ir::StepKind;
using ir::TestKind;
using ir::Use;
using sema::TypeKind;

constexpr std::string_view pointer_header = "collet/detail/foreign/handles.hpp";

Expression negation(const Expression& condition) { return {"!" + condition.grouped(), false}; }

/// `!a` binds tightly enough for `&&` and `||`, and so does a comparison.
bool is_chain(const ir::Test& test) {
  return test.kind == TestKind::all || test.kind == TestKind::any || test.kind == TestKind::error ||
         test.kind == TestKind::truth || test.kind == TestKind::negation;
}

/// The comparison that holds exactly when `op` does not. A NaN leaves floats with one only for equality.
std::optional<BinaryOperator> opposite(BinaryOperator op, bool is_total) {
  if (op == BinaryOperator::equal) return BinaryOperator::not_equal;
  if (op == BinaryOperator::not_equal) return BinaryOperator::equal;
  if (!is_total) return std::nullopt;
  if (op == BinaryOperator::less) return BinaryOperator::greater_equal;
  if (op == BinaryOperator::less_equal) return BinaryOperator::greater;
  return op == BinaryOperator::greater ? BinaryOperator::less_equal : BinaryOperator::less;
}

} // namespace

std::vector<std::string> texts_of(const std::vector<Expression>& expressions) {
  std::vector<std::string> texts;
  texts.reserve(expressions.size());
  for (const Expression& expression : expressions) texts.push_back(expression.text);
  return texts;
}

std::string Values::site(Span span) {
  if (site_parameter_.empty()) return subject_.unit.site(span);
  has_reported_ = true;
  return site_parameter_;
}

Expression Values::step_into(const Expression& base, Type type, const ir::Step& step, Access access) {
  TypeTable& table = subject_.unit.table;
  const std::string whole = base.grouped();
  switch (step.kind) {
  case StepKind::field: return {whole + "." + table.field_name(type, 0, step.index)};
  case StepKind::variant_field: {
    const std::string field = table.field_name(type, step.variant, step.index);
    if (!mono::is_generated(type)) return {whole + "." + field};
    return {fmt::format("{}.as<{}>().{}", whole, table.variant_name(type, step.variant), field)};
  }
  case StepKind::error_field: {
    const Type error = subject_.type(step.error);
    const Type member = error->is(TypeKind::errors) ? error->arguments[0] : error;
    return {fmt::format("{}.{}<{}>().{}", whole, access == Access::take ? "take" : "as", table.spell(member),
                        table.field_name(member, 0, step.index))};
  }
  case StepKind::element:
    if (type->is(TypeKind::pointer)) {
      std::vector<std::string>& headers = subject_.unit.dependencies.headers;
      if (std::ranges::find(headers, pointer_header) == headers.end()) headers.emplace_back(pointer_header);
      return {fmt::format("rt::pointee({}, {}, {})", base.text, operand(*step.key).text, site(step.span))};
    }
    return {fmt::format("{}.at({}, {})", whole, operand(*step.key).text, site(step.span))};
  case StepKind::item: return {fmt::format("{}.slot({})", whole, step.index)};
  case StepKind::item_from_end: return {fmt::format("rt::from_end({}, {})", base.text, step.index)};
  }
  return base;
}

Expression Values::place(const ir::Place& place, Access access) {
  const bool only_sets =
      access == Access::assign && !locals_.is_reference(place.local) &&
      std::ranges::all_of(place.steps, [](const ir::Step& step) { return step.kind == StepKind::field; });
  Expression text = only_sets ? locals_.target(place.local) : locals_.read(place.local);
  Type type = subject_.type_of(place.local);
  for (const ir::Step& step : place.steps) {
    text = step_into(text, type, step, access);
    type = subject_.type(step.type);
  }
  return text;
}

Expression Values::target(const ir::Place& place) { return this->place(place, Access::assign); }

std::string Values::member(Type whole, std::span<const ir::Step> steps) {
  Expression text;
  for (const ir::Step& step : steps)
    text = step_into(text, std::exchange(whole, subject_.type(step.type)), step, Access::assign);
  return text.text;
}

Expression Values::constant(const ir::Operand& operand, Typing typing) {
  const Type type = subject_.type(operand.type);
  if (type->is_scalar() && !is_empty(type)) return scalar_literal(operand.constant, type, typing);
  if (type->is(subject_.unit.prelude.string)) return {"rt::String(" + quoted(operand.constant.text) + ")"};
  if (!type->is(TypeKind::array) || operand.constant.text.empty()) return {subject_.spell(type) + "{}"};
  std::vector<std::string> bytes;
  for (const char byte : operand.constant.text)
    bytes.push_back(std::to_string(static_cast<unsigned char>(byte)));
  return {subject_.spell(type) + "{{" + comma_list(bytes) + "}}"};
}

Expression Values::operand(const ir::Operand& operand, Typing typing) {
  if (operand.use == Use::constant) return constant(operand, typing);
  const ir::LocalId root = operand.place.local;
  const bool is_spent =
      operand.use == Use::copy && operand.place.steps.empty() && folding_.is_used_once(root);
  if (!(consumes(operand) || is_spent) || folding_.is_folded(root) ||
      subject_.drop(operand.type) == Drop::nothing)
    return place(operand.place, Access::read);
  if (!subject_.is_copy(operand.type)) return {moved(place(operand.place, Access::take).text)};
  // A copy value stays usable after a `move`, and other copies of an error share its fields.
  const Expression source = place(operand.place, Access::read);
  const bool is_shared = std::ranges::count(operand.place.steps, StepKind::error_field, &ir::Step::kind) != 0;
  const bool is_last_use = subject_.function.locals[root].name.empty() && !locals_.is_reference(root);
  return is_last_use && !is_shared ? Expression{moved(source.text)} : source;
}

Expression Values::named_operand(const ir::Operand& operand) {
  if (operand.use != Use::constant || subject_.type(operand.type)->is_scalar()) return this->operand(operand);
  const std::string name = locals_.temporary();
  code_.line("[[maybe_unused]] {} {} = {};", subject_.spell(operand.type), name, this->operand(operand).text);
  return {subject_.drop(operand.type) == Drop::nothing ? name : moved(name)};
}

std::vector<Expression> Values::ordered(std::span<const ir::Operand> operands, Typing typing,
                                        bool are_awaited) {
  std::vector<Expression> expressions;
  for (const ir::Operand& next : operands)
    expressions.push_back(are_awaited ? named_operand(next) : operand(next, typing));
  return expressions;
}

Expression Values::comparison(BinaryOperator op, std::span<const ir::Operand> operands) {
  const Type type = subject_.type(operands[0].type);
  std::vector<Expression> sides = ordered(operands, Typing::converted);
  if (type->is_scalar() && !is_empty(type))
    return {fmt::format("{} {} {}", sides[0].grouped(), syntax::spelling(op), sides[1].grouped()), false};
  if (type->is(TypeKind::view))
    for (Expression& side : sides) side = {"rt::view(" + side.text + ")"};
  const std::string both = comma_list(texts_of(sides));
  if (op == BinaryOperator::equal) return {"rt::equal(" + both + ")"};
  if (op == BinaryOperator::not_equal) return {"!rt::equal(" + both + ")", false};
  return {fmt::format("rt::compare({}) {} 0", both, syntax::spelling(op)), false};
}

Expression Values::is_one_of(const Expression& error, const std::vector<Type>& members) {
  std::vector<std::string> tests;
  tests.reserve(members.size());
  for (const Type member : members)
    if (std::string test = error_test(subject_.unit, error.grouped(), member); !test.empty())
      tests.push_back(std::move(test));
  if (tests.empty()) return {"false"};
  return {fmt::format("{}", fmt::join(tests, " || ")), tests.size() == 1};
}

Expression Values::variant_test(const ir::Operand& subject, std::size_t variant, bool negated) {
  const Type type = subject_.type(subject.type);
  const sema::Prelude& prelude = subject_.unit.prelude;
  const std::string whole = operand(subject).grouped();
  Expression holds;
  if (type->is(prelude.maybe) || type->is(prelude.result)) {
    holds = {whole + (type->is(prelude.maybe) ? ".is_some()" : ".is_ok()")};
    negated ^= variant != (type->is(prelude.maybe) ? sema::some_variant : sema::ok_variant);
  } else if (const std::string name = subject_.unit.table.variant_name(type, variant);
             mono::is_generated(type)) {
    holds = {whole + ".is<" + name + ">()"};
  } else {
    holds = {whole + " == " + name, false};
  }
  return negated ? negation(holds) : holds;
}

Expression Values::joined_tests(const ir::Test& test) {
  const bool is_all = test.kind == TestKind::all;
  if (test.parts.empty()) return {is_all ? "true" : "false"};
  if (test.parts.size() == 1) return this->test(test.parts[0]);
  std::vector<std::string> parts;
  for (const ir::Test& part : test.parts) {
    const Expression text = this->test(part);
    parts.push_back(is_chain(part) ? text.grouped() : text.text);
  }
  return {fmt::format("{}", fmt::join(parts, is_all ? " && " : " || ")), false};
}

Expression Values::test(const ir::Test& test, bool negated) {
  Expression holds;
  switch (test.kind) {
  case TestKind::negation: return this->test(test.parts[0], !negated);
  case TestKind::variant: return variant_test(test.operands[0], test.number, negated);
  case TestKind::truth: holds = operand(test.operands[0]); break;
  case TestKind::error: {
    const std::vector<Type> members = sema::members(subject_.type(test.errors));
    holds = is_one_of(members.empty() ? Expression{} : operand(test.operands[0]), members);
    break;
  }
  case TestKind::length:
    holds = {fmt::format("{}.len() {} {}", operand(test.operands[0]).grouped(), syntax::spelling(test.op),
                         test.number),
             false};
    break;
  case TestKind::compare: {
    const auto reversed = opposite(test.op, !subject_.type(test.operands[0].type)->is(TypeKind::floating));
    if (negated && reversed) return comparison(*reversed, test.operands);
    holds = comparison(test.op, test.operands);
    break;
  }
  case TestKind::all:
  case TestKind::any: holds = joined_tests(test); break;
  }
  return negated ? negation(holds) : holds;
}

} // namespace collet::emit
