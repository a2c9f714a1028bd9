// Loans need no liveness analysis: an access that conflicts with a loan makes the loan's holders stale, and
// only a later use of a stale holder is an error. So one forward analysis checks everything.

#include "flow/solve.hpp"

#include "flow/loans.hpp"

#include <algorithm>
#include <queue>
#include <set>
#include <unordered_map>

namespace collet::flow {
namespace {

/// Naming a path takes a search of the graph, so this keeps a very wrong function cheap.
constexpr std::size_t most_findings = 100;
/// Up to this many loans go from holder to holder one by one. More are shared as one set.
constexpr std::uint32_t few_loans = 8;

class Solver {
public:
  Solver(Graph& graph, Solution& solution)
      : graph_(graph), solution_(solution), facts_(solution.facts), loans_(graph) {}

  void run() {
    facts_.reserve(graph_.events.size() * 4);
    std::vector<FactSet> entering(graph_.blocks.size());
    enum class Visit : std::uint8_t { never, queued, done };
    std::vector<Visit> visits(graph_.blocks.size());
    solution_.leaving.resize(graph_.blocks.size());
    // The least rank goes first, so a loop settles before the code after it is looked at.
    std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> ranks;
    ranks.push(0);
    while (!ranks.empty()) {
      block_ = graph_.order[ranks.top()];
      ranks.pop();
      visits[block_] = Visit::done;
      const Block& block = graph_.blocks[block_];
      state_ = entering[block_];
      for (event_ = block.begin; event_ < block.end; ++event_) step(graph_.events[event_]);
      solution_.leaving[block_] = state_;
      for (std::uint32_t edge = block.first_edge; edge != none; edge = graph_.edges[edge].next) {
        const BlockId to = graph_.edges[edge].to;
        const FactSet before = std::exchange(entering[to], facts_.unite(entering[to], state_));
        if (visits[to] == Visit::queued || (visits[to] == Visit::done && before == entering[to])) continue;
        visits[to] = Visit::queued;
        ranks.push(graph_.blocks[to].rank);
      }
    }
  }

private:
  void step(const Event& event) {
    apply(event);
    const SlotId used = event.action == Action::carry ? event.other : event.slot;
    if (graph_.slots[used].last_use == event_) drop_loans(used, true);
  }

  void apply(const Event& event) {
    const SlotId slot = event.slot;
    switch (event.action) {
    case Action::access: return access(event);
    case Action::lend: return add_loan(slot, event.other);
    case Action::carry: return carry(slot, event.other);
    case Action::store: return store(event);
    case Action::clear:
      // A scope may have as many early exits as loans, so those do not walk its loans.
      return event.exit == ExitKind::fall ? clear(slot) : erase(Relation::holds, slot);
    case Action::owe:
      if (!find(Relation::held, slot)) add({Relation::owed, slot, event_});
      return;
    case Action::hand_over: return hand_over(slot, event.other);
    case Action::discharge: return erase(Relation::owed, slot);
    case Action::lose: return lose(slot);
    case Action::forgive: state_ = facts_.without(state_, Relation::owed); return;
    case Action::settle: return settle(event);
    case Action::confine: return confine(event);
    case Action::keep: return keep(event);
    case Action::arm: return arm(slot);
    case Action::resume:
      erase(Relation::moved, slot);
      erase(Relation::owed, slot);
      return release(slot);
    case Action::release: return release(slot);
    case Action::skip: return erase(Relation::held, slot);
    }
  }

  void add(Fact fact) { state_ = facts_.with(state_, fact); }
  void erase(Relation relation, SlotId slot) { state_ = facts_.without(state_, relation, slot); }
  [[nodiscard]] std::optional<std::uint32_t> find(Relation relation, SlotId slot) const {
    return facts_.first(state_, relation, slot);
  }
  template <class Visit> void each_loan(SlotId holder, Visit visit) {
    facts_.each(state_, Relation::holds, holder, visit);
  }

  /// Keeps a finding unless one of the slots that it is about has had one.
  void report(Finding finding, std::initializer_list<SlotId> subjects) {
    bool is_new = solution_.findings.size() < most_findings;
    for (const SlotId subject : subjects) {
      Slot& slot = graph_.slots[subject];
      if (slot.kind == SlotKind::local || slot.kind == SlotKind::result)
        is_new &= !std::exchange(slot.is_reported, true);
    }
    const auto repeats = [&](const Finding& other) { return other.event == finding.event; };
    if (is_new && std::ranges::none_of(solution_.findings, repeats)) solution_.findings.push_back(finding);
  }

