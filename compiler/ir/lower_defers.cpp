// `defer`, `errdefer`, and the `return` of a value that an `errdefer` consumes.
//
// That `errdefer` stays armed until the value has passed every scope and fallible `defer`, even those that
// are left after it. For these it gets a backup: a disarmed copy in front of the outermost of them, with a
// local of its own. The `return` moves its value into that local, and arms the copy.

#include "ir/lowerer.hpp"

#include <algorithm>

namespace collet::ir {

Defer& Lowerer::defer_statement(const sema::Defer& defer) {
  auto& result = push<Defer>(defer.span);
  result.only_on_failure = defer.only_on_failure;
  defers_.emplace_back(&result, static_cast<LocalId>(function_.locals.size()));
  store_in(result.body, *defer.body, {});
  defers_.pop_back();
  return result;
}

void Lowerer::defer(const sema::Defer& defer) {
  for (const sema::Expression* each : defer.awaited) place(*each);
  const auto first_local = static_cast<LocalId>(function_.locals.size());
  const std::uint32_t start = time_;
  const std::size_t spawns_before = spawn_count_;
  Defer& result = defer_statement(defer);
  if (!defers_.empty()) defers_.back().first->can_fail |= result.can_fail;
  if (!defer.only_on_failure) {
    if (result.can_fail) note_hazard(result);
    return;
  }
  errdefers_.push_back(&result);
  if (defer.awaited.empty() && spawn_count_ == spawns_before) offer_backup(defer, result, first_local, start);
}

void Lowerer::note_hazard(const Statement& statement) {
  hazards_.push_back({block_, &statement, static_cast<LocalId>(function_.locals.size())});
}

/// The body, lowered since the time `start`, must make sense in front of the hazard too.
void Lowerer::offer_backup(const sema::Defer& source, const Defer& errdefer, LocalId first_local,
                           std::uint32_t start) {
  if (hazards_.empty() || errdefer.consumes.size() != 1) return;
  const LocalId consumed = errdefer.consumes[0];
  const Hazard& outermost = hazards_.front();
  // A parallel block's own defers run after its wait.
  const auto* scope = outermost.statement->get<Parallel>();
  const bool is_covered = hazards_.size() == 1 && scope && &scope->body == block_;
  if (is_covered || !types_.is_linear(function_.locals[consumed].type)) return;
  for (LocalId local = outermost.first_local; local < first_local; ++local)
    if (local != consumed && history_[local].mentioned > start) return;
  Backup& backup = backups_.emplace_back(&errdefer, Backup{}).second;
  backup.source = &source;
  backup.outermost = outermost;
}

void Lowerer::make_backup(Backup& backup, LocalId consumed) {
  const Local original = function_.locals[consumed];
  backup.holder = new_local(original.type, original.span);
  function_.locals[backup.holder].name = original.name;
  function_.locals[backup.holder].is_variable = true;
  renamed_ = {consumed, backup.holder};
  within(backup.prologue, backup.source->span, [&] {
    declare(backup.holder);
    backup.copy = &defer_statement(*backup.source);
    backup.copy->can_disarm = true;
    backup.copy->starts_disarmed = true;
  });
  renamed_ = {no_local, no_local};
}

/// Only now, since operands that wait to be settled know their place in a block by its number.
void Lowerer::place_backups() {
  for (const auto& [errdefer, backup] : backups_) {
    std::vector<Statement*>& statements = backup.outermost.block->statements;
    statements.insert(std::ranges::find(statements, backup.outermost.statement),
                      backup.prologue.statements.begin(), backup.prologue.statements.end());
  }
}

void Lowerer::return_value(Operand operand, Span span, std::uint32_t waiting_scopes) {
  const auto covers = [&](const Defer* errdefer) {
    return operand.use == Use::move &&
           std::ranges::find(errdefer->consumes, operand.place.local) != errdefer->consumes.end();
  };
  const auto first = std::ranges::find_if(errdefers_, covers);
  const Defer* moved_after = first == errdefers_.end() ? nullptr : *first;
  const auto offered =
      std::ranges::find_if(backups_, [&](const auto& each) { return each.first == moved_after; });
  if (offered != backups_.end() && operand.place.steps.empty()) {
    Backup& backup = offered->second;
    if (!backup.copy) make_backup(backup, operand.place.local);
    const Span where = operand.span;
    assign({backup.holder, {}}, where, use(std::move(operand)));
    auto& arming = push<Disarm>(where);
    arming.defer = moved_after = backup.copy;
    arming.rearms = true;
    operand = whole(backup.holder, where);
  }
  auto& exit = push<Return>(span);
  exit.waiting_scopes = waiting_scopes;
  exit.moved_after = moved_after;
  exit.value = std::move(operand);
}

} // namespace collet::ir
