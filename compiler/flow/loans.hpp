#pragma once

#include "flow/graph.hpp"

namespace collet::flow {

/// What an access does to a loan on the same local.
enum class Conflict : std::uint8_t {
  harmless,
  breaks,
  detaches, ///< it replaces or ends the view or reference that the loan went through, not the lent data
};

Conflict conflict(const Graph& graph, const Event& access, const Loan& loan);

/// Whether the lent data is stored in the loan's owner, and not just reached through it.
bool is_direct(const Graph& graph, const Loan& loan);

/// Renumbers a graph's loans so that those that an access can affect are found without looking at the rest.
class LoanIndex {
public:
  explicit LoanIndex(Graph& graph);

  struct Range {
    LoanId begin = 0;
    LoanId end = 0;
  };
  [[nodiscard]] Range candidates(const Event& access) const;
  /// The next loan that is of another place or kind.
  [[nodiscard]] LoanId next_different(LoanId loan) const { return next_different_[loan]; }
  /// The next loan that `access` may conflict with, given that it is harmless to `loan`.
  [[nodiscard]] LoanId next_candidate(const Event& access, LoanId loan) const;
  /// The first of the loans that tie a handle to its scope, which come last.
  [[nodiscard]] LoanId first_scope_loan() const { return first_scope_loan_; }
  [[nodiscard]] Range trials() const { return trials_; }
  [[nodiscard]] Range owned_by(SlotId owner) const { return {owned_[owner].begin, owned_[owner].end}; }

private:
  struct Owned {
    LoanId begin = 0;
    LoanId mutable_end = 0;
    LoanId end = 0;
  };

  const Graph& graph_;
  LoanId first_scope_loan_ = none;
  Range trials_;
  std::vector<Owned> owned_;
  std::vector<LoanId> next_different_;
};

} // namespace collet::flow
