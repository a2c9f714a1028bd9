#include "sema/growth.hpp"

#include "base/graph.hpp"
#include "base/limits.hpp"

namespace collet::sema {

void GrowthGraph::add(const Generic& generic, Type argument, std::size_t use) {
  // A type past the limit has been reported, and would take too long to walk.
  if (argument->has_parameter && argument->size <= limits::type_size)
    add_edges(number(&generic), argument, false, use);
}

void GrowthGraph::add_edges(std::size_t to, Type part, bool grows, std::size_t use) {
  if (!part->has_parameter) return;
  if (part->is(TypeKind::parameter)) edges_.push_back({number(part->generic), to, grows, use});
  // There are only so many sets of errors and effects, so adding to one cannot go on for ever.
  const bool is_set = part->is(TypeKind::errors) || part->is(TypeKind::effects);
  for (Type argument : part->arguments) add_edges(to, argument, grows || !is_set, use);
}

std::vector<std::size_t> GrowthGraph::endless_uses() const {
  Graph graph(numbers_.size());
  for (const Edge& edge : edges_) graph[edge.from].push_back(edge.to);
  const std::vector<std::size_t> components = strongly_connected_components(graph);
  std::vector<std::size_t> uses;
  for (const Edge& edge : edges_)
    if (edge.grows && components[edge.from] == components[edge.to]) uses.push_back(edge.use);
  return uses;
}

} // namespace collet::sema
