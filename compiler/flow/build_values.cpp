#include "flow/builder.hpp"
#include "ir/parts.hpp"

#include <algorithm>

namespace collet::flow {
namespace {

using ir::Operand;
using ir::Operation;
using ir::Use;
using sema::TypeKind;

bool is_plain(const Operand& operand) { return operand.use == Use::constant || operand.use == Use::copy; }

/// The operand's value with the loans that it holds, but without a loan of its place.
Operand as_copy(Operand operand) {
  if (operand.use != Use::constant) operand.use = Use::copy;
  return operand;
}

/// How a function-typed argument would escape through a parameter, if it would.
std::optional<Route> route_through(sema::Type parameter, sema::Mode mode) {
  if (!parameter->is(TypeKind::function)) return Route::generic;
  if (mode == sema::Mode::borrow) return std::nullopt;
  return Route::by_value;
}

} // namespace

void Builder::compute(const ir::Value& value) {
  switch (value.operation) {
  case Operation::call:
  case Operation::call_value: return call(value);
  case Operation::use:
  case Operation::widen:
  case Operation::adapt:
  case Operation::aggregate:
  case Operation::repeat:
  case Operation::closure: return combine(value);
  case Operation::drop:
    if (is_whole_move(value.operands[0])) lose(value.operands[0].place.local, Loss::discarded, value.span);
    use(value.operands[0]);
    return consume(value.operands[0]);
  default: break;
  }
  pass(value.operands, value.span);
  fork_panic();
  if (value.operation == Operation::slice) misuse_.check_not_handles(value.operands[0]);
  if (value.operation == Operation::view || value.operation == Operation::slice) {
    gather(operands_, value.operands[0], true);
  } else if (value.operation == Operation::clone) {
    gather(operands_, as_copy(value.operands[0]));
  }
}

/// A value that is made of its operands, with their loans and duties.
void Builder::combine(const ir::Value& value) {
  if (value.operation == Operation::closure) check_arguments(value.callee, value.operands, value.span);
  if (value.operation == Operation::closure || value.operation == Operation::adapt)
    misuse_.check_conversion(value);
  const Operands operands =
      value.operation == Operation::closure ? narrow_captures(value.callee, value.operands) : value.operands;
  pass(operands, value.span);
  if (value.operation == Operation::repeat || std::ranges::any_of(operands, [](const Operand& operand) {
        return !operand.place.steps.empty() && operand.use != Use::take;
      }))
    fork_panic();
  const bool stores = value.operation == Operation::aggregate || value.operation == Operation::repeat;
  for (const Operand& operand : operands) {
    if (value.operation == Operation::closure && shapes_.of(operand.type).has_capability)
      lend(operands_,
           {.kind = LoanKind::capability, .owner = operand.place.local, .span = operand.span, .steps = {}});
    if (stores && operand.type->is(TypeKind::function))
      confine(operand, Route::stored);
    else
      gather(operands_, operand);
    hand_over(operand);
  }
  if (value.operation == Operation::aggregate && is_declared_linear(value.type) && !value.has_gap) {
    emit(Action::owe, operands_, value.span);
    has_value_ = true;
  }
}

/// A closure or an event handler borrows only the fields that it mentions.
Builder::Operands Builder::narrow_captures(const ir::Callee& callee, Operands captures) {
  if (std::ranges::none_of(captures, ir::is_lent)) return captures;
  const std::vector<CaptureUse>& uses = find_capture_uses_(*callee.function);
  std::vector<Operand>& narrowed = graph_.narrowed_captures.emplace_back();
  for (std::size_t position = 0; position < captures.size(); ++position) {
    narrow(captures[position], uses[position].parts, narrowed);
    if (uses[position].is_misused) slot(captures[position].place.local).is_reported = true;
  }
  return narrowed;
}

void Builder::call(const ir::Value& value) {
  const sema::Function* source = value.operation == Operation::call ? value.callee.function->source : nullptr;
  if (source)
    check_arguments(value.callee, value.operands, value.span);
  else
    check_arguments(value.operands[0].type, Operands(value.operands).subspan(1));
  pass(value.operands, value.span);
  change_arguments(source, value.operands, value.span);
  for (const Operand& operand : value.operands) consume(operand);

  fork_panic();
  if (statement_->exits.has(ExitKind::error))
    fork({.kind = ExitKind::error}, Reason::callback_fails, value.span);
  fork_unwinding(value.span);
  if (value.type->is(TypeKind::never)) return go(none);

  const Shape shape = shapes_.of(value.type);
  bool is_owed = shape.duty == Duty::linear;
  if (refers_to_part(value) || (shape.has_view && source && source->attributes.borrows_receiver)) {
    gather(operands_, value.operands[0], true);
  } else if (shape.has_view || shape.has_handle()) {
    for (const Operand& operand : value.operands) {
      gather(operands_, as_copy(operand));
      is_owed |= shape.has_handle() && shapes_.of(operand.type).has_handle();
    }
  }
  if (is_owed) emit(Action::owe, operands_, value.span);
  has_value_ |= is_owed;
}

/// What a call does to the duties of the arguments that it only borrows.
void Builder::change_arguments(const sema::Function* source, Operands arguments, Span span) {
  for (const Operand& operand : arguments) {
    if (!is_lent(operand) || shapes_.of(operand.type).duty == Duty::none) continue;
    const auto [root, is_whole] = referent(operand.place);
    if (slot(root).duty == Duty::none) continue;
    const bool is_list = slot(root).type->is(shapes_.program().prelude.vec);
    if ((!is_list && source && source->attributes.discharges) ||
        (is_whole && source && source->attributes.empties))
      emit(Action::discharge, root);
    else if (operand.use == Use::inout)
      emit(Action::owe, root, span);
    if (source && source->attributes.stores) push_handle(root, arguments, span);
  }
}

void Builder::push_handle(SlotId list, Operands arguments, Span span) {
  if (slot(list).is_reference) misuse_.handle_assigned_through(arguments[0].place, span);
  gather(operands_, arguments[1]);
  emit(Action::store, list, span, operands_);
  has_value_ = false;
}

/// A closure that borrows may go only to a `borrow` parameter that is declared as a function, or be captured
/// by a body that does not let it escape.
void Builder::check_arguments(const ir::Callee& callee, Operands arguments, Span span) {
  misuse_.check_instance(callee, span);
  const ir::Function& function = *callee.function;
  for (std::size_t position = 0; position < arguments.size(); ++position) {
    const Operand& argument = arguments[position];
    if (!argument.type->is(TypeKind::function)) continue;
    if (function.origin == ir::Origin::declared) {
      const sema::Parameter& parameter = function.source->parameters[position];
      if (const auto route = route_through(parameter.type, parameter.mode)) confine(argument, *route);
    } else if (argument.use == Use::inout) {
      confine(argument, Route::by_value);
    } else if (const Span escape = find_capture_uses_(function)[position].escape; escape.known()) {
      Operand escaping = argument;
      escaping.span = escape;
      confine(escaping, Route::captured);
    }
  }
}

void Builder::check_arguments(ir::Type function, Operands arguments) {
  for (std::size_t position = 0; position < arguments.size(); ++position)
    if (const auto route = route_through(function->parameters()[position], function->modes[position]))
      confine(arguments[position], *route);
}

/// Uses the operands of one operation, whose loans must all hold together.
void Builder::pass(Operands operands, Span span) {
  const auto can_break = [](const Operand& operand) {
    return operand.use == Use::inout || consumes(operand);
  };
  const auto can_lend = [&](const Operand& operand) {
    return is_lent(operand) || (operand.use != Use::constant && slot(operand.place.local).is_holder);
  };
  const bool may_overlap = operands.size() > 1 && std::ranges::any_of(operands, can_break) &&
                           std::ranges::any_of(operands, can_lend);
  bool changes = false;
  // Copies are made before any loan begins.
  for (const bool plain : {true, false}) {
    for (const Operand& operand : operands) {
      if (is_plain(operand) != plain) continue;
      changes |= reach(operand);
      if (may_overlap) gather(operands_, operand);
    }
  }
  if (changes) read_trials_again(span);
  if (!std::exchange(has_value_, false)) return;
  access(Access::read, operands_, span);
  emit(Action::clear, operands_);
}

bool Builder::is_whole_move(const Operand& operand) const {
  return operand.use == Use::move && operand.place.steps.empty() &&
         !graph_.slots[operand.place.local].is_reference;
}

void Builder::use(const Operand& operand) {
  if (reach(operand)) read_trials_again(operand.span);
}

/// A copy would have been made before the statement changed anything. A reference is read at any time.
void Builder::read_trials_again(Span span) {
  for (const SlotId earlier : tried_) access(Access::read, earlier, span);
}

/// Accesses the operand's place, and tells whether that may change it.
bool Builder::reach(const Operand& operand) {
  if (operand.use == Use::constant) return false;
  const ir::Place& place = operand.place;
  read_keys(place);
  if (operand.loan != ir::no_local) access(Access::read, operand.loan, operand.span);
  Access how = Access::read;
  if (operand.use == Use::inout) how = Access::change;
  if (operand.use == Use::take) how = Access::take;
  if (is_whole_move(operand))
    how = Access::move;
  else if (operand.use == Use::move && place.steps.empty() && function_.locals[place.local].is_kept)
    misuse_.capture_consumed(operand);
  else if (operand.use == Use::move)
    misuse_.moved_from_borrow(operand, referent(place).root);
  access(how, place.local, operand.span, place.steps, how == Access::read ? held_in_ : none);
  if (is_on_trial(place.local)) tried_.push_back(place.local);
  return how != Access::read;
}

/// Uses an operand that goes out of the function's hands.
void Builder::give(const Operand& operand) {
  confine(operand, Route::stored);
  use(operand);
  consume(operand);
}

void Builder::read_keys(const ir::Place& place) {
  if (place.steps.empty()) return;
  misuse_.check_indexing(place);
  for (const ir::Step& step : place.steps)
    if (step.key) use(*step.key);
}

/// Ends the duty of an operand that was moved.
void Builder::consume(const Operand& operand) {
  if (!consumes(operand)) return;
  const SlotId local = operand.place.local;
  if (slot(local).duty == Duty::none || (operand.use == Use::move && !is_whole_move(operand))) return;
  // An element that a pattern takes is not all of a list's handles.
  if (!operand.place.steps.empty() && slot(local).type->is(shapes_.program().prelude.vec)) return;
  emit(Action::discharge, local);
}

/// Passes the duty of an operand that was moved on to the value that is made from it.
void Builder::hand_over(const Operand& operand) {
  if (consumes(operand) && shapes_.of(operand.type).duty != Duty::none) {
    has_value_ = true;
    if (operand.place.steps.empty())
      return emit(Action::hand_over, operands_, operand.span, operand.place.local);
    if (operand.use == Use::take) emit(Action::owe, operands_, operand.span);
  }
  consume(operand);
}

/// Gives `holder` the loans that come with an operand. With `content`, a view stands for its elements.
void Builder::gather(SlotId holder, const Operand& operand, bool content) {
  if (operand.use == Use::constant) return;
  const ir::Place& place = operand.place;
  const Shape shape = shapes_.of(operand.type);
  // A function value that is a part of something holds nothing: storing it made sure of that.
  const bool carries =
      is_lent(operand) || shape.has_view || shape.has_handle() || (shape.is_function && place.steps.empty());
  if (carries && slot(place.local).is_holder) {
    emit(Action::carry, holder, operand.span, place.local);
    has_value_ |= holder == operands_;
  }
  const bool reborrows = content && operand.use == Use::copy && operand.type->is(TypeKind::view);
  if (!is_lent(operand) && !reborrows) return;

  // What is reached through a shared borrow cannot change while that borrow's own loans hold.
  if (function_.locals[place.local].storage == ir::Storage::shared) {
    if (!slot(place.local).is_holder)
      lend(holder,
           {.kind = LoanKind::parameter, .owner = place.local, .span = slot(place.local).span, .steps = {}});
    return;
  }
  Loan loan{.is_mutable = operand.use == Use::inout,
            .owner = place.local,
            .span = operand.span,
            .steps = place.steps};
  sema::Type type = slot(place.local).type;
  for (std::uint32_t count = 0; count < place.steps.size() + (content ? 1 : 0); ++count) {
    if (type->is(TypeKind::view) && !type->is_mutable) return;
    if (type->is(TypeKind::view)) loan.view_at = count;
    if (count < place.steps.size()) type = place.steps[count].type;
  }
  lend(holder, loan);
}

void Builder::confine(const Operand& operand, Route route) {
  if (operand.use == Use::constant || !operand.type->is(TypeKind::function) || !operand.place.steps.empty())
    return;
  emit({.action = Action::confine,
        .route = route,
        .slot = operand.place.local,
        .span = operand.span,
        .steps = {}});
}

Builder::Referent Builder::referent(const ir::Place& place) const {
  const auto found = graph_.slots[place.local].is_reference ? referents_.find(place.local) : referents_.end();
  if (found == referents_.end()) return {place.local, place.steps.empty()};
  return {found->second.root, found->second.is_whole && place.steps.empty()};
}

void Builder::note_referent(ir::LocalId reference, const Operand& target) {
  if (target.use == Use::constant) return;
  Referent found = referent(target.place);
  found.is_whole &= slot(reference).type == target.type;
  // Each alternative of a pattern binds the reference anew, and all come before its first use.
  Referent& known = referents_.try_emplace(reference, found).first->second;
  if (known.root != found.root) known.root = reference;
  known.is_whole &= found.is_whole;
}

} // namespace collet::flow
