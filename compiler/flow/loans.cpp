#include "flow/loans.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace collet::flow {
namespace {

bool is_field(const ir::Step& step) { return step.kind <= ir::StepKind::error_field; }

/// The first step at which the places part for good, if there is one. Two elements may always be the same.
std::optional<std::size_t> parting(std::span<const ir::Step> left, std::span<const ir::Step> right) {
  for (std::size_t position = 0; position < std::min(left.size(), right.size()); ++position) {
    const ir::Step& one = left[position];
    const ir::Step& other = right[position];
    if (!is_field(one) || !is_field(other)) continue;
    if (one.variant != other.variant || one.error != other.error) break;
    if (one.index != other.index) return position;
  }
  return std::nullopt;
}

auto head_of(const Loan& loan) { return std::tuple(loan.kind, loan.owner, !loan.is_mutable); }
auto siblings_of(const ir::Step& step) {
  return std::tuple(step.kind, step.variant, step.error ? step.error->id : none);
}

std::strong_ordering compare(std::span<const ir::Step> left, std::span<const ir::Step> right) {
  return std::lexicographical_compare_three_way(
      left.begin(), left.end(), right.begin(), right.end(), [](const ir::Step& one, const ir::Step& other) {
        return std::tuple(siblings_of(one), one.index) <=> std::tuple(siblings_of(other), other.index);
      });
}

std::strong_ordering compare(const Loan& left, const Loan& right) {
  if (const auto order = head_of(left) <=> head_of(right); std::is_neq(order)) return order;
  if (const auto order = compare(left.steps, right.steps); std::is_neq(order)) return order;
  return left.view_at <=> right.view_at;
}

} // namespace

bool is_direct(const Graph& graph, const Loan& loan) {
  return loan.kind == LoanKind::place && loan.view_at == none && !graph.slots[loan.owner].is_reference;
}

Conflict conflict(const Graph& graph, const Event& access, const Loan& loan) {
  if (access.access == Access::end) return is_direct(graph, loan) ? Conflict::breaks : Conflict::detaches;
  if (access.access == Access::read && !loan.is_mutable) return Conflict::harmless;
  if (parting(access.steps, loan.steps)) return Conflict::harmless;
  if (access.access == Access::assign && loan.view_at != none && loan.view_at >= access.steps.size())
    return Conflict::detaches;
  return Conflict::breaks;
}

LoanIndex::LoanIndex(Graph& graph) : graph_(graph) {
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
    if (loan.kind == LoanKind::scope) first_scope_loan_ = id;
    if (loan.kind == LoanKind::trial) trials_ = {id, std::max(trials_.end, id + 1)};
    if (loan.kind != LoanKind::place) continue;
    Owned& owned = owned_[loan.owner];
    if (owned.end == 0) owned.end = owned.mutable_end = id + 1;
    if (!loan.is_mutable) owned.mutable_end = id;
    owned.begin = id;
  }
}

/// The loans of a record's other fields lie together, so one search steps over them.
LoanId LoanIndex::next_candidate(const Event& access, LoanId loan) const {
  const Loan& harmless = graph_.loans[loan];
  const std::optional<std::size_t> found = parting(access.steps, harmless.steps);
  if (!found) return next_different(loan);
  const std::size_t position = *found;
  const ir::Step& own = harmless.steps[position];
  const std::uint32_t wanted = access.steps[position].index;
  const auto is_of_other_field = [&](const Loan& each) {
    return head_of(each) == head_of(harmless) && each.steps.size() > position &&
           std::is_eq(compare(each.steps.first(position), harmless.steps.first(position))) &&
           siblings_of(each.steps[position]) == siblings_of(own) &&
           (own.index > wanted || each.steps[position].index < wanted);
  };
  const auto begin = graph_.loans.begin();
  return static_cast<LoanId>(
      std::partition_point(begin + loan, begin + owned_[access.slot].end, is_of_other_field) - begin);
}

LoanIndex::Range LoanIndex::candidates(const Event& access) const {
  const Owned& owned = owned_[access.slot];
  return {owned.begin, access.access == Access::read ? owned.mutable_end : owned.end};
}

} // namespace collet::flow
