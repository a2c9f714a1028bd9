// Places and operands, and keeping the order in which they are evaluated.

#include "ir/lowerer.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace collet::ir {
namespace {

bool has_element(const Place& place) {
  return std::ranges::find(place.steps, StepKind::element, &Step::kind) != place.steps.end();
}

bool is_mutable_view(Type type) { return type->is(sema::TypeKind::view) && type->is_mutable; }

/// The variable that a place starts from, if any.
const sema::Variable* root_of(const sema::Expression& place) {
  if (const auto* field = place.get<sema::FieldUse>()) return root_of(*field->base);
  if (const auto* element = place.get<sema::Element>()) return root_of(*element->base);
  const auto* use = place.get<sema::VariableUse>();
  return use ? use->variable : nullptr;
}

/// Adds the expressions that may give this one its value.
void add_outcomes(const sema::Expression* expression, std::vector<const sema::Expression*>& outcomes) {
  if (!expression) return;
  const auto add = [&](std::initializer_list<const sema::Expression*> parts) {
    for (const sema::Expression* part : parts) add_outcomes(part, outcomes);
  };
  if (const auto* block = expression->get<sema::Block>()) return add({block->value});
  if (const auto* choice = expression->get<sema::Conditional>())
    return add({choice->then, choice->otherwise});
  if (const auto* scope = expression->get<sema::Parallel>()) return add({scope->body, scope->handler});
  if (const auto* scope = expression->get<sema::Timeout>()) return add({scope->body, scope->handler});
  if (const auto* guarded = expression->get<sema::Guarded>()) return add({guarded->body});
  if (const auto* bound = expression->get<sema::WithContext>()) return add({bound->body});
  if (const auto* match = expression->get<sema::Match>()) {
    for (const sema::Arm& arm : match->arms) add({arm.body});
  } else if (const auto* select = expression->get<sema::Select>()) {
    for (const sema::SelectArm& arm : select->arms) add({arm.body});
    add({select->otherwise});
  } else {
    outcomes.push_back(expression);
  }
}

bool is_changed_by(std::span<const sema::Argument> given, const sema::Variable* variable) {
  return variable && std::ranges::any_of(given, [&](const sema::Argument& each) {
           return each.mode == sema::Mode::inout && root_of(*each.value) == variable;
         });
}

} // namespace

Value Lowerer::use(Operand operand) {
  Value value;
  value.type = operand.type;
  value.span = operand.span;
  value.operands.push_back(std::move(operand));
  return value;
}

Operand Lowerer::constant(Type type, Span span, std::uint64_t magnitude) {
  Operand result;
  result.type = type;
  result.span = span;
  result.constant.magnitude = magnitude;
  return result;
}

Operand Lowerer::refer(Place place, Type type, Span span, Use use) {
  History& history = mention(place.local, span);
  if (use == Use::move || use == Use::inout) history.changed = time_;
  if (use == Use::move) note_move(place.local);
  return {use, type, span, std::move(place), {}};
}

Operand Lowerer::whole(LocalId local, Span span) {
  Type type = function_.locals[local].type;
  return refer({local, {}}, type, span, types_.is_copy(type) ? Use::copy : Use::move);
}

Operand Lowerer::as_operand(Value value) {
  if (value.operation == Operation::use) return stable(std::move(value.operands[0]));
  Type type = value.type;
  const Span span = value.span;
  if (type != types_.unit && type != types_.never) return whole(save(std::move(value)), span);
  evaluate(std::move(value));
  return constant(type, span);
}

Operand Lowerer::operand(Expression& expression) { return as_operand(value(expression)); }

/// The value of a variable, a field or an element.
Operand Lowerer::read(Expression& expression) {
  Type type = type_of(expression);
  Place source = place(expression);
  if (types_.is_copy(type)) return refer(std::move(source), type, expression.span, Use::copy);
  // Nobody else can see the rest of a temporary, so a part may be taken out of it.
  if (!sema::is_place(expression, types_) && !types_.is_linear(function_.locals[source.local].type))
    return refer(std::move(source), type, expression.span, Use::take);
  if (const sema::Variable* root = root_of(expression); root && root->captured_by && source.steps.empty()) {
    lowering_.diagnostics
        .error("illegal-capture", expression.span,
               fmt::format("`{}` is captured, so it cannot be consumed here", root->name))
        .label(root->span, "declared outside")
        .note("a closure or a handler may run many times")
        .help("use `clone()`, or pass it on by `borrow`");
    has_errors_ = true;
  }
  return refer(std::move(source), type, expression.span, Use::move);
}

Operand Lowerer::lend(Expression& expression) {
  if (expression.kind == sema::Kind::literal && type_of(expression)->is_scalar()) return operand(expression);
  return refer(place(expression), type_of(expression), expression.span, Use::borrow);
}

