#include "flow/loans.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace collet::flow {
namespace {

bool is_field(const ir::Step& step) { return step.kind <= ir::StepKind::error_field; }

/// Two elements may always be the same one.
bool are_disjoint(std::span<const ir::Step> left, std::span<const ir::Step> right) {
  for (std::size_t position = 0; position < std::min(left.size(), right.size()); ++position) {
    const ir::Step& one = left[position];
    const ir::Step& other = right[position];
    if (!is_field(one) || !is_field(other)) continue;
    if (one.variant != other.variant || one.error != other.error) return false;
    if (one.index != other.index) return true;
  }
  return false;
}

std::strong_ordering compare(const Loan& left, const Loan& right) {
  const auto head = [](const Loan& loan) {
    return std::tuple(loan.kind, loan.owner, !loan.is_mutable, loan.view_at);
  };
  const auto key = [](const ir::Step& step) {
    return std::tuple(step.kind, step.index, step.variant, step.error ? step.error->id : none);
  };
  if (const auto order = head(left) <=> head(right); std::is_neq(order)) return order;
  return std::lexicographical_compare_three_way(
      left.steps.begin(), left.steps.end(), right.steps.begin(), right.steps.end(),
      [&](const ir::Step& one, const ir::Step& other) { return key(one) <=> key(other); });
}

} // namespace

bool is_direct(const Graph& graph, const Loan& loan) {
  return loan.kind == LoanKind::place && loan.view_at == none && !graph.slots[loan.owner].is_reference;
}

Conflict conflict(const Graph& graph, const Event& access, const Loan& loan) {
  if (access.access == Access::end) return is_direct(graph, loan) ? Conflict::breaks : Conflict::detaches;
  if (access.access == Access::read && !loan.is_mutable) return Conflict::harmless;
  if (are_disjoint(access.steps, loan.steps)) return Conflict::harmless;
  if (access.access == Access::assign && loan.view_at != none && loan.view_at >= access.steps.size())
    return Conflict::detaches;
  return Conflict::breaks;
}

LoanIndex::LoanIndex(Graph& graph) {
  const auto count = static_cast<LoanId>(graph.loans.size());
  if (count == 0) return;
  std::vector<LoanId> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](LoanId left, LoanId right) {
    const auto relation = compare(graph.loans[left], graph.loans[right]);
    return std::is_neq(relation) ? std::is_lt(relation) : left < right;
  });
  std::vector<LoanId> renumbered(count);
  std::vector<Loan> sorted;
  sorted.reserve(count);
  for (const LoanId loan : order) {
    renumbered[loan] = static_cast<LoanId>(sorted.size());
    sorted.push_back(graph.loans[loan]);
  }
  graph.loans = std::move(sorted);
  for (Event& event : graph.events)
    if (event.action == Action::lend) event.other = renumbered[event.other];

  owned_.resize(graph.slots.size());
  next_different_.resize(count);
  for (LoanId id = count; id-- > 0;) {
    const Loan& loan = graph.loans[id];
    const bool repeats = id + 1 < count && std::is_eq(compare(loan, graph.loans[id + 1]));
    next_different_[id] = repeats ? next_different_[id + 1] : id + 1;
    if (loan.kind != LoanKind::place) continue;
    Owned& owned = owned_[loan.owner];
    if (owned.end == 0) owned.end = owned.mutable_end = id + 1;
    if (!loan.is_mutable) owned.mutable_end = id;
    owned.begin = id;
  }
}

LoanIndex::Range LoanIndex::candidates(const Event& access) const {
  const Owned& owned = owned_[access.slot];
  return {owned.begin, access.access == Access::read ? owned.mutable_end : owned.end};
}

} // namespace collet::flow
