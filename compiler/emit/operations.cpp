// The operations other than calls.

#include "emit/errors.hpp"
#include "emit/values.hpp"

#include <algorithm>
#include <array>

namespace collet::emit {
namespace {

using ir::BinaryOperator;
using ir::Operation;
using sema::TypeKind;

/// In the order of `BinaryOperator`.
constexpr std::array<std::string_view, 7> checked_operators = {"add", "sub", "mul", "div",
                                                               "rem", "shl", "shr"};

/// C++ computes in `int` for these.
bool is_promoted(Type type) {
  return type->is(TypeKind::boolean) || (type->is(TypeKind::integer) && sema::bit_width(type->scalar) < 32);
}

constexpr unsigned most_recomputed_statements = 64;

/// The C++ compiler can work out a constant, unless that takes calls, loops or many other constants.
bool is_cheap_to_recompute(const ir::Function& constant, unsigned& budget) {
  return !constant.body ||
         std::ranges::all_of(constant.body->statements, [&](const ir::Statement* statement) {
           const ir::Value* computed = value_of(*statement);
           if (budget == 0 || !parts_of(*statement).blocks.empty() || (computed && is_call(*computed)))
             return false;
           --budget;
           return !computed || computed->operation != Operation::global ||
                  is_cheap_to_recompute(*computed->callee.function, budget);
         });
}

Expression cast(const std::string& type, const std::string& value) {
  return {fmt::format("static_cast<{}>({})", type, value)};
}

} // namespace

Expression Values::value(const ir::Value& value, Typing typing) {
  if (!is_empty(subject_.type(value.type))) return operation(value, typing);
  // A Unit that is lent mutably needs its place.
  if (value.operation == Operation::use && value.operands[0].use == ir::Use::inout)
    return operand(value.operands[0]);
  discard(value);
  return unit_value;
}

void Values::discard(const ir::Value& value) {
  const ir::Operand* only = value.operands.size() == 1 ? value.operands.data() : nullptr;
  if (is_call(value)) {
    call(value, true);
  } else if (only == nullptr || (value.operation != Operation::use && value.operation != Operation::drop)) {
    code_.line("static_cast<void>({});", operation(value, Typing::exact).text);
  } else if (only->use == ir::Use::constant) {
    return;
  } else if (folding_.is_folded(only->place.local) || checked_steps(only->place) != 0) {
    code_.line("static_cast<void>({});", operand(*only).text);
  } else if (consumes(*only) && !subject_.is_copy(only->type) && subject_.drop(only->type) != Drop::nothing) {
    code_.line("rt::drop({});", place(only->place, Access::take).text);
  }
}

Expression Values::operation(const ir::Value& value, Typing typing) {
  const auto applied = [&](const std::string& function) {
    return Expression{function + "(" + comma_list(texts_of(ordered(value.operands, Typing::exact))) + ")"};
  };
  switch (value.operation) {
  case Operation::use:
  case Operation::widen: return operand(value.operands[0], typing);
  case Operation::negate:
  case Operation::logical_not:
  case Operation::complement:
  case Operation::convert: return unary(value);
  case Operation::binary: return binary(value);
  case Operation::aggregate: return aggregate(value);
  case Operation::repeat:
    if (!subject_.type(value.type)->is(TypeKind::array))
      return applied(subject_.spell(value.type) + "::repeat");
    return {fmt::format("{}::repeat({})", subject_.spell(value.type), operand(value.operands[0]).text)};
  case Operation::view:
  case Operation::slice: return view(value);
  case Operation::format: {
    std::vector<std::string> arguments = texts_of(ordered(value.operands, Typing::exact));
    arguments.insert(arguments.begin(), quoted(value.text));
    return {"rt::format(" + comma_list(arguments) + ")"};
  }
  case Operation::show: return applied("rt::to_string");
  case Operation::clone: return applied("rt::clone");
  case Operation::adapt: return applied("rt::adapt<" + subject_.spell(value.type) + ">");
  case Operation::call:
  case Operation::call_value: return call(value, false);
  case Operation::closure:
    return closure(value.callee, value.operands, subject_.type(value.type), value.span);
  case Operation::global:
  case Operation::context: return global(value);
  case Operation::drop: break;
  }
  return unit_value;
}

Expression Values::unary(const ir::Value& value) {
  const Type type = subject_.type(value.type);
  const std::string& spelled = subject_.spell(type);
  const Expression input = operand(value.operands[0]);
  const bool is_float = type->is(TypeKind::floating);
  switch (value.operation) {
  case Operation::logical_not: return {"!" + input.grouped(), false};
  case Operation::complement:
    return is_promoted(type) ? cast(spelled, "~" + input.grouped())
                             : Expression{"~" + input.grouped(), false};
  case Operation::negate:
    if (is_float) return {"-" + input.grouped(), false};
    return {fmt::format("rt::neg({}, {})", input.text, site(value.span))};
  default:
    if (is_float) return cast(spelled, input.text);
    return {fmt::format("rt::convert<{}>({}, {})", spelled, input.text, site(value.span))};
  }
}

Expression Values::binary(const ir::Value& value) {
  if (value.op >= BinaryOperator::equal) return comparison(value.op, value.operands);
  const Type type = subject_.type(value.type);
  const auto position = static_cast<std::size_t>(value.op);
  const bool is_checked = position < checked_operators.size() &&
                          (!type->is(TypeKind::floating) || value.op == BinaryOperator::remainder);
  const bool names_type = is_checked && type->is_number();
  const std::vector<Expression> sides =
      ordered(value.operands, names_type ? Typing::converted : Typing::exact);
  const std::string both = comma_list(texts_of(sides));
  if (value.op == BinaryOperator::concatenate) return {"rt::concat(" + both + ")"};
  if (is_checked)
    return {fmt::format("rt::{}{}({}, {})", checked_operators[position],
                        names_type ? "<" + subject_.spell(type) + ">" : "", both, site(value.span))};
  const std::string text =
      fmt::format("{} {} {}", sides[0].grouped(), syntax::spelling(value.op), sides[1].grouped());
  return is_promoted(type) ? cast(subject_.spell(type), text) : Expression{text, false};
}

Expression Values::record(Type type, std::size_t variant, const std::vector<Expression>& fields) {
  TypeTable& table = subject_.unit.table;
  if (!mono::is_generated(type)) return {table.spell(type) + "{" + comma_list(texts_of(fields)) + "}"};
  std::vector<std::string> items;
  items.reserve(fields.size());
  for (const Expression& field : fields)
    items.push_back(fmt::format(".{} = {}", table.field_name(type, variant, items.size()), field.text));
  return {table.variant_name(type, variant) + "{" + comma_list(items) + "}"};
}

Expression Values::aggregate(const ir::Value& value) {
  const Type type = subject_.type(value.type);
  const sema::Prelude& prelude = subject_.unit.prelude;
  const std::string& spelled = subject_.spell(type);
  const std::vector<Expression> parts =
      ordered(value.operands, type->is(prelude.vec) ? Typing::exact : Typing::converted);
  const auto made_by = [&](std::string_view function) {
    return Expression{fmt::format("{}::{}({})", spelled, function, comma_list(texts_of(parts)))};
  };
  if (type->is(TypeKind::errors)) {
    const Type member = type->arguments[0];
    const std::string fields = record(member, 0, parts).text.substr(subject_.spell(member).size());
    return {new_error(subject_.unit, member, fields)};
  }
  if (type->is(TypeKind::array))
    return {spelled + (parts.empty() ? "{}" : "{{" + comma_list(texts_of(parts)) + "}}")};
  if (type->is(prelude.vec)) return parts.empty() ? Expression{spelled + "()"} : made_by("of");
  if (type->is(prelude.box)) return made_by("make");
  if (type->is(prelude.maybe))
    return value.variant == sema::some_variant ? made_by("some") : Expression{spelled + "{}"};
  if (type->is(prelude.result)) return made_by(value.variant == sema::ok_variant ? "ok" : "err");
  if (!type->is(TypeKind::named) || type->declaration->form != sema::TypeForm::choice)
    return record(type, 0, parts);
  if (!mono::is_generated(type)) return {subject_.unit.table.variant_name(type, value.variant)};
  return {spelled + "(" + record(type, value.variant, parts).text + ")"};
}

Expression Values::view(const ir::Value& value) {
  const std::vector<Expression> parts = ordered(value.operands, Typing::exact);
  const std::string whole =
      fmt::format("rt::{}({})", subject_.type(value.type)->is_mutable ? "view_mut" : "view", parts[0].text);
  if (value.operation == Operation::view) return {whole};
  if (parts.size() == 3)
    return {fmt::format("{}.slice({}, {}, {})", whole, parts[1].text, parts[2].text, site(value.span))};
  const std::string kept =
      value.variant == 0 ? whole : fmt::format("rt::without_last({}, {})", whole, value.variant);
  return {fmt::format("{}.slice_from({}, {})", kept, parts[1].text, site(value.span))};
}

Expression Values::global(const ir::Value& value) {
  const ir::Function& function = *value.callee.function;
  if (!function.body) return intrinsic(value, &sema::Attributes::cpp);
  const std::string name = subject_.instance_of(value.callee).qualified_name();
  if (value.operation == Operation::context)
    return {fmt::format("rt::context_or({}, {})", subject_.unit.context_key(function), name)};
  unsigned budget = most_recomputed_statements;
  const bool is_simple = is_cheap_to_recompute(function, budget);
  return {is_simple && subject_.type(value.type)->is_scalar() ? name + "()" : "rt::constant<" + name + ">()"};
}

} // namespace collet::emit