Operand Lowerer::inspect(Expression& expression) {
  const bool is_text = expression.kind == sema::Kind::literal && type_of(expression)->is(prelude_.string);
  return is_text || type_of(expression)->is_scalar() ? operand(expression) : stable(lend(expression));
}

Place Lowerer::place(Expression& expression) {
  Order order;
  Place result = place(expression, order);
  settle(order);
  return result;
}

Place Lowerer::place(Expression& expression, Order& order) {
  if (const auto kept = kept_.extract(&expression)) {
    store(expression, {kept.mapped()});
    return {kept.mapped(), {}};
  }
  Step step;
  step.type = type_of(expression);
  step.span = expression.span;
  if (const auto* use = expression.get<sema::VariableUse>()) {
    if (use->variable->is_awaited) await(*use->variable, expression.span);
    const LocalId local = lowering_.locals[use->variable->id];
    return {local == renamed_.first ? renamed_.second : local, {}};
  }
  if (const auto* field = expression.get<sema::FieldUse>()) {
    Place base = place(*field->base, order);
    step.index = field->index;
    if (Type owner = type_of(*field->base); owner->is(sema::TypeKind::errors)) {
      step.kind = StepKind::error_field;
      step.error = owner->arguments[0];
    }
    base.steps.push_back(step);
    return base;
  }
  if (const auto* element = expression.get<sema::Element>()) {
    Place base = place(*element->base, order);
    auto* key = lowering_.program.arena->make<Operand>(inspect(*element->key));
    record(order, *key);
    step.kind = StepKind::element;
    step.key = key;
    base.steps.push_back(step);
    return base;
  }
  const auto* special = expression.get<sema::Operation>();
  if (special && special->op == sema::Operator::widen && sema::is_place(expression, types_))
    return place(*special->operands[0], order);
  Value made = value(expression);
  if (made.operation == Operation::global && !step.type->is_scalar())
    return {define(new_local(step.type, step.span, Storage::shared), std::move(made)), {}};
  const Operand* moved = made.operation == Operation::use ? made.operands.data() : nullptr;
  const bool is_fresh = moved && moved->use != Use::constant && moved->place.steps.empty() &&
                        function_.locals[moved->place.local].name.empty() &&
                        expression.kind != sema::Kind::operation;
  const LocalId temporary = is_fresh ? moved->place.local : save(std::move(made));
  function_.locals[temporary].is_variable = true;
  if (!types_.is_copy(step.type) && !sema::Types::holds_borrow(step.type)) temporaries_.push_back(temporary);
  return {temporary, {}};
}

Operand Lowerer::stable(Operand operand) {
  if (!has_element(operand.place)) return operand;
  return detach(std::move(operand));
}

/// Reads the operand, or begins its loan, now.
Operand Lowerer::detach(Operand operand) {
  const Use kind = operand.use;
  const Span span = operand.span;
  Type type = operand.type;
  if (kind != Use::borrow && kind != Use::inout) return whole(save(use(std::move(operand))), span);
  const LocalId reference = new_local(type, span, kind == Use::borrow ? Storage::shared : Storage::exclusive);
  return refer({define(reference, use(std::move(operand))), {}}, type, span, kind);
}

void Lowerer::record(Order& order, Operand& operand) {
  if (operand.use != Use::constant) order.entries.push_back({&operand, block_->statements.size(), time_});
}

void Lowerer::settle(Order& order) {
  // From the last, so that the earlier positions stay right.
  for (; !order.entries.empty(); order.entries.pop_back()) {
    const auto [operand, position, time] = order.entries.back();
    const History history = history_[operand->place.local];
    // A linear argument stays where it is until the call is made, so that an `errdefer` still covers it.
    const bool leaves_early = operand->use == Use::move && !types_.is_linear(operand->type);
    if (operand->use == Use::take || (leaves_early ? history.mentioned : history.changed) <= time) continue;
    std::vector<Statement*>& statements = block_->statements;
    const auto end = std::ssize(statements);
    *operand = detach(std::move(*operand));
    std::rotate(statements.begin() + static_cast<std::ptrdiff_t>(position), statements.begin() + end,
                statements.end());
  }
}

std::vector<Operand> Lowerer::operands(std::span<sema::Expression* const> expressions,
                                       Operand (Lowerer::*lower)(Expression&)) {
  std::vector<Operand> result;
  result.reserve(expressions.size());
  Order order;
  for (const sema::Expression* each : expressions) {
    result.push_back((this->*lower)(*each));
    if (each != expressions.back()) record(order, result.back());
  }
  for (const Order::Entry& entry : order.entries) copy_if_changed(entry);
  settle(order);
  return result;
}