  /// The program was correct with copies, so the references on trial that `holder` depends on are to blame.
  void blame_trials(SlotId holder) {
    const LoanIndex::Range trials = loans_.trials();
    for (auto loan = facts_.first(state_, Relation::holds, holder, trials.begin); loan && *loan < trials.end;
         loan = facts_.first(state_, Relation::holds, holder, *loan + 1))
      solution_.failed_trials.push_back(graph_.loans[*loan].owner);
  }

  void add_loan(SlotId holder, LoanId loan) {
    add({Relation::holds, holder, loan});
    // A holder that shares is searched anyway, and a `held_by` of its would linger.
    if (graph_.loans[loan].kind == LoanKind::place && !facts_.contains(state_, {Relation::shares, 0, holder}))
      add({Relation::held_by, loan, holder});
  }

  [[nodiscard]] bool holds_many(SlotId holder) const {
    return facts_.count(state_, Relation::holds, holder) > few_loans;
  }

  void share_loans(SlotId to, SlotId from) {
    state_ = facts_.with_details_of(state_, Relation::holds, from, to);
    add({Relation::shares, 0, to});
  }

  void carry(SlotId to, SlotId from) {
    if (holds_many(from)) return share_loans(to, from);
    // Of the loans that differ only in where they were made, one is enough.
    for (auto loan = find(Relation::holds, from); loan;
         loan = facts_.first(state_, Relation::holds, from, loans_.next_different(*loan)))
      add_loan(to, *loan);
  }

  void clear(SlotId slot) {
    const Slot& cleared = graph_.slots[slot];
    if (cleared.is_moved) erase(Relation::moved, slot);
    if (cleared.duty != Duty::none || cleared.kind == SlotKind::operands) erase(Relation::owed, slot);
    drop_loans(slot, cleared.kind == SlotKind::scope);
  }

  /// A variable may be given a new value on as many paths as it has loans, so many loans are walked only if
  /// this `is_final`. What lingers is harmless.
  void drop_loans(SlotId slot, bool is_final) {
    if (!graph_.slots[slot].is_holder) return;
    const FactSet before = std::exchange(state_, facts_.without(state_, {Relation::shares, 0, slot}));
    if ((is_final && state_ == before) || !holds_many(slot))
      each_loan(slot, [&](LoanId loan) { state_ = facts_.without(state_, {Relation::held_by, loan, slot}); });
    for (const Relation relation : {Relation::holds, Relation::stale, Relation::broken})
      erase(relation, slot);
  }

  void access(const Event& event) {
    const Slot& slot = graph_.slots[event.slot];
    const bool replaces = event.access == Access::assign && event.steps.empty() && !slot.is_reference;
    if (event.access != Access::end && !replaces) check_usable(event.slot, event.access == Access::read);
    if (slot.is_lent) break_loans(event);
    if (event.access != Access::move) return;
    check_not_held(event.slot);
    erase(Relation::moved, event.slot);
    add({Relation::moved, event.slot, event_});
  }

  /// Until its operation happens, an operand that was read ahead leaves a mutable loan good for reading: in
  /// `f(xs, view.len())` nobody can tell which came first.
  [[nodiscard]] bool is_pending(EventId cause) const {
    const SlotId held_in = graph_.events[cause].other;
    return held_in != none && cause < event_ && event_ < graph_.slots[held_in].last_use;
  }

  void check_usable(SlotId slot, bool only_reads = false) {
    if (graph_.slots[slot].is_moved)
      if (const auto move = find(Relation::moved, slot))
        report({.problem = Problem::moved, .event = event_, .cause = *move}, {slot});
    if (!graph_.slots[slot].is_holder) return;
    auto cause = find(Relation::stale, slot);
    while (cause && only_reads && is_pending(*cause))
      cause = facts_.first(state_, Relation::stale, slot, *cause + 1);
    if (!cause) return;
    blame_trials(slot);
    const Event& breaking = graph_.events[*cause];
    facts_.each(state_, Relation::broken, slot, [&](LoanId id) {
      const Loan& loan = graph_.loans[id];
      if (loan.owner == breaking.slot && conflict(graph_, breaking, loan) == Conflict::breaks)
        report({Problem::broken_loan, event_, *cause, id, slot}, {slot, loan.owner});
    });
  }

