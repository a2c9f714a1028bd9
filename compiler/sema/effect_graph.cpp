#include "sema/effect_graph.hpp"
#include <algorithm>
#include <numeric>

namespace collet::sema {

EffectMask traces_of(const Function& function) {
  return (function.attributes.hidden_effect ? trace::hidden_effect : 0) |
         (function.attributes.polls ? trace::polls : 0);
}

Type EffectGraph::new_node(const Function* owner) {
  Type placeholder = types_.placeholder(TypeKind::inferred_effects, nodes_.size());
  nodes_.push_back({placeholder, {}, 0, owner});
  return placeholder;
}

Type EffectGraph::node_of(const Function& function) {
  if (function.id >= functions_.size()) functions_.resize(function.id + 1);
  Type& node = functions_[function.id];
  if (!node) node = new_node();
  return node;
}

Type EffectGraph::body_of(const EffectUse& use) const {
  const Function* callee = use.callee;
  return callee && !callee->module->is_standard && callee->id < functions_.size() ? functions_[callee->id]
                                                                                  : nullptr;
}

EffectMask EffectGraph::mask_of(const EffectUse& use) const {
  EffectMask mask = use.effects->mask;
  for (Type open : use.effects->open())
    if (open->is(TypeKind::inferred_effects)) mask |= nodes_[open->number].mask;
  if (use.callee) mask |= traces_of(*use.callee);
  if (Type body = body_of(use)) mask |= nodes_[body->number].mask & trace::all;
  return mask & ~use.dropped;
}

void EffectGraph::solve() {
  struct Edge {
    std::size_t user;
    EffectMask dropped;
  };
  std::vector<std::vector<Edge>> users(nodes_.size());
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    for (const EffectUse& use : nodes_[i].uses) {
      nodes_[i].mask |= mask_of(use);
      for (Type open : use.effects->open())
        if (open->is(TypeKind::inferred_effects)) users[open->number].push_back({i, use.dropped});
      // A declared `effects` clause stands for the body's effects, but says nothing of its marks.
      if (Type body = body_of(use); body && std::ranges::count(use.effects->open(), body) == 0)
        users[body->number].push_back({i, effect::all});
    }
  }
  std::vector<std::size_t> pending(nodes_.size());
  std::iota(pending.begin(), pending.end(), 0);
  while (!pending.empty()) {
    const std::size_t changed = pending.back();
    pending.pop_back();
    for (const Edge& edge : users[changed]) {
      const auto added =
          static_cast<EffectMask>(nodes_[changed].mask & ~edge.dropped & ~nodes_[edge.user].mask);
      if (added == 0) continue;
      nodes_[edge.user].mask |= added;
      pending.push_back(edge.user);
    }
  }
  for (const Node& node : nodes_)
    types_.bind(node.placeholder, types_.effects(node.mask & effect::all, types_.no_errors));
}

std::vector<const EffectUse*> EffectGraph::chain(const EffectUse& start, EffectMask bit) const {
  std::unordered_map<const EffectUse*, const EffectUse*> reached_from{{&start, nullptr}};
  std::vector<bool> visited(nodes_.size());
  std::deque<const EffectUse*> pending{&start};
  const EffectUse* cause = &start;
  while (!pending.empty()) {
    cause = pending.front();
    pending.pop_front();
    std::vector<Type> sources(cause->effects->open().begin(), cause->effects->open().end());
    if (Type body = body_of(*cause)) sources.push_back(body);
    std::erase_if(sources, [&](Type source) {
      return !source->is(TypeKind::inferred_effects) || (nodes_[source->number].mask & bit) == 0;
    });
    if (sources.empty()) break;
    for (Type source : sources) {
      if (visited[source->number]) continue;
      visited[source->number] = true;
      for (const EffectUse& use : nodes_[source->number].uses)
        if ((mask_of(use) & bit) != 0 && reached_from.emplace(&use, cause).second) pending.push_back(&use);
    }
  }
  std::vector<const EffectUse*> path;
  for (; cause; cause = reached_from[cause]) path.push_back(cause);
  std::ranges::reverse(path);
  return path;
}

} // namespace collet::sema
