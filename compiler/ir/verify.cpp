// The half of the verifier that looks across statements: where locals live, and where exits go. It works that
// out from the nesting alone, and shares no code with the passes that it checks.

#include "ir/verify.hpp"

#include "ir/parts.hpp"
#include "ir/print_values.hpp"
#include "ir/verify_values.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <ranges>
#include <unordered_set>

namespace collet::ir {
namespace {

bool is_loop(const Statement& statement) {
  return statement.kind == Kind::loop || statement.kind == Kind::for_range ||
         statement.kind == Kind::for_each;
}

class Verifier : public ValueVerifier {
public:
  Verifier(const Program& program, const Function& function)
      : ValueVerifier(program, function), function_(function), lives_(function.locals.size()) {}

  void run() {
    for (LocalId id = 0; id < function_.parameter_count; ++id) introduce(id);
    block(*function_.body, nullptr);
  }

private:
  enum class Life : std::uint8_t { unborn, alive, spent, ended };

  void introduce(LocalId local) {
    if (local == no_local) return;
    const Local& declared = function_.locals[local];
    require(lives_[local] == Life::unborn, declared.span, "a local is introduced once");
    require(!declared.type->has_unknown && !declared.type->has_invalid, declared.span, "types are final");
    lives_[local] = Life::alive;
    living_.push_back(local);
  }

  void use(LocalId local, Span span) {
    if (local == no_local) return;
    require(lives_[local] != Life::spent, span, "an operand's temporary is used once");
    require(lives_[local] == Life::alive, span, "a local is used only where it lives");
    if (function_.locals[local].is_operand) lives_[local] = Life::spent;
  }

  /// `given` is a local that `owner` introduces for this block.
  void block(const Block& body, const Statement* owner, LocalId given = no_local) {
    const std::size_t living = living_.size();
    const std::size_t steps = steps_.size();
    introduce(given);
    const auto* scope = owner ? owner->get<Parallel>() : nullptr;
    const bool has_wait = scope && &scope->body == &body;
    for (const Statement* each : body.statements) {
      if (has_wait) steps_.push_back({CleanupKind::wait, scope});
      check_cleanup(*each);
      if (has_wait && each->kind == Kind::defer) steps_.pop_back();
      statement(*each);
      if (has_wait && each->kind != Kind::defer) steps_.pop_back();
      if (each->kind != Kind::defer) continue;
      steps_.push_back({CleanupKind::defer, each});
      pending_.insert(each);
    }
    for (; steps_.size() > steps; steps_.pop_back()) pending_.erase(steps_.back().second);
    for (; living_.size() > living; living_.pop_back()) lives_[living_.back()] = Life::ended;
  }

  /// Each step is checked by the first statement that names it, so two of them are enough.
  void check_cleanup(const Statement& next) {
    const Cleanup* step = next.cleanup;
    for (const auto& [kind, owner] : std::views::reverse(steps_) | std::views::take(2)) {
      require(step && step->kind == kind && step->owner == owner, next.span,
              "an exit runs the cleanup around it, innermost first");
      step = step ? step->next : nullptr;
    }
    require(steps_.size() >= 2 ? (step != nullptr) == (steps_.size() > 2) : !step, next.span,
            "an exit runs the cleanup around it, and no other");
  }

  [[nodiscard]] bool is_inside(const Statement* outer) const {
    for (const Statement* each : std::views::reverse(around_)) {
      if (each == outer) return true;
      if (each->kind == Kind::defer) return false;
    }
    return outer == nullptr;
  }

  void check_exits(const Statement& next) {
    const Value* value = value_of(next);
    const bool suspends = waits(next) || (value && can_unwind(*value));
    const auto has = [&](ExitKind kind) { return next.exits.has(kind); };
    require(!suspends || has(ExitKind::cancellation) == is_cancellable_, next.span,
            "a wait has an exit for cancellation, unless it is shielded");
    require(next.kind != Kind::await || has(ExitKind::task_failure), next.span,
            "the use of a task's value has an exit for its failure");
    require(next.kind != Kind::fail || has(ExitKind::error) || has(ExitKind::returned_error), next.span,
            "a failure has its exit");
    const Type effects = function_.effects;
    require(!suspends || effects->suspends() || !effects->open().empty(), next.span,
            "only a function that may suspend waits");
  }