  void check_not_held(SlotId slot) {
    if (const auto arming = find(Relation::held, slot))
      report({.problem = Problem::held, .event = event_, .cause = *arming}, {slot});
  }

  void break_loans(const Event& event) {
    const LoanIndex::Range candidates = loans_.candidates(event);
    if (candidates.begin == candidates.end) return;
    for (LoanId from = candidates.begin; from < candidates.end;) {
      const std::optional<Fact> fact = facts_.next(state_, Relation::held_by, from);
      if (!fact || fact->subject >= candidates.end) break;
      from = try_to_break(event, fact->subject, fact->detail);
    }
    facts_.each(state_, Relation::shares, 0, [&](SlotId holder) {
      std::optional<LoanId> loan = facts_.first(state_, Relation::holds, holder, candidates.begin);
      while (loan && *loan < candidates.end)
        loan = facts_.first(state_, Relation::holds, holder, try_to_break(event, *loan, holder));
    });
    for (; !spared_.empty(); spared_.pop_back()) add_loan(spared_.back().first, spared_.back().second);
  }

  /// Gives the loan to look at next.
  LoanId try_to_break(const Event& event, LoanId loan, SlotId holder) {
    const Conflict outcome = conflict(graph_, event, graph_.loans[loan]);
    if (outcome == Conflict::harmless) return loans_.next_candidate(event, loan);
    const bool is_held = facts_.contains(state_, {Relation::holds, holder, loan});
    state_ = facts_.without(state_, {Relation::held_by, loan, holder});
    state_ = facts_.without(state_, {Relation::holds, holder, loan});
    if (!is_held || outcome == Conflict::detaches) return loan;
    if (graph_.slots[holder].kind == SlotKind::scope) {
      // A task may be using its loan at any moment.
      blame_trials(holder);
      report({Problem::broken_loan, event_, event_, loan, holder}, {event.slot});
    } else {
      if (event.other != none) spared_.emplace_back(holder, loan);
      add({Relation::stale, holder, event_});
      add({Relation::broken, holder, loan});
    }
    return loan;
  }

  [[nodiscard]] bool leaves_scope(const Loan& loan, SlotId target) const {
    return loan.kind == LoanKind::scope && graph_.slots[loan.owner].depth > graph_.slots[target].depth;
  }

  /// Whether `target` may take over every loan of `holder`.
  [[nodiscard]] bool may_take_loans(SlotId target, SlotId holder) const {
    const auto from = [&](LoanId least) { return facts_.first(state_, Relation::holds, holder, least); };
    for (auto loan = from(loans_.first_scope_loan()); loan; loan = from(loans_.next_different(*loan)))
      if (leaves_scope(graph_.loans[*loan], target)) return false;
    const auto [begin, end] = loans_.owned_by(target);
    return from(begin).value_or(end) >= end;
  }

  void store_loan(SlotId target, LoanId id) {
    const Loan& loan = graph_.loans[id];
    if (loan.owner == target && loan.kind == LoanKind::place) blame_trials(graph_.events[event_].other);
    if (leaves_scope(loan, target))
      report({.problem = Problem::escaping_handle, .event = event_, .loan = id}, {target});
    else if (loan.owner == target && loan.kind == LoanKind::place)
      report({.problem = Problem::escaping_loan, .event = event_, .loan = id}, {target});
    else if (graph_.slots[target].is_holder)
      add_loan(target, id);
  }

  void store(const Event& event) {
    check_usable(event.other);
    const Slot& target = graph_.slots[event.slot];
    if (!holds_many(event.other) || !may_take_loans(event.slot, event.other))
      each_loan(event.other, [&](LoanId id) { store_loan(event.slot, id); });
    else if (target.is_holder)
      share_loans(event.slot, event.other);
    if (target.duty != Duty::none) hand_over(event.slot, event.other);
    clear(event.other);
  }

  void hand_over(SlotId to, SlotId from) {
    if (!graph_.slots[from].is_reported) state_ = facts_.with_details_of(state_, Relation::owed, from, to);
    erase(Relation::owed, from);
  }

