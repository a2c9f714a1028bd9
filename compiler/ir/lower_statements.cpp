// Blocks, branches, loops, exits and assignment.

#include "ir/lowerer.hpp"

#include <algorithm>

namespace collet::ir {

void Lowerer::store_value(Value value, Destination destination) {
  const Span span = value.span;
  Type type = value.type;
  if (destination.local != no_local && type != types_.never)
    return assign({destination.local, {}}, span, std::move(value));
  if (!destination.returns || type == types_.never) {
    const bool is_unreached = type == types_.never && value.operation == Operation::use;
    evaluate(std::move(value));
    if (is_unreached) push<Unreachable>(span);
    return;
  }
  return_value(as_operand(std::move(value)), span, destination.waiting_scopes);
}

void Lowerer::store_in(Block& block, Expression& expression, Destination destination) {
  within(block, expression.span, [&] {
    if (const auto* inner = expression.get<sema::Block>())
      contents(*inner, destination);
    else
      store(expression, destination);
  });
}

void Lowerer::contents(const sema::Block& block, Destination destination) {
  for (const sema::Expression* each : block.statements) statement(*each);
  if (block.value)
    store(*block.value, destination);
  else
    finish(block, destination);
}

/// Delivers the value of a construct that has none to give: Unit, unless it never ends.
void Lowerer::finish(Expression& expression, Destination destination) {
  if (destination.local == no_local && !destination.returns) return;
  const Span end = expression.span.last_character();
  if (type_of(expression) == types_.never)
    push<Unreachable>(end);
  else
    store_value(use(constant(types_.unit, end)), destination);
}

void Lowerer::statement(Expression& expression) {
  const std::size_t outer = temporaries_.size();
  const std::size_t spawns_before = spawn_count_;
  store(expression, {});
  // What a task or a new variable may have borrowed lives as long as they do.
  bool may_be_lent = spawn_count_ != spawns_before || type_of(expression) == types_.never;
  if (const auto* bound = expression.get<sema::Binding>())
    may_be_lent |= !bound->consumes || sema::Types::holds_borrow(type_of(*bound->value));
  for (; temporaries_.size() > outer; temporaries_.pop_back())
    if (!may_be_lent) push<Expire>(expression.span.last_character()).local = temporaries_.back();
}

void Lowerer::store(Expression& expression, Destination destination) {
  using Form = sema::Kind;
  switch (expression.kind) {
  case Form::block:
    if (expression.as<sema::Block>().is_spliced) return contents(expression.as<sema::Block>(), destination);
    return store_in(push<Nested>(expression.span).body, expression, destination);
  case Form::conditional: return conditional(expression.as<sema::Conditional>(), destination);
  case Form::match: return match(expression.as<sema::Match>(), destination);
  case Form::select: return select(expression.as<sema::Select>(), destination);
  case Form::parallel:
  case Form::timeout:
  case Form::guarded:
  case Form::with_context: return scoped(expression, destination);
  case Form::jump: {
    auto& jump = push<Jump>(expression.span);
    jump.target = loops_.back();
    jump.is_continue = expression.as<sema::Jump>().is_continue;
    return;
  }
  case Form::return_from: return return_from(expression.as<sema::Return>());
  case Form::fail: {
    const Operand error = operand(*expression.as<sema::Fail>().error);
    disarm(error);
    auto& failure = push<Fail>(expression.span);
    failure.error = error;
    failure.is_return = expression.as<sema::Fail>().is_return;
    return;
  }
  case Form::loop: loop(expression.as<sema::Loop>()); break;
  case Form::for_loop: for_loop(expression.as<sema::ForLoop>()); break;
  case Form::binding: binding(expression.as<sema::Binding>()); break;
  case Form::assignment: assignment(expression.as<sema::Assignment>()); break;
  case Form::discard: discard(expression.as<sema::Discard>()); break;
  case Form::defer: defer(expression.as<sema::Defer>()); break;
  case Form::set_context: {
    const ContextBinding bound = context_binding(expression.as<sema::SetContext>().binding);
    push<SetContext>(expression.span).binding = bound;
    break;
  }
  case Form::emit: {
    const Operand event = operand(*expression.as<sema::Emit>().event);
    push<Emit>(expression.span).event = event;
    break;
  }
  default:
    if (const auto* special = expression.get<sema::Operation>();
        special && special->op == sema::Operator::diverge)
      return store(*special->operands[0], {});
    if (expression.kind != Form::spawn || type_of(expression) != types_.unit)
      return store_value(value(expression), destination);
    spawn(expression.as<sema::Spawn>());
  }
  finish(expression, destination);
}

void Lowerer::conditional(const sema::Conditional& conditional, Destination destination) {
  Test condition = test(*conditional.condition);
  auto& branch = push<Branch>(conditional.condition->span);
  branch.test = std::move(condition);
  const bool gives_value = conditional.otherwise && type_of(conditional) != types_.unit;
  store_in(branch.then, *conditional.then, gives_value ? destination : Destination{});
  branch.otherwise.span = conditional.span;
  if (conditional.otherwise)
    store_in(branch.otherwise, *conditional.otherwise, gives_value ? destination : Destination{});
  if (!gives_value) finish(conditional, destination);
}

void Lowerer::loop(const sema::Loop& loop) {
  auto& result = push<Loop>(loop.span);
  loops_.push_back(&result);
  within(result.body, loop.body->span, [&] {
    if (loop.condition) {
      Test ends = negated(test(*loop.condition));
      auto& branch = push<Branch>(loop.condition->span);
      branch.origin = BranchOrigin::loop_condition;
      branch.test = std::move(ends);
      branch.otherwise.span = branch.span;
      within(branch.then, branch.span, [&] { push<Jump>(branch.span).target = &result; });
    }
    if (const auto* body = loop.body->get<sema::Block>())
      contents(*body, {});
    else
      store(*loop.body, {});
  });
  loops_.pop_back();
}

void Lowerer::for_loop(const sema::ForLoop& loop) {
  const auto run_body = [&](const Statement& owner, LocalId& element, Block& body) {
    element = new_local(*loop.element, storage_of(*loop.element));
    loops_.push_back(&owner);
    store_in(body, *loop.body, {});
    loops_.pop_back();
  };
  if (loop.high) {
    const std::vector<Operand> bounds = operands(std::array{loop.subject, loop.high});
    auto& result = push<ForRange>(loop.span);
    result.low = bounds[0];
    result.high = bounds[1];
    result.inclusive = loop.inclusive;
    return run_body(result, result.counter, result.body);
  }
  const auto run_over = [&](const Operand& subject) {
    auto& result = push<ForEach>(loop.span);
    result.subject = subject;
    run_body(result, result.element, result.body);
  };
  Type type = type_of(*loop.subject);
  if (!loop.consumes || types_.is_copy(type)) return run_over(stable(lend(*loop.subject)));
  // What a `break` leaves of the collection is dropped with this block.
  within(push<Nested>(loop.span).body, loop.span,
         [&] { run_over(refer({save(value(*loop.subject)), {}}, type, loop.subject->span, Use::take)); });
}

void Lowerer::insert(const sema::Assignment& assignment) {
  const auto& element = assignment.target->as<sema::Element>();
  Operand stored = hold(operand(*assignment.value));
  Gifts gifts;
  note_gift(gifts, stored);
  const std::vector<Type>& type_arguments = type_of(*element.base)->arguments;
  Value result;
  result.operation = Operation::call;
  result.span = assignment.span;
  result.callee = callee(*assignment.insert, type_arguments, assignment.span);
  result.type = result.success = types_.substitute(assignment.insert->result, type_arguments);
  result.effects = assignment.insert->effects;
  result.operands = arguments(std::array{sema::Argument{element.base, sema::Mode::inout},
                                         sema::Argument{element.key, sema::Mode::value}});
  move_named_gifts(gifts);
  result.operands.push_back(std::move(stored));
  evaluate(std::move(result));
}

void Lowerer::assignment(const sema::Assignment& assignment) {
  if (assignment.insert) return insert(assignment);
  Expression& target = *assignment.target;
  Expression* root = &target;
  while (const auto* field = root->get<sema::FieldUse>()) root = field->base;
  const bool has_element = root->kind == sema::Kind::element;
  if (!assignment.op && !has_element) {
    Value stored = value(*assignment.value);
    return assign(place(target), target.span, std::move(stored));
  }
  const bool joins_text = assignment.op == BinaryOperator::concatenate;
  Operand right = operand(*assignment.value);
  if (root->kind != sema::Kind::variable) right = hold(std::move(right));
  Gifts gifts;
  note_gift(gifts, right);
  Place changed = place(target);
  mention(changed.local, target.span);
  move_named_gifts(gifts);
  if (!assignment.op) return assign(std::move(changed), target.span, use(std::move(right)));

  Type type = type_of(target);
  if (has_element) changed = detach(refer(std::move(changed), type, target.span, Use::inout)).place;
  Value combined = use(refer(changed, type, target.span, joins_text ? Use::borrow : Use::copy));
  combined.operation = Operation::binary;
  combined.op = *assignment.op;
  combined.span = assignment.span;
  combined.operands.push_back(std::move(right));
  assign(std::move(changed), target.span, std::move(combined));
}

void Lowerer::discard(const sema::Discard& discard) {
  Expression& dropped = *discard.value;
  const auto* variable = dropped.get<sema::VariableUse>();
  const bool is_owned =
      variable ? variable->variable->mode == sema::Mode::value : !sema::is_place(dropped, types_);
  if (!is_owned && !discard.is_deferred_result) {
    detach(lend(dropped));
    return;
  }
  if (!discard.is_deferred_result) return evaluate(value(dropped));

  const LocalId result = save(value(dropped));
  Type type = function_.locals[result].type;
  std::vector<Type> declared = sema::members(type->arguments[1]);
  std::erase_if(declared, [&](Type each) { return !sema::has_member(function_.effects->errors(), each); });
  defers_.back().statement->can_fail |= !declared.empty();
  Branch& branch = branch_on_error(result, dropped.span);
  within(branch.then, dropped.span, [&] {
    auto& handed = push<DeferredError>(dropped.span);
    handed.error = refer(variant_field(result, sema::err_variant, dropped.span), type->arguments[1],
                         dropped.span, Use::take);
    handed.declared = types_.errors(declared);
  });
  within(branch.otherwise, dropped.span, [&] {
    evaluate(use(refer(variant_field(result, sema::ok_variant, dropped.span), type->arguments[0],
                       dropped.span, Use::take)));
  });
}

} // namespace collet::ir