  void statement(const Statement& next) {
    check_exits(next);
    for_each_operand(next, [&](const Operand& each) {
      if (each.use != Use::constant) use(each.place.local, each.span);
      use(each.loan, each.span);
      operand(each);
    });
    if (const Value* computed = value_of(next)) value(*computed);
    check_own_rules(next);
    introduce(next.kind == Kind::lend ? next.as<Lend>().local : introduced_by(next));
    around_.push_back(&next);
    for_each_block(next, [&](const Block& body) { inner_block(next, body); });
    around_.pop_back();
  }

  void check_own_rules(const Statement& next) {
    const Span span = next.span;
    use(ended_by(next), span);
    if (const auto* defined = next.get<Define>()) define(defined->local, defined->value);
    if (const auto* branch = next.get<Branch>()) test(branch->test, span);
    if (const auto* assigned = next.get<Assign>()) {
      use(assigned->place.local, span);
      assign(*assigned);
    } else if (const auto* rebind = next.get<Rebind>()) {
      use(rebind->local, span);
    } else if (const auto* jump = next.get<Jump>()) {
      require(jump->target && is_inside(jump->target), span, "a jump stays within its target and its defer");
      require(breach || !jump->is_continue || is_loop(*jump->target), span, "only a loop has a next round");
    } else if (const auto* exit = next.get<Return>()) {
      require(is_inside(nullptr), span, "no return leaves a defer");
      require(agree(exit->value.type, function_.result), span, "a return has the function's type");
      for (const LatePart& part : exit->late_parts)
        require(pending_.contains(part.after), span, "a late part waits for a pending errdefer");
    } else if (const auto* disarm = next.get<Disarm>()) {
      require(pending_.contains(disarm->defer) && disarm->defer->can_disarm, span,
              "only a pending errdefer is disarmed");
    } else if (const auto* spawn = next.get<Spawn>()) {
      require(is_inside(spawn->scope), span, "a task starts inside its scope");
      use(spawn->destination, span);
      call(spawn->callee, spawn->arguments, span);
    } else if (const auto* await = next.get<Await>()) {
      use(await->source, span);
      use(await->destination, span);
    } else if (const auto* daemon = next.get<Daemon>()) {
      use(daemon->destination, span);
      call(daemon->callee, daemon->arguments, span);
    }
  }

  static LocalId given_to(const Statement& owner, const Block& body) {
    if (const auto* range = owner.get<ForRange>()) return range->counter;
    if (const auto* each = owner.get<ForEach>()) return each->element;
    if (const auto* scope = owner.get<Parallel>()) return &body == &scope->handler ? scope->errors : no_local;
    if (const auto* select = owner.get<Select>())
      for (const SelectArm& arm : select->arms)
        if (&arm.body == &body) return arm.result;
    return no_local;
  }

  void inner_block(const Statement& owner, const Block& body) {
    const auto* scope = owner.get<Parallel>();
    const auto* timed = owner.get<Timeout>();
    const auto* guarded = owner.get<Guarded>();
    const bool is_scope = (scope && &body == &scope->body) || (timed && &body == &timed->body);
    const bool is_defer = owner.kind == Kind::defer;
    const bool is_shield = is_defer || (guarded && guarded->guard == syntax::GuardKind::shield);
    const bool was_cancellable = is_cancellable_;
    if (is_scope || is_shield) is_cancellable_ = is_scope;
    if (is_scope || is_defer)
      steps_.push_back({is_scope ? CleanupKind::scope_end : CleanupKind::defer_end, &owner});
    block(body, &owner, given_to(owner, body));
    if (is_scope || is_defer) steps_.pop_back();
    is_cancellable_ = was_cancellable;
  }

  const Function& function_;
  std::vector<Life> lives_;
  std::vector<LocalId> living_;
  std::vector<const Statement*> around_;
  std::vector<std::pair<CleanupKind, const Statement*>> steps_; ///< innermost last
  std::unordered_set<const Statement*> pending_;                ///< the defers among them
  bool is_cancellable_ = true;
};

} // namespace

void verify(const Program& program, Diagnostics& diagnostics) {
  for (const Function& function : program.functions) {
    if (!function.body) continue;
    Verifier verifier(program, function);
    verifier.run();
    if (!verifier.breach) continue;
    diagnostics
        .error("compiler-bug", verifier.breach->span.known() ? verifier.breach->span : function.span,
               fmt::format("the IR of `{}` breaks a rule: {}", name_of(function), verifier.breach->rule))
        .help("this is a bug in Collet; please report it with this program");
  }
}

} // namespace collet::ir