  void lose(SlotId slot) {
    auto origin = find(Relation::owed, slot);
    if (!origin) origin = find(Relation::held, slot);
    if (!origin) return;
    const Finding finding{.problem = Problem::unconsumed, .event = event_, .cause = *origin, .block = block_};
    if (graph_.slots[slot].duty == Duty::linear) {
      report(finding, {slot});
    } else {
      // This is wrong only if the path goes on to the normal end of the handle's scope.
      lost_handles_.try_emplace(event_, finding);
      each_loan(slot, [&](LoanId id) {
        if (graph_.loans[id].kind == LoanKind::scope) add({Relation::lost, graph_.loans[id].owner, event_});
      });
    }
    erase(Relation::owed, slot);
  }

  void settle(const Event& event) {
    if (event.exit == ExitKind::success)
      facts_.each(state_, Relation::lost, event.slot,
                  [&](EventId loss) { report(lost_handles_.at(loss), {graph_.events[loss].slot}); });
    erase(Relation::lost, event.slot);
  }

  /// A task takes capabilities by itself, and functions that the enclosing body was given.
  [[nodiscard]] bool must_be_listed(const Loan& loan) const {
    if (loan.kind == LoanKind::parameter) return !graph_.slots[loan.owner].type->is(sema::TypeKind::function);
    return loan.kind != LoanKind::capability && loan.kind != LoanKind::capture;
  }

  void confine(const Event& event) {
    LoanId worst = none;
    each_loan(event.slot, [&](LoanId id) {
      const Loan& loan = graph_.loans[id];
      // A part of a view may replace that view; in a tuple it could alias another one.
      const bool was_there = loan.owner == event.other && (loan.kind != LoanKind::place || loan.view_at == 0);
      if (was_there || (loan.kind == LoanKind::capability && event.route == Route::daemon)) return;
      if (event.route == Route::unlisted && !must_be_listed(loan)) return;
      if (loan.kind == LoanKind::capture)
        solution_.escapes[loan.owner] = event.span;
      else
        worst = std::min(worst, id);
    });
    if (worst == none) return;
    blame_trials(event.slot);
    report({.problem = Problem::escaping_loan, .event = event_, .loan = worst}, {event.slot});
  }

  void keep(const Event& event) {
    // Many tasks may borrow through one view.
    if (holds_many(event.slot) &&
        !kept_.emplace(event.other, facts_.details(state_, Relation::holds, event.slot)).second)
      return;
    each_loan(event.slot, [&](LoanId id) {
      const Loan& loan = graph_.loans[id];
      Slot& owner = graph_.slots[loan.owner];
      if (is_direct(graph_, loan) && owner.scope == event.other) owner.outlives_wait = true;
    });
  }

  void arm(SlotId slot) {
    check_usable(slot);
    check_not_held(slot);
    erase(Relation::owed, slot);
    add({Relation::held, slot, event_});
  }

  void release(SlotId slot) {
    const auto arming = find(Relation::held, slot);
    if (arming && graph_.slots[slot].duty != Duty::none) add({Relation::owed, slot, *arming});
    erase(Relation::held, slot);
  }

  Graph& graph_;
  Solution& solution_;
  Facts& facts_;
  LoanIndex loans_;
  std::unordered_map<EventId, Finding> lost_handles_;
  std::set<std::pair<SlotId, FactSet>> kept_; ///< the sets of loans that each scope has seen
  /// The loans that an operand read ahead has broken. Later accesses must still find them; see `is_pending`.
  std::vector<std::pair<SlotId, LoanId>> spared_;
  BlockId block_ = none;
  EventId event_ = none;
  FactSet state_ = 0;
};

/// A value that is returned although a defer consumes it also seems to be lost when that defer fails.
void drop_echoes(const Graph& graph, std::vector<Finding>& findings) {
  if (std::ranges::find(findings, Problem::moved, &Finding::problem) == findings.end()) return;
  std::erase_if(findings,
                [&](const Finding& finding) { return graph.events[finding.event].loss == Loss::replaced; });
}

} // namespace

Solution solve(Graph& graph, std::uint32_t parameter_count) {
  Solution solution;
  solution.escapes.resize(parameter_count);
  const auto can_go_wrong = [](const Slot& slot) { return slot.is_moved || slot.duty != Duty::none; };
  if (!graph.loans.empty() || std::ranges::any_of(graph.slots, can_go_wrong)) Solver(graph, solution).run();
  drop_echoes(graph, solution.findings);
  return solution;
}

} // namespace collet::flow
