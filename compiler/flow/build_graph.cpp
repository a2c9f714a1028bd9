#include "flow/builder.hpp"

namespace collet::flow {

Graph build(const ir::Function& function, Shapes& shapes, const FindCaptureUses& find_capture_uses,
            const Trials& trials, Diagnostics& diagnostics) {
  return Builder(function, shapes, find_capture_uses, trials, diagnostics).run();
}

Builder::Builder(const ir::Function& function, Shapes& shapes, const FindCaptureUses& find_capture_uses,
                 const Trials& trials, Diagnostics& diagnostics)
    : function_(function), shapes_(shapes), find_capture_uses_(find_capture_uses), trials_(trials),
      misuse_(function, graph_, shapes, diagnostics) {
  graph_.slots.reserve(function.locals.size() + 4);
  const std::size_t likely_count = function.locals.size() * 4 + 8;
  graph_.events.reserve(likely_count);
  graph_.blocks.reserve(likely_count);
  graph_.edges.reserve(likely_count);
  graph_.order.reserve(likely_count);
  for (const ir::Local& local : function.locals) {
    const bool is_parameter = graph_.slots.size() < function.parameter_count;
    const Shape shape = local.role == ir::Role::plain ? shapes.of(local.type) : Shape{};
    Slot& added = graph_.slots.emplace_back();
    added.name = local.name;
    added.span = local.span;
    added.type = local.type;
    added.is_reference = local.storage != ir::Storage::value;
    added.is_holder = shape.can_hold() || (added.is_reference && !is_parameter);
    if (!added.is_reference || (is_parameter && local.storage == ir::Storage::exclusive))
      added.duty = shape.duty;
  }
  operands_ = add_holder(SlotKind::operands, {});
  caller_ = add_holder(SlotKind::scope, function.span);
  result_ = add_holder(SlotKind::result, function.span);
  slot(result_).type = function.result;
  if (shapes.of(function.result).duty == Duty::linear) slot(result_).duty = Duty::linear;
}

Graph Builder::run() {
  const BlockId entry = new_block();
  graph_.blocks[entry].is_reached = true;
  start(entry);
  frames_.resize(2);
  declare_parameters();
  block(*function_.body);
  close_frames(1, function_.body->span.last_character());
  for (const PendingExit& pending : frames_.front().exits) {
    start(pending.block);
    emit({.action = Action::settle, .exit = pending.exit.kind, .slot = caller_, .span = {}, .steps = {}});
  }
  return std::move(graph_);
}

BlockId Builder::new_block() {
  graph_.blocks.emplace_back();
  return static_cast<BlockId>(graph_.blocks.size() - 1);
}

/// Continues in `block`, whose forward edges are all there.
void Builder::start(BlockId block) {
  current_ = none;
  if (block == none || !graph_.blocks[block].is_reached) return;
  current_ = block;
  has_new_state_ = true;
  Block& started = graph_.blocks[block];
  started.begin = started.end = static_cast<EventId>(graph_.events.size());
  started.rank = static_cast<std::uint32_t>(graph_.order.size());
  graph_.order.push_back(block);
}

/// Adds an edge from the end of the current block, which takes no more events.
void Builder::connect(BlockId to, Reason reason, Span span) {
  if (current_ == none || to == none) return;
  Block& from = graph_.blocks[current_];
  graph_.edges.push_back({current_, to, reason, span, from.first_edge});
  from.first_edge = static_cast<std::uint32_t>(graph_.edges.size() - 1);
  graph_.blocks[to].is_reached = true;
}

void Builder::go(BlockId to, Reason reason, Span span) {
  connect(to, reason, span);
  current_ = none;
}

void Builder::split() {
  const BlockId next = new_block();
  go(next);
  start(next);
}

void Builder::emit(Event event) {
  if (current_ == none) return;
  const Block& block = graph_.blocks[current_];
  if (block.first_edge != none || block.end != graph_.events.size()) split();
  if (!running_defers_.empty()) event.defer = running_defers_.back();
  if (event.action != Action::clear && event.access != Access::end) note_use(event.slot);
  if (event.action == Action::carry) note_use(event.other);
  graph_.events.push_back(event);
  ++graph_.blocks[current_].end;
  has_new_state_ |= event.action != Action::access || event.access != Access::read;
}

void Builder::note_use(SlotId id) {
  Slot& used = slot(id);
  const bool may_repeat = used.kind != SlotKind::local || used.loops != loop_depth_;
  used.last_use = may_repeat ? none : static_cast<EventId>(graph_.events.size());
}

void Builder::emit(Action action, SlotId slot, Span span, std::uint32_t other) {
  emit({.action = action, .slot = slot, .other = other, .span = span, .steps = {}});
}

void Builder::access(Access how, SlotId id, Span span, std::span<const ir::Step> steps, SlotId held_in) {
  emit({.action = Action::access, .access = how, .slot = id, .other = held_in, .span = span, .steps = steps});
  if (how == Access::move) slot(id).is_moved = true;
  for (const SlotId scope : closing_scopes_) {
    if (slot(id).scope == scope) slot(id).outlives_wait = true;
    if (slot(id).is_holder) emit(Action::keep, id, span, scope);
  }
}

void Builder::lend(SlotId holder, Loan loan) {
  if (loan.kind == LoanKind::place) slot(loan.owner).is_lent = true;
  has_value_ |= holder == operands_;
  emit(Action::lend, holder, loan.span, static_cast<LoanId>(graph_.loans.size()));
  graph_.loans.push_back(loan);
}

void Builder::lose(SlotId id, Loss loss, Span span, ExitKind exit) {
  if (slot(id).duty == Duty::none || exit == ExitKind::panic) return;
  emit({.action = Action::lose, .loss = loss, .exit = exit, .slot = id, .span = span, .steps = {}});
}

SlotId Builder::add_holder(SlotKind kind, Span span) {
  Slot& added = graph_.slots.emplace_back();
  added.kind = kind;
  added.span = span;
  added.is_holder = true;
  added.depth = scope_depth_;
  return static_cast<SlotId>(graph_.slots.size() - 1);
}

/// The copies of a statement in a defer share their slots.
SlotId Builder::holder_of(const ir::Statement& statement, SlotKind kind) {
  const auto [found, is_new] = holders_.try_emplace(&statement, none);
  if (is_new) found->second = add_holder(kind, statement.span);
  return found->second;
}

void Builder::declare(ir::LocalId local) {
  slot(local).depth = scope_depth_;
  slot(local).loops = loop_depth_;
  slot(local).scope = direct_scope_ ? direct_scope_->slot : none;
  // The exits so far do not see this local.
  const Frame& top = frames_.back();
  if (top.defer || !top.exits.empty() || !top.exits_before_wait.empty())
    frames_.emplace_back().scope = direct_scope_;
  frames_.back().locals.push_back(local);
}

void Builder::declare_parameters() {
  const bool is_closure = function_.origin == ir::Origin::closure;
  const bool is_lifted = function_.origin != ir::Origin::declared;
  for (ir::LocalId id = 0; id < function_.parameter_count; ++id) {
    const Slot& parameter = slot(id);
    const Shape shape = shapes_.of(parameter.type);
    const bool is_capture = is_closure ? id < function_.capture_count : is_lifted;
    const bool is_borrowed = function_.locals[id].storage == ir::Storage::shared;
    Loan loan{.kind = LoanKind::parameter, .owner = id, .span = parameter.span, .steps = {}};
    if (shape.is_function && is_capture) loan.kind = LoanKind::capture;
    if (shape.has_view || (shape.is_function && (is_capture || is_borrowed))) lend(id, loan);
    if (shape.has_handle())
      lend(id, {.kind = LoanKind::scope, .owner = caller_, .span = loan.span, .steps = {}});
    if (parameter.duty != Duty::none) emit(Action::owe, id, parameter.span);
    if (!parameter.is_reference) declare(id);
  }
}

void Builder::end_local(SlotId local, Span span, ExitKind exit) {
  if (!slot(local).matters()) return;
  lose(local, Loss::ended, span, exit);
  if (slot(local).is_lent) emit({.access = Access::end, .slot = local, .span = span, .steps = {}});
  emit(Action::clear, local);
}

} // namespace collet::flow