/// A copy value is lent only to save the copy, so the operands after it remain free to change it.
void Lowerer::copy_if_changed(const Order::Entry& entry) {
  Operand& lent = *entry.operand;
  if (lent.use != Use::borrow || !types_.is_copy(lent.type)) return;
  // An element was located through a reference, just before.
  auto* located = entry.position == 0 ? nullptr : block_->statements[entry.position - 1]->get<Define>();
  Local& local = function_.locals[lent.place.local];
  const bool is_located = located && located->local == lent.place.local && local.name.empty() &&
                          local.storage == Storage::shared && located->value.operation == Operation::use;
  Operand& source = is_located ? located->value.operands[0] : lent;
  if (history_[source.place.local].changed <= entry.time) return;
  source.use = Use::copy;
  if (is_located) local.storage = Storage::value;
}

/// In `write(if c { a ++ b } else { "none" })` each branch gives a view. What it views would end with the
/// branch, so that gets a temporary of the whole statement instead.
void Lowerer::keep_viewed_values(Expression& argument) {
  if (!sema::Types::holds_borrow(type_of(argument))) return;
  std::vector<Expression*> outcomes;
  add_outcomes(&argument, outcomes);
  for (Expression* outcome : outcomes) {
    const auto* view = outcome->get<sema::Operation>();
    if (outcome == &argument || !view || view->op != sema::Operator::view || is_mutable_view(type_of(*view)))
      continue;
    Expression& viewed = *view->operands[0];
    Type type = type_of(viewed);
    const sema::Variable* root = root_of(viewed);
    const bool is_inner = root && root->span.begin >= argument.span.begin &&
                          root->span.end <= argument.span.end && !root->captured_by;
    const bool can_leave =
        is_inner &&
        (types_.is_copy(type) || (viewed.kind == sema::Kind::variable && root->mode == sema::Mode::value));
    if (sema::Types::holds_borrow(type) || (sema::is_place(viewed, types_) && !can_leave)) continue;
    const LocalId local = kept_[&viewed] = declare(new_local(type, viewed.span));
    if (!types_.is_copy(type)) temporaries_.push_back(local);
  }
}

/// A mutable loan begins only once all arguments are evaluated, so those are located first and lent last.
std::vector<Operand> Lowerer::arguments(std::span<const sema::Argument> given, bool copies_keys) {
  std::vector<Operand> result(given.size());
  std::vector<Value> views; // of each mutable view: the place, then the bounds
  llvm::SmallVector<std::size_t> late;
  Order order;
  for (std::size_t i = 0; i < given.size(); ++i) {
    Expression& argument = *given[i].value;
    Type type = type_of(argument);
    const auto* made = argument.get<sema::Operation>();
    const bool is_new_view = made && (made->op == sema::Operator::view || made->op == sema::Operator::slice);
    if (given[i].mode == sema::Mode::inout) {
      result[i] = {Use::inout, type, argument.span, place(argument, order), {}};
      late.push_back(i);
    } else if (is_mutable_view(type) && (is_new_view || sema::is_place(argument, types_))) {
      views.reserve(given.size()); // `order` points into them
      locate_view(argument, views.emplace_back(), order);
      late.push_back(i);
    } else if (copies_keys && given[i].mode == sema::Mode::borrow && types_.is_copy(type) &&
               is_changed_by(given, root_of(argument))) {
      result[i] = refer({save(value(argument)), {}}, type, argument.span, Use::borrow);
    } else {
      keep_viewed_values(argument);
      result[i] = given[i].mode == sema::Mode::borrow ? stable(lend(argument)) : operand(argument);
      record(order, result[i]);
    }
  }
  auto next_view = views.begin();
  for (const std::size_t i : late) {
    Operand& lent = given[i].mode == sema::Mode::inout ? result[i] : (next_view++)->operands[0];
    lent = refer(std::move(lent.place), lent.type, lent.span, Use::inout);
  }
  settle(order);
  next_view = views.begin();
  for (const std::size_t i : late) {
    if (given[i].mode != sema::Mode::inout)
      result[i] = whole(save(std::move(*next_view++)), given[i].value->span);
    else if (late.size() > 1)
      result[i] = stable(std::move(result[i]));
  }
  return result;
}

/// Fills in `result` as a view of, or a slice out of, what the expression names. Its loan is not yet
/// recorded.
void Lowerer::locate_view(Expression& expression, Value& result, Order& order) {
  const auto* made = expression.get<sema::Operation>();
  Expression& base = made ? *made->operands[0] : expression;
  result.operation = made && made->op == sema::Operator::slice ? Operation::slice : Operation::view;
  result.type = type_of(expression);
  result.span = expression.span;
  result.operands.reserve(made ? made->operands.size() : 1);
  result.operands.push_back(
      {result.type->is_mutable ? Use::inout : Use::borrow, type_of(base), base.span, place(base, order), {}});
  for (std::size_t i = 1; made && i < made->operands.size(); ++i)
    record(order, result.operands.emplace_back(operand(*made->operands[i])));
}

Value Lowerer::view(Expression& expression) {
  Value result;
  Order order;
  locate_view(expression, result, order);
  Operand& lent = result.operands[0];
  lent = refer(std::move(lent.place), lent.type, lent.span, lent.use);
  settle(order);
  return result;
}

} // namespace collet::ir
