#include "emit/folding.hpp"

#include <algorithm>
#include <ranges>

namespace collet::emit {
namespace {

using ir::Kind;
using ir::Operation;
using ir::Use;

constexpr unsigned deepest_expression = 4;
/// Each candidate is compared with all the operands of a statement.
constexpr std::size_t most_operands = 64;

bool is_leaf(const ir::Test& test) {
  if (test.kind == ir::TestKind::negation) return is_leaf(test.parts[0]);
  return test.kind == ir::TestKind::truth || test.kind == ir::TestKind::compare;
}

bool is_whole(const ir::Operand& operand, ir::LocalId local) {
  return operand.use != Use::constant && operand.place.local == local && operand.place.steps.empty();
}

bool is_keyed_by(const ir::Operand& operand, ir::LocalId local) {
  return checked_steps(operand.place) == 1 &&
         std::ranges::any_of(operand.place.steps, [&](const ir::Step& step) {
           return step.key != nullptr && is_whole(*step.key, local);
         });
}

bool is_checked_operator(ir::BinaryOperator op) { return op <= ir::BinaryOperator::shift_right; }

} // namespace

bool Folding::Footprint::commutes_with(const Footprint& other) const {
  return !(acts && other.acts) && !(writes && (other.reads || other.writes)) && !(reads && other.writes);
}

void Folding::Footprint::include(const Footprint& other) {
  acts |= other.acts;
  reads |= other.reads;
  writes |= other.writes;
  depth = std::max(depth, other.depth);
}

Folding::Folding(const Subject& subject) : subject_(subject), uses_(subject.function.locals.size()) {
  if (!subject.function.body) return;
  count(*subject.function.body);
  if (subject.unit.program.is_optimised) fold(*subject.function.body);
}

void Folding::count(const ir::Place& place, Use use) {
  ++uses_[place.local].mentions;
  uses_[place.local].is_used_in_loop |= loop_depth_ > uses_[place.local].defined_in;
  uses_[place.local].is_lent |= use == Use::borrow || use == Use::inout;
  uses_[place.local].is_lent_mutably |= use == Use::inout;
  for (const ir::Step& step : place.steps)
    if (step.key != nullptr && step.key->use != Use::constant) count(step.key->place, step.key->use);
}

void Folding::count(const ir::Block& block) {
  for (const ir::Statement* statement : block.statements) {
    const Parts parts = parts_of(*statement);
    for (const ir::Operand* operand : parts.operands)
      if (operand->use != Use::constant) count(operand->place, operand->use);
    if (const auto* assign = statement->get<ir::Assign>()) count(assign->place, Use::copy);
    if (const ir::LocalId local = introduced_by(*statement); local != ir::no_local)
      uses_[local].defined_in = loop_depth_;
    const bool is_loop = statement->kind == Kind::loop || statement->kind == Kind::for_range ||
                         statement->kind == Kind::for_each;
    loop_depth_ += is_loop ? 1 : 0;
    for (const ir::Block* inner : parts.blocks) count(*inner);
    loop_depth_ -= is_loop ? 1 : 0;
  }
}

/// Whether the local is a temporary that only one operand can see.
bool Folding::is_private(ir::LocalId local) const {
  const ir::Local& declared = subject_.function.locals[local];
  return declared.name.empty() && declared.role == ir::Role::plain && uses_[local].mentions == 1 &&
         local >= subject_.function.parameter_count;
}

bool Folding::is_idle(const ir::Statement& statement) const {
  const ir::LocalId local = ended_by(statement);
  if (local == ir::no_local) return statement.kind == Kind::lend;
  const auto* dissolve = statement.get<ir::Dissolve>();
  if ((dissolve != nullptr && !dissolve->has_remains) || is_folded(local) || trailing_.contains(&statement))
    return true;
  const ir::Local& declared = subject_.function.locals[local];
  if (declared.storage != ir::Storage::value) return true;
  const Drop drop = subject_.drop(declared.type);
  return drop == Drop::nothing || (drop == Drop::frees && subject_.is_copy(declared.type));
}

bool Folding::is_silent(const ir::Statement& statement) const {
  const auto* define = statement.get<ir::Define>();
  return define != nullptr ? is_folded(define->local) && is_expression(define->value) : is_idle(statement);
}

/// The end of the block does the work of the drops just before it, unless their order shows.
void Folding::find_trailing(const ir::Block& block) {
  std::unordered_set<ir::LocalId> own;
  for (const ir::Statement* statement : block.statements) own.insert(introduced_by(*statement));
  for (const ir::Statement* statement : std::views::reverse(block.statements)) {
    const ir::LocalId local = ended_by(*statement);
    if (local == ir::no_local) return;
    if (own.contains(local) && subject_.drop(subject_.type_of(local)) != Drop::visible)
      trailing_.insert(statement);
  }
}

void Folding::fold(const ir::Block& block) {
  find_trailing(block);
  // The definitions just before the statement, with nothing between them that runs.
  std::vector<Candidate> candidates;
  for (const ir::Statement* statement : block.statements) {
    if (is_idle(*statement)) continue;
    Footprint footprint = fold_into(*statement, candidates);
    const auto* define = statement->get<ir::Define>();
    if (define != nullptr && is_candidate(*define) && footprint.depth < deepest_expression) {
      footprint.include(own_footprint(define->value));
      ++footprint.depth;
      candidates.push_back({define->local, footprint});
    } else {
      candidates.clear();
    }
    for (const ir::Block* inner : parts_of(*statement).blocks) fold(*inner);
  }
}

Folding::Footprint Folding::footprint_of(const ir::Operand& operand) const {
  if (operand.use == Use::constant) return {};
  const bool is_shared = !is_private(operand.place.local) || names_a_place(operand.place.local) ||
                         sema::Types::holds_borrow(subject_.type(operand.type));
  const bool acts = checked_steps(operand.place) != 0;
  return {.acts = acts, .reads = is_shared || acts, .writes = is_shared && consumes(operand)};
}

/// What the operation does once its operands are there.
Folding::Footprint Folding::own_footprint(const ir::Value& value) const {
  const bool is_float = subject_.type(value.type)->is(sema::TypeKind::floating);
  switch (value.operation) {
  case Operation::binary: return {.acts = is_checked_operator(value.op) && !is_float};
  case Operation::negate:
  case Operation::convert: return {.acts = !is_float};
  case Operation::use:
  case Operation::logical_not:
  case Operation::complement:
  case Operation::view:
  case Operation::closure:
  case Operation::adapt:
  case Operation::widen: return {};
  // A new error records the context.
  case Operation::aggregate: return {.acts = subject_.type(value.type)->is(sema::TypeKind::errors)};
  default: break;
  }
  const bool writes = std::ranges::any_of(value.operands, [&](const ir::Operand& operand) {
    const Type type = subject_.type(operand.type);
    return operand.use == Use::inout || (sema::Types::holds_borrow(type) && !subject_.is_copy(type));
  });
  return {.acts = true, .writes = writes};
}

bool Folding::is_expression(const ir::Value& value) const {
  if (value.operation == Operation::drop) return false;
  if (!is_call(value)) return true;
  const CallShape shape = subject_.shape_of(value);
  return shape.is_expression() && !shape.is_switch_point;
}

bool Folding::is_candidate(const ir::Define& define) const {
  const ir::Operand* source =
      define.value.operation == Operation::use ? define.value.operands.data() : nullptr;
  if (source && source->use == Use::copy && !ir::is_fixed(subject_.function, *source, subject_.unit.types))
    return false;
  // A call that needs statements runs where it is; what is folded is the name of its value.
  const bool leaves_a_name = is_call(define.value) && !subject_.shape_of(define.value).yields_result;
  return is_private(define.local) && !subject_.function.locals[define.local].outlives_wait &&
         !is_empty(subject_.type_of(define.local)) && define.value.operands.size() <= most_operands &&
         (is_expression(define.value) || leaves_a_name) && !subject_.drops_an_argument(define.value);
}

bool Folding::takes_expressions(const ir::Statement& statement) const {
  if (const ir::Value* value = value_of(statement)) return is_expression(*value);
  switch (statement.kind) {
  case Kind::branch: return is_leaf(statement.as<ir::Branch>().test);
  case Kind::return_from: return statement.as<ir::Return>().late_parts.empty();
  case Kind::fail: return statement.as<ir::Fail>().frames.empty();
  case Kind::for_range:
  case Kind::timeout:
  case Kind::set_context: return true;
  default: return false;
  }
}

/// Whether a C++ temporary can stand for the whole local that `operand` names.
bool Folding::takes_expression(const ir::Statement& statement, const ir::Operand& operand) const {
  const ir::Value* value = value_of(statement);
  const bool is_intrinsic =
      value != nullptr && value->operation == Operation::call && !value->callee.function->body;
  if (is_intrinsic) {
    const std::string mention = fmt::format("${}", &operand - value->operands.data());
    if (value->callee.function->source->attributes.cpp.find(mention) == std::string::npos) return false;
  }
  if (names_a_place(operand.place.local)) return true;
  if (operand.use == Use::inout) return false;
  if (value == nullptr) return true;
  if (operand.use != Use::borrow) return consumes(operand) || subject_.drop(operand.type) != Drop::visible;
  // It ends with the statement, so nothing may keep pointing into it.
  const Type result = subject_.type(value->type);
  const bool is_kept = value->operation == Operation::use || value->operation == Operation::closure ||
                       (refers_to_part(*value) && &operand == value->operands.data()) ||
                       result->is(sema::TypeKind::pointer) || sema::Types::holds_borrow(result);
  return !is_kept && subject_.drop(operand.type) != Drop::visible;
}

/// Folds as many of the latest candidates as it can. Gives the footprint of all the statement's operands.
Folding::Footprint Folding::fold_into(const ir::Statement& statement, std::vector<Candidate>& candidates) {
  std::vector<const ir::Operand*> operands = parts_of(statement).operands;
  if (operands.size() > most_operands || !takes_expressions(statement)) return {};
  Footprint folded;
  // C++ locates the place of an assignment after it has the value, as Collet does.
  const auto others = [&](const ir::Operand* skipped) {
    Footprint all = folded;
    for (const ir::Operand* operand : operands)
      all.include(operand != skipped ? footprint_of(*operand)
                                     : Footprint{.reads = checked_steps(operand->place) != 0});
    return all;
  };
  while (!candidates.empty()) {
    const Candidate& candidate = candidates.back();
    const auto user = std::ranges::find_if(operands, [&](const ir::Operand* operand) {
      return is_keyed_by(*operand, candidate.local) ||
             (is_whole(*operand, candidate.local) && takes_expression(statement, *operand));
    });
    if (user == operands.end() || !candidate.footprint.commutes_with(others(*user))) break;
    if (!(*user)->place.steps.empty() && subject_.drop(subject_.type_of(candidate.local)) == Drop::visible)
      break;
    uses_[candidate.local].is_folded = true;
    folded.include(candidate.footprint);
    candidates.pop_back();
  }
  return others(nullptr);
}

} // namespace collet::emit
