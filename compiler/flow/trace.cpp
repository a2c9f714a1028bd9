#include "flow/trace.hpp"

namespace collet::flow {
namespace {

using Incoming = std::vector<std::vector<const Edge*>>;

/// Searches backward from `goal`. Gives, for each block that was reached, the first edge of its shortest way
/// there, and the blocks in the order of their distance.
struct Search {
  std::vector<const Edge*> onward;
  std::vector<BlockId> reached;

  template <class Follow>
  Search(const Incoming& incoming, BlockId goal, Follow follow) : onward(incoming.size()), reached{goal} {
    for (std::size_t next = 0; next < reached.size(); ++next) {
      for (const Edge* edge : incoming[reached[next]]) {
        if (edge->from == goal || onward[edge->from] || !follow(*edge)) continue;
        onward[edge->from] = edge;
        reached.push_back(edge->from);
      }
    }
  }

  [[nodiscard]] bool has(BlockId block) const { return block == reached.front() || onward[block]; }
};

/// Whether the block is one where the slot gets a duty.
bool fills(const Graph& graph, BlockId block, SlotId slot, EventId before) {
  for (EventId id = graph.blocks[block].begin; id < graph.blocks[block].end && id != before; ++id) {
    const Event& event = graph.events[id];
    if (event.slot == slot && (event.action == Action::store || event.action == Action::owe ||
                               event.action == Action::hand_over || event.action == Action::release))
      return true;
  }
  return false;
}

} // namespace

Trace trace(const Graph& graph, const Solution& solution, const Finding& unconsumed) {
  const Event& loss = graph.events[unconsumed.event];
  Incoming incoming(graph.blocks.size());
  for (const Edge& edge : graph.edges) incoming[edge.to].push_back(&edge);
  const auto is_source = [&](BlockId block) { return fills(graph, block, loss.slot, unconsumed.event); };
  const Search owing(incoming, unconsumed.block, [&](const Edge& edge) {
    return !is_source(edge.to) && solution.facts.contains(solution.leaving[edge.from],
                                                          {Relation::owed, loss.slot, unconsumed.cause});
  });
  const Search any(incoming, unconsumed.block, [&](const Edge& edge) { return !is_source(edge.to); });
  const auto has_consuming_sibling = [&](const Edge& edge) {
    for (std::uint32_t other = graph.blocks[edge.from].first_edge; other != none;
         other = graph.edges[other].next)
      if (const BlockId to = graph.edges[other].to; to != edge.to && any.has(to) && !owing.has(to))
        return true;
    return false;
  };

  BlockId block = owing.reached.back();
  for (const BlockId candidate : owing.reached) {
    if (!is_source(candidate)) continue;
    block = candidate;
    break;
  }
  Trace result;
  const Edge* last_break = nullptr;
  for (; block != unconsumed.block; block = owing.onward[block]->to) {
    const Edge& edge = *owing.onward[block];
    if (edge.reason == Reason::plain) continue;
    if (edge.reason == Reason::jumps) last_break = &edge;
    const bool starts_exit = edge.reason >= Reason::jumps || loss.loss == Loss::replaced;
    if (starts_exit && loss.exit != ExitKind::fall) result.exit = &edge;
    const bool names_the_arm =
        edge.reason == Reason::arm_taken && result.choice && result.choice->reason == Reason::arm_not_taken;
    if (names_the_arm || has_consuming_sibling(edge)) result.choice = &edge;
  }
  // What a `break` leaves of a list ends only after the loop.
  if (!result.choice && !result.exit && graph.slots[loss.slot].name.empty()) result.choice = last_break;
  if (result.choice == result.exit) result.choice = nullptr;
  return result;
}

} // namespace collet::flow
