#include "ir/print_values.hpp"

#include <array>
#include <fmt/format.h>

namespace collet::ir {
namespace {

using fmt::format;

constexpr std::array<std::string_view, 6> use_names = {"", "copy", "move", "take", "borrow", "inout"};
constexpr std::array<std::string_view, 4> origin_names = {"", "closure", "task", "listener"};
constexpr std::array<std::string_view, 21> operation_names = {
    "use",    "negate",     "not",     "complement", "binary", "convert", "make",
    "repeat", "view",       "slice",   "format",     "show",   "clone",   "drop",
    "call",   "call_value", "closure", "adapt",      "widen",  "global",  "context"};
static_assert(operation_names.size() == static_cast<std::size_t>(Operation::context) + 1);

std::string literal_text(const Constant& constant, Type type) {
  using sema::TypeKind;
  const char* sign = constant.negative ? "-" : "";
  if (type->is(TypeKind::boolean)) return constant.magnitude != 0 ? "true" : "false";
  if (type->is(TypeKind::floating)) return format("{}{}", sign, std::abs(constant.floating));
  if (type->is(TypeKind::unit) || type->is(TypeKind::never)) return "()";
  if (type->is_scalar() || type->is(TypeKind::parameter)) return format("{}{}", sign, constant.magnitude);
  return format("{:?}", constant.text);
}

} // namespace

std::string name_of(const Function& function) {
  std::string declared = function.source->full_name();
  if (function.origin == Origin::declared) return declared;
  return format("{}.{}@{}", declared, origin_names[static_cast<std::size_t>(function.origin)],
                function.span.begin - function.source->span.begin);
}

std::string ValuePrinter::local(LocalId id) const { return format("{}%{}", function_.locals[id].name, id); }

std::string ValuePrinter::declaration(LocalId id) const {
  constexpr std::array<std::string_view, 3> storages = {"", "borrow ", "inout "};
  constexpr std::array<std::string_view, 4> roles = {"", "future ", "futures ", "awaited "};
  const Local& declared = function_.locals[id];
  return format("{}{}{}: {}{}", storages[static_cast<std::size_t>(declared.storage)],
                roles[static_cast<std::size_t>(declared.role)], local(id), sema::to_string(declared.type),
                declared.outlives_wait ? " (outlives the wait)" : "");
}

std::string ValuePrinter::step(Type whole, const Step& step) const {
  switch (step.kind) {
  case StepKind::field: return format(".{}", types_.field(whole, 0, step.index).name);
  case StepKind::variant_field:
    return format(".{}.{}", whole->declaration->variants[step.variant].name,
                  types_.field(whole, step.variant, step.index).name);
  case StepKind::error_field:
    return format(".{}.{}", sema::to_string(step.error), types_.field(step.error, 0, step.index).name);
  case StepKind::element: return format("[{}]", operand(*step.key));
  case StepKind::item: return format(".item({})", step.index);
  case StepKind::item_from_end: break;
  }
  return format(".item(-{})", step.index);
}

std::string ValuePrinter::place(const Place& place) const {
  std::string text = local(place.local);
  Type type = function_.locals[place.local].type;
  for (const Step& each : place.steps) text += step(std::exchange(type, each.type), each);
  return text;
}

std::string ValuePrinter::operand(const Operand& operand) const {
  if (operand.use == Use::constant) return literal_text(operand.constant, operand.type);
  return format("{} {}{}", use_names[static_cast<std::size_t>(operand.use)], place(operand.place),
                operand.loan == no_local ? "" : " since " + local(operand.loan));
}

std::string ValuePrinter::operands(std::span<const Operand> operands) const {
  std::string text;
  for (const Operand& each : operands) text += (text.empty() ? "" : ", ") + operand(each);
  return text;
}

std::string ValuePrinter::call(const Callee& callee, std::span<const Operand> arguments) const {
  std::vector<std::string> types;
  types.reserve(callee.arguments.size());
  for (const Type argument : callee.arguments) types.push_back(sema::to_string(argument));
  return format("{}{}({})", name_of(*callee.function),
                types.empty() ? "" : format("<{}>", fmt::join(types, ", ")), operands(arguments));
}

std::string ValuePrinter::value(const Value& value) const {
  const std::string_view name = operation_names[static_cast<std::size_t>(value.operation)];
  if (value.callee.function) return format("{} {}", name, call(value.callee, value.operands));
  switch (value.operation) {
  case Operation::use: return operand(value.operands[0]);
  case Operation::binary:
    return format("{} {} {}", operand(value.operands[0]), syntax::spelling(value.op),
                  operand(value.operands[1]));
  case Operation::format: return format("format {:?}({})", value.text, operands(value.operands));
  case Operation::aggregate:
    if (const auto* declared = value.type->declaration; declared && declared->form == sema::TypeForm::choice)
      return format("make {}({})", declared->variants[value.variant].name, operands(value.operands));
    break;
  default: break;
  }
  return format("{}({})", name, operands(value.operands));
}

std::string ValuePrinter::test(const Test& test) const {
  switch (test.kind) {
  case TestKind::truth: return operand(test.operands[0]);
  case TestKind::variant:
    return format("{} is {}", operand(test.operands[0]),
                  test.operands[0].type->declaration->variants[test.number].name);
  case TestKind::error: return format("{} is {}", operand(test.operands[0]), sema::to_string(test.errors));
  case TestKind::length:
    return format("length({}) {} {}", operand(test.operands[0]), syntax::spelling(test.op), test.number);
  case TestKind::compare:
    return format("{} {} {}", operand(test.operands[0]), syntax::spelling(test.op),
                  operand(test.operands[1]));
  case TestKind::all:
  case TestKind::any:
  case TestKind::negation: break;
  }
  std::vector<std::string> parts;
  parts.reserve(test.parts.size());
  for (const Test& part : test.parts) parts.push_back(this->test(part));
  const char* name = test.kind == TestKind::all ? "all" : test.kind == TestKind::any ? "any" : "not";
  return format("{}({})", name, fmt::join(parts, ", "));
}

} // namespace collet::ir
