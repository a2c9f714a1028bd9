// `return`. A value that an `errdefer` consumes stays in its local until the return has passed that
// `errdefer`, whether it is the whole result or is wrapped in records, tuples and variants.

#include "ir/lowerer.hpp"
#include "ir/parts.hpp"

#include <algorithm>

namespace collet::ir {
namespace {

Step step_to(const Value& aggregate, std::size_t position) {
  const sema::TypeDeclaration* declaration = aggregate.type->declaration;
  Step step;
  if (declaration && declaration->form == sema::TypeForm::choice) step.kind = StepKind::variant_field;
  step.index = static_cast<std::uint32_t>(position);
  step.variant = aggregate.variant;
  step.type = aggregate.operands[position].type;
  step.span = aggregate.operands[position].span;
  return step;
}

} // namespace

void Lowerer::return_from(const sema::Return& exit) {
  Type type = type_of(*exit.value);
  if (type == types_.never) return store(*exit.value, {});
  // Each branch returns by itself, so that an `errdefer` can cover what it gives.
  const sema::Kind form = exit.value->kind;
  const bool has_branches = form == sema::Kind::block || form == sema::Kind::conditional ||
                            form == sema::Kind::match || form == sema::Kind::select;
  if (has_branches && types_.is_linear(type))
    return store(*exit.value, {no_local, true, exit.waiting_scopes});
  return_value(operand(*exit.value), exit.span, exit.waiting_scopes);
}

void Lowerer::return_value(Operand operand, Span span, std::uint32_t waiting_scopes) {
  std::vector<LatePart> late_parts;
  if (const std::span<Defer* const> errdefers = covering(operand); !errdefers.empty()) {
    Operand gap = constant(operand.type, operand.span);
    late_parts.push_back({errdefers.front(), std::exchange(operand, std::move(gap)), {}});
  } else if (!errdefers_.empty()) {
    late_parts = unwrap_covered(operand);
  }
  for (LatePart& part : late_parts) move_to_backup(part);
  auto& exit = push<Return>(span);
  exit.waiting_scopes = waiting_scopes;
  exit.value = std::move(operand);
  exit.late_parts = std::move(late_parts);
}

/// Follows a temporary back to the aggregate that defines it, somewhere before the statement `end`.
bool Lowerer::find_wrapped(const Operand& wrapper, std::size_t end, std::vector<Step>& path,
                           std::vector<Wrapped>& found) {
  if (wrapper.use != Use::move || !wrapper.place.steps.empty() || !types_.is_linear(wrapper.type))
    return false;
  const Local& temporary = function_.locals[wrapper.place.local];
  if (!temporary.name.empty()) return false;
  std::size_t position = end;
  while (position > 0 && introduced_by(*block_->statements[position - 1]) != wrapper.place.local) --position;
  auto* definition = position == 0 ? nullptr : block_->statements[--position]->get<Define>();
  if (!definition) return false;
  Value& made = definition->value;
  if (made.operation == Operation::use || made.operation == Operation::widen)
    return find_wrapped(made.operands[0], position, path, found);
  if (made.operation != Operation::aggregate) return false;
  for (std::size_t i = 0; i < made.operands.size(); ++i) {
    Operand& part = made.operands[i];
    path.push_back(step_to(made, i));
    // One that is mentioned again after its move stays moved, so that the mistake is reported.
    const bool is_covered = !covering(part).empty() && part.place.steps.empty() &&
                            types_.is_linear(part.type) && mentions_[part.place.local].latest == part.span;
    if (is_covered) found.push_back({&part, path, position});
    made.has_gap |= is_covered || find_wrapped(part, position, path, found);
    path.pop_back();
  }
  return made.has_gap;
}

/// Takes back the moves that put covered locals into `result`, and leaves gaps in their places.
std::vector<LatePart> Lowerer::unwrap_covered(const Operand& result) {
  std::vector<Statement*>& statements = block_->statements;
  std::vector<Step> path;
  std::vector<Wrapped> wrapped;
  find_wrapped(result, statements.size(), path, wrapped);
  std::vector<LatePart> parts;
  llvm::SmallDenseSet<std::uint32_t> moves;
  std::size_t first = statements.size();
  for (Wrapped& each : wrapped) {
    Operand& operand = *each.operand;
    const Defer* after = covering(operand).front();
    moves.insert(operand.span.begin);
    first = std::min(first, each.position);
    parts.push_back(
        {after, std::exchange(operand, constant(operand.type, operand.span)), std::move(each.path)});
  }
  while (first > 0 && statements[first - 1]->kind == Kind::disarm) --first;
  const auto is_taken_back = [&](const Statement* statement) {
    return statement->kind == Kind::disarm && moves.contains(statement->span.begin);
  };
  statements.erase(std::remove_if(statements.begin() + static_cast<std::ptrdiff_t>(first), statements.end(),
                                  is_taken_back),
                   statements.end());
  return parts;
}

void Lowerer::move_to_backup(LatePart& part) {
  const auto offered = backups_.find(part.after);
  if (offered == backups_.end() || !part.source.place.steps.empty()) return;
  Backup& backup = offered->second;
  if (!backup.copy) make_backup(backup, part.source.place.local);
  const Span span = part.source.span;
  assign({backup.holder, {}}, span, use(std::move(part.source)));
  auto& arming = push<Disarm>(span);
  arming.defer = part.after = backup.copy;
  arming.rearms = true;
  part.source = whole(backup.holder, span);
}

} // namespace collet::ir
