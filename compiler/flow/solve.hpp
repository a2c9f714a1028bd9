#pragma once

#include "flow/facts.hpp"
#include "flow/graph.hpp"

namespace collet::flow {

enum class Problem : std::uint8_t {
  moved,           ///< `event` uses a slot that `cause` moved
  held,            ///< `event` consumes a slot that the `errdefer` armed by `cause` consumes too
  broken_loan,     ///< `event` uses `holder` after `cause` broke `loan`; for a scope, the two events are one
  escaping_loan,   ///< `event` lets `loan` escape
  escaping_handle, ///< `event` stores a handle, which holds `loan`, outside its scope
  unconsumed,      ///< `event`, in `block`, drops what `cause` made
};

struct Finding {
  Problem problem = Problem::moved;
  EventId event = none;
  EventId cause = none;
  LoanId loan = none;
  SlotId holder = none;
  BlockId block = none;
};

struct Solution {
  Facts facts;
  std::vector<FactSet> leaving; ///< by block
  std::vector<Finding> findings;
  std::vector<ir::LocalId> failed_trials; ///< the references on trial that a problem leads back to
  std::vector<Span> escapes; ///< by parameter: where a captured function value escapes, if it does
};

/// Carries facts forward through the graph until nothing changes. Sets `Slot::outlives_wait`.
Solution solve(Graph& graph, std::uint32_t parameter_count);

} // namespace collet::flow
