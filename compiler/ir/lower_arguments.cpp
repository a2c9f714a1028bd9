// The operands of one operation. Each is evaluated in its turn, and then held while the later ones are: a
// copy in a temporary, a loan by a `Lend`. Nothing here asks what the later ones do; `optimise` does.

#include "ir/lowerer.hpp"
#include "ir/parts.hpp"

#include <algorithm>

namespace collet::ir {
namespace {

bool is_mutable_view(Type type) { return type->is(sema::TypeKind::view) && type->is_mutable; }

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

Operand Lowerer::hold(Operand operand) {
  assert(operand.use != Use::inout);
  if (checked_steps(operand.place) != 0) return detach(std::move(operand));
  if (consumes(operand) || operand.loan != no_local || is_fixed(function_, operand, types_)) return operand;
  if (operand.use == Use::copy) return detach(std::move(operand));
  // What a shared local names is lent already.
  if (function_.locals[operand.place.local].storage == Storage::shared) return operand;
  auto& loan = push<Lend>(operand.span);
  loan.target = operand;
  operand.loan = loan.local = new_local(operand.type, operand.span, Storage::shared);
  return operand;
}

Operand Lowerer::hold_inspected(Operand operand) {
  if (operand.use != Use::borrow || !types_.is_copy(operand.type)) return hold(std::move(operand));
  operand.use = Use::copy;
  operand = hold(std::move(operand));
  operand.use = Use::borrow;
  return operand;
}

/// A linear argument always stays until the call is made, so that an `errdefer` covers it.
void Lowerer::note_gift(Gifts& gifts, Operand& operand) {
  if (operand.use == Use::move && !types_.is_linear(operand.type))
    gifts.push_back({&operand, block_->statements.size(), mentions_[operand.place.local].count});
}

void Lowerer::move_named_gifts(Gifts& gifts) {
  // From the last, so that the earlier positions stay right.
  for (; !gifts.empty(); gifts.pop_back()) {
    const auto [operand, position, mentions] = gifts.back();
    if (mentions_[operand->place.local].count == mentions) continue;
    std::vector<Statement*>& statements = block_->statements;
    const auto end = std::ssize(statements);
    *operand = detach(std::move(*operand));
    std::rotate(statements.begin() + static_cast<std::ptrdiff_t>(position), statements.begin() + end,
                statements.end());
  }
}

/// Nothing comes between the last operand and the operation, unless that moves a variable.
std::vector<Operand> Lowerer::operands(std::span<sema::Expression* const> expressions) {
  std::vector<Operand> result;
  result.reserve(expressions.size()); // `gifts` points into it
  Gifts gifts;
  bool moves_a_variable = false;
  for (const sema::Expression* each : expressions) {
    Operand next = operand(*each);
    const bool is_held = result.size() + 1 < expressions.size() || moves_a_variable;
    note_gift(gifts, result.emplace_back(is_held ? hold(std::move(next)) : std::move(next)));
    moves_a_variable |= changes_a_variable(function_, result.back());
  }
  move_named_gifts(gifts);
  return result;
}

std::vector<Operand> Lowerer::inspected(std::span<sema::Expression* const> expressions) {
  std::vector<Operand> result;
  result.reserve(expressions.size());
  for (const sema::Expression* each : expressions) {
    Operand next = inspect(*each);
    const bool is_last = result.size() + 1 == expressions.size();
    result.push_back(is_last ? stable(std::move(next)) : hold_inspected(std::move(next)));
  }
  return result;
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
  Gifts gifts;
  bool changes = false;
  for (std::size_t i = 0; i < given.size(); ++i) {
    Expression& argument = *given[i].value;
    Type type = type_of(argument);
    const auto* made = argument.get<sema::Operation>();
    const bool is_new_view = made && (made->op == sema::Operator::view || made->op == sema::Operator::slice);
    const Timing timing = given.size() == 1 ? Timing::at_once : Timing::later;
    if (given[i].mode == sema::Mode::inout) {
      result[i] = {Use::inout, type, argument.span, place(argument, timing), {}};
      late.push_back(i);
    } else if (is_mutable_view(type) && (is_new_view || sema::is_place(argument, types_))) {
      views.push_back(locate_view(argument, timing));
      late.push_back(i);
    } else if (copies_keys && given[i].mode == sema::Mode::borrow && types_.is_copy(type) &&
               is_changed_by(given, root_of(argument))) {
      result[i] = hold_inspected(lend(argument));
    } else {
      keep_viewed_values(argument);
      Operand next = given[i].mode == sema::Mode::borrow ? lend(argument) : operand(argument);
      const bool is_held = i + 1 < given.size() || changes || !late.empty();
      result[i] = is_held ? hold(std::move(next)) : stable(std::move(next));
      note_gift(gifts, result[i]);
      changes |= changes_a_variable(function_, result[i]);
    }
  }
  auto next_view = views.begin();
  for (const std::size_t i : late) {
    const Operand& lent = given[i].mode == sema::Mode::inout ? result[i] : (next_view++)->operands[0];
    mention(lent.place.local, lent.span);
  }
  move_named_gifts(gifts);
  next_view = views.begin();
  for (const std::size_t i : late) {
    if (given[i].mode != sema::Mode::inout)
      result[i] = whole(save(std::move(*next_view++)), given[i].value->span);
    else if (late.size() > 1)
      result[i] = stable(std::move(result[i]));
  }
  return result;
}

/// A view of, or a slice out of, what the expression names.
Value Lowerer::locate_view(Expression& expression, Timing timing) {
  const auto* made = expression.get<sema::Operation>();
  Expression& base = made ? *made->operands[0] : expression;
  const std::size_t count = made ? made->operands.size() : 1;
  Value result;
  result.operation = made && made->op == sema::Operator::slice ? Operation::slice : Operation::view;
  result.type = type_of(expression);
  result.span = expression.span;
  result.operands.reserve(count);
  result.operands.push_back({result.type->is_mutable ? Use::inout : Use::borrow,
                             type_of(base),
                             base.span,
                             place(base, count > 1 ? Timing::later : timing),
                             {}});
  for (std::size_t i = 1; i < count; ++i) result.operands.push_back(hold(operand(*made->operands[i])));
  return result;
}

Value Lowerer::view(Expression& expression) {
  Value result = locate_view(expression, Timing::at_once);
  mention(result.operands[0].place.local, result.operands[0].span);
  return result;
}

} // namespace collet::ir
