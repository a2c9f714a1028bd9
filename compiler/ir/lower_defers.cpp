// `defer` and `errdefer`.
//
// An `errdefer` whose value is returned stays armed until the value has passed every scope and fallible
// `defer`, even those that are left after it. For these it gets a backup: a disarmed copy in front of the
// outermost of them, with a local of its own. The `return` moves its value into that local, and arms the
// copy.

#include "ir/lowerer.hpp"

#include <algorithm>

namespace collet::ir {

Defer& Lowerer::defer_statement(const sema::Defer& defer) {
  auto& result = push<Defer>(defer.span);
  result.only_on_failure = defer.only_on_failure;
  defers_.push_back({&result, static_cast<LocalId>(function_.locals.size()), {}});
  store_in(result.body, *defer.body, {});
  defers_.pop_back();
  return result;
}

void Lowerer::defer(const sema::Defer& defer) {
  for (const sema::Expression* each : defer.awaited) place(*each);
  const auto first_local = static_cast<LocalId>(function_.locals.size());
  const std::size_t first_mention = deferred_mentions_.size();
  const std::size_t spawns_before = spawn_count_;
  Defer& result = defer_statement(defer);
  if (!defers_.empty()) defers_.back().statement->can_fail |= result.can_fail;
  if (!defer.only_on_failure) {
    if (result.can_fail) note_hazard(result);
    return;
  }
  errdefers_.push_back(&result);
  for (const LocalId local : result.consumes) consumers_[local].push_back(&result);
  if (defer.awaited.empty() && spawn_count_ == spawns_before)
    offer_backup(defer, result, first_local, first_mention);
}

void Lowerer::forget_errdefers(std::size_t kept) {
  for (; errdefers_.size() > kept; errdefers_.pop_back())
    for (const LocalId local : errdefers_.back()->consumes) consumers_[local].pop_back();
}

void Lowerer::note_move(LocalId local) {
  for (OpenDefer& defer : defers_)
    if (local < defer.first_local && defer.consumed.insert(local).second)
      defer.statement->consumes.push_back(local);
}

std::span<Defer* const> Lowerer::covering(const Operand& operand) const {
  if (operand.use != Use::move) return {};
  const auto found = consumers_.find(operand.place.local);
  return found == consumers_.end() ? std::span<Defer* const>() : std::span(found->second);
}

void Lowerer::disarm(const Operand& operand) {
  for (Defer* errdefer : covering(operand)) {
    errdefer->can_disarm = true;
    push<Disarm>(operand.span).defer = errdefer;
  }
}

void Lowerer::note_hazard(const Statement& statement) {
  hazards_.push_back({block_, &statement, static_cast<LocalId>(function_.locals.size())});
}

/// The body must make sense in front of the hazard too.
void Lowerer::offer_backup(const sema::Defer& source, const Defer& errdefer, LocalId first_local,
                           std::size_t first_mention) {
  if (hazards_.empty() || errdefer.consumes.size() != 1) return;
  const LocalId consumed = errdefer.consumes[0];
  const Hazard& outermost = hazards_.front();
  // A parallel block's own defers run after its wait.
  const auto* scope = outermost.statement->get<Parallel>();
  const bool is_covered = hazards_.size() == 1 && scope && &scope->body == block_;
  if (is_covered || !types_.is_linear(function_.locals[consumed].type)) return;
  for (const LocalId local : std::span(deferred_mentions_).subspan(first_mention))
    if (local != consumed && local >= outermost.first_local && local < first_local) return;
  Backup& backup = backups_[&errdefer];
  backup.source = &source;
  backup.outermost = outermost;
  backup.rank = backups_.size();
}

void Lowerer::make_backup(Backup& backup, LocalId consumed) {
  const Local original = function_.locals[consumed];
  backup.holder = new_local(original.type, original.span);
  function_.locals[backup.holder].name = original.name;
  function_.locals[backup.holder].is_variable = true;
  renamed_ = {consumed, backup.holder};
  within(prologues_[backup.outermost.block][backup.outermost.statement][backup.rank], backup.source->span,
         [&] {
           declare(backup.holder);
           backup.copy = &defer_statement(*backup.source);
           backup.copy->can_disarm = true;
           backup.copy->starts_disarmed = true;
         });
  renamed_ = {no_local, no_local};
}

/// Only now, since pending gifts know their place in a block by its number.
void Lowerer::place_backups() {
  for (const auto& [block, prologues] : prologues_) {
    for (Statement* statement : std::exchange(block->statements, {})) {
      if (const auto found = prologues.find(statement); found != prologues.end())
        for (const auto& [rank, prologue] : found->second)
          std::ranges::copy(prologue.statements, std::back_inserter(block->statements));
      block->statements.push_back(statement);
    }
  }
}

} // namespace collet::ir
