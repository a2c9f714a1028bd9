// Expressions that compute one value, and conditions.

#include "ir/lowerer.hpp"

#include <algorithm>

namespace collet::ir {
namespace {

bool is_logical(const sema::Operation* operation) {
  return operation && operation->op == sema::Operator::binary &&
         (operation->binary == BinaryOperator::logical_and ||
          operation->binary == BinaryOperator::logical_or);
}

bool is_comparison(const sema::Operation* operation) {
  return operation && operation->op == sema::Operator::binary && operation->binary >= BinaryOperator::equal &&
         operation->binary <= BinaryOperator::greater_equal;
}

/// Whether it is a literal, or a place that is read without waiting or checking anything.
bool is_at_hand(const sema::Expression& expression) {
  if (const auto* field = expression.get<sema::FieldUse>()) return is_at_hand(*field->base);
  if (const auto* use = expression.get<sema::VariableUse>()) return !use->variable->is_awaited;
  const auto* literal = expression.get<sema::Literal>();
  return literal && !literal->type->is(sema::TypeKind::array);
}

/// Whether a `Test` can say it without any statement.
bool is_plain_condition(const sema::Expression* condition) {
  const auto* operation = condition->get<sema::Operation>();
  if (is_comparison(operation))
    return is_at_hand(*operation->operands[0]) && is_at_hand(*operation->operands[1]);
  if (is_logical(operation) || (operation && operation->op == sema::Operator::logical_not))
    return std::all_of(operation->operands.rbegin(), operation->operands.rend(), is_plain_condition);
  return is_at_hand(*condition);
}

Test test_of(TestKind kind, std::vector<Operand> operands) {
  Test test;
  test.kind = kind;
  test.operands = std::move(operands);
  return test;
}

Test joined(BinaryOperator op, Test left, Test right) {
  const TestKind kind = op == BinaryOperator::logical_and ? TestKind::all : TestKind::any;
  if (left.kind != kind) {
    Test first = std::exchange(left, test_of(kind, {}));
    left.parts.push_back(std::move(first));
  }
  left.parts.push_back(std::move(right));
  return left;
}

} // namespace

Test negated(Test test) {
  if (test.kind == TestKind::negation) return std::move(test.parts[0]);
  Test result = test_of(TestKind::negation, {});
  result.parts.push_back(std::move(test));
  return result;
}

/// Of a condition for which `is_plain_condition` holds. Nothing runs between its reads.
Test Lowerer::plain_test(Expression& condition) {
  const auto* operation = condition.get<sema::Operation>();
  if (!operation) return test_of(TestKind::truth, {operand(condition)});
  if (operation->op == sema::Operator::logical_not) return negated(plain_test(*operation->operands[0]));
  if (is_logical(operation)) {
    Test left = plain_test(*operation->operands[0]);
    return joined(operation->binary, std::move(left), plain_test(*operation->operands[1]));
  }
  Test result =
      test_of(TestKind::compare, {inspect(*operation->operands[0]), inspect(*operation->operands[1])});
  result.op = operation->binary;
  return result;
}

Test Lowerer::test(Expression& condition) {
  const auto* operation = condition.get<sema::Operation>();
  if (operation && operation->op == sema::Operator::logical_not)
    return negated(test(*operation->operands[0]));
  if (is_comparison(operation)) {
    if (is_plain_condition(&condition)) return plain_test(condition);
    Test result = test_of(TestKind::compare, inspected(operation->operands));
    result.op = operation->binary;
    return result;
  }
  if (!is_logical(operation) || !is_plain_condition(operation->operands[1]))
    return test_of(TestKind::truth, {operand(condition)});
  Test left = test(*operation->operands[0]);
  return joined(operation->binary, std::move(left), plain_test(*operation->operands[1]));
}

Value Lowerer::logical(const sema::Operation& operation) {
  Expression& left = *operation.operands[0];
  Expression& right = *operation.operands[1];
  // A chain keeps its outcome in one temporary.
  Value first = value(left);
  const LocalId outcome =
      is_logical(left.get<sema::Operation>()) ? first.operands[0].place.local : save(std::move(first));
  function_.locals[outcome].is_variable = true;
  Test goes_on = test_of(TestKind::truth, {whole(outcome, left.span)});
  auto& branch = push<Branch>(left.span);
  branch.origin = BranchOrigin::short_circuit;
  branch.test =
      operation.binary == BinaryOperator::logical_and ? std::move(goes_on) : negated(std::move(goes_on));
  branch.otherwise.span = right.span;
  store_in(branch.then, right, {outcome});
  return use(whole(outcome, operation.span));
}

Value Lowerer::aggregate(const sema::Operation& operation, Value result) {
  result.operation = Operation::aggregate;
  result.variant = operation.variant;
  result.operands = operands(operation.operands);
  if (std::ranges::is_sorted(operation.positions)) return result;
  std::vector<Operand> in_order(result.operands.size());
  for (std::size_t i = 0; i < in_order.size(); ++i)
    in_order[operation.positions[i]] = std::move(result.operands[i]);
  result.operands = std::move(in_order);
  return result;
}

Value Lowerer::operation(const sema::Operation& operation) {
  Value result;
  result.type = type_of(operation);
  result.span = operation.span;
  result.op = operation.binary;
  result.text = operation.text;
  const auto with = [&](Operation which, bool only_looks = false) {
    result.operation = which;
    result.operands = only_looks ? inspected(operation.operands) : operands(operation.operands);
    if (operation.function)
      result.callee = callee(*operation.function, operation.type_arguments, operation.span);
    return std::move(result);
  };
  using sema::Operator;
  switch (operation.op) {
  case Operator::negate: return with(Operation::negate);
  case Operator::logical_not: return with(Operation::logical_not);
  case Operator::complement: return with(Operation::complement);
  case Operator::convert: return with(Operation::convert);
  case Operator::repeat: return with(Operation::repeat);
  case Operator::drop: return with(Operation::drop);
  case Operator::widen: return with(Operation::widen);
  case Operator::format: return with(Operation::format, true);
  case Operator::show: return with(Operation::show, true);
  case Operator::clone: return with(Operation::clone, true);
  case Operator::global: return with(Operation::global);
  case Operator::context: return with(Operation::context);
  case Operator::function_value: return with(Operation::closure);
  case Operator::aggregate: return aggregate(operation, std::move(result));
  case Operator::view:
  case Operator::slice: return view(operation);
  case Operator::consume: return value(*operation.operands[0]);
  case Operator::adapt:
    return type_of(*operation.operands[0]) == result.type ? value(*operation.operands[0])
                                                          : with(Operation::adapt);
  case Operator::binary:
    if (is_logical(&operation)) return logical(operation);
    return with(Operation::binary, is_comparison(&operation) || result.op == BinaryOperator::concatenate);
  case Operator::diverge: break;
  }
  store(*operation.operands[0], {});
  // Never read, but a statement may name it.
  return use(whole(declare(new_local(result.type, operation.span)), operation.span));
}

Value Lowerer::call(const sema::Call& call) {
  Value result;
  result.operation = call.function ? Operation::call : Operation::call_value;
  result.type = type_of(call);
  result.span = call.span;
  result.effects = call.effects;
  result.success = call.success;
  // The library borrows a key only to save a copy, so `map.remove(map[key])` need not be a conflict.
  result.operands = arguments(call.arguments, call.function && call.function->module->is_standard);
  if (call.function) result.callee = callee(*call.function, call.type_arguments, call.span);
  if (!defers_.empty() && !result.effects->open().empty()) defers_.back().statement->can_fail = true;
  if (!refers_to_part(result)) return result;
  const LocalId part = define(new_local(type_of(call), call.span, Storage::shared), std::move(result));
  return clone_of({part, {}}, type_of(call), call.span);
}

Value Lowerer::clone_of(const Place& place, Type type, Span span) {
  Value clone = use(refer(place, type, span, Use::borrow));
  clone.operation = Operation::clone;
  return clone;
}

Place Lowerer::variant_field(LocalId result, std::uint32_t variant, Span span) {
  Step step;
  step.kind = StepKind::variant_field;
  step.variant = variant;
  step.type = function_.locals[result].type->arguments[variant];
  step.span = span;
  return {result, {step}};
}

Branch& Lowerer::branch_on_error(LocalId result, Span span) {
  auto& branch = push<Branch>(span);
  branch.origin = BranchOrigin::check;
  branch.test =
      test_of(TestKind::variant, {refer({result, {}}, function_.locals[result].type, span, Use::borrow)});
  branch.test.number = sema::err_variant;
  branch.otherwise.span = span;
  return branch;
}

Value Lowerer::check(const sema::Check& check) {
  Value outcome = value(*check.operand);
  outcome.is_checked_next = check.operand->kind == sema::Kind::call && check.frames.empty();
  Type type = outcome.type;
  const LocalId result = save(std::move(outcome));
  within(branch_on_error(result, check.span).then, check.span, [&] {
    std::vector<Frame> frames;
    for (const sema::NamedValue& frame : check.frames) frames.push_back({frame.name, snapshot(*frame.value)});
    auto& failure = push<Fail>(check.span);
    failure.error = refer(variant_field(result, sema::err_variant, check.span), type->arguments[1],
                          check.span, Use::take);
    if (check.needs_conversion)
      failure.conversions = conversions_of(type->arguments[1], *lowering_.program.checked);
    failure.declares_cancelled = check.declares_cancelled;
    failure.frames = std::move(frames);
  });
  return use(
      refer(variant_field(result, sema::ok_variant, check.span), type->arguments[0], check.span, Use::take));
}

Value Lowerer::value(Expression& expression) {
  Type type = type_of(expression);
  switch (expression.kind) {
  case sema::Kind::literal: {
    const auto& literal = expression.as<sema::Literal>();
    Operand result = constant(type, expression.span);
    result.constant = {literal.magnitude, literal.negative, literal.floating, literal.text};
    return use(std::move(result));
  }
  case sema::Kind::variable:
  case sema::Kind::field:
  case sema::Kind::element:
    // Using a mutable view lends it on; it does not give it away.
    return type->is(sema::TypeKind::view) && type->is_mutable && sema::is_place(expression, types_)
               ? view(expression)
               : use(read(expression));
  case sema::Kind::operation: return operation(expression.as<sema::Operation>());
  case sema::Kind::call: return call(expression.as<sema::Call>());
  case sema::Kind::check: return check(expression.as<sema::Check>());
  case sema::Kind::closure: {
    Value result;
    result.operation = Operation::closure;
    result.type = type;
    result.span = expression.span;
    result.operands = captures(*expression.as<sema::Closure>().body);
    result.callee = lift(*expression.as<sema::Closure>().body, Origin::closure);
    return result;
  }
  case sema::Kind::daemon: return use(whole(daemon(expression.as<sema::Daemon>()), expression.span));
  case sema::Kind::spawn:
    if (type != types_.unit) return use(whole(spawn(expression.as<sema::Spawn>()), expression.span));
    break;
  default: break;
  }
  if (type == types_.unit || type == types_.never) {
    store(expression, {});
    return use(constant(type, expression.span));
  }
  const LocalId result = declare(new_local(type, expression.span));
  store(expression, {result});
  return use(whole(result, expression.span));
}

} // namespace collet::ir
