#include "base/graph.hpp"

#include <utility>

namespace collet {
namespace {

std::vector<std::size_t> postorder(const Graph& graph) {
  std::vector<std::size_t> order;
  std::vector<bool> visited(graph.size());
  std::vector<std::pair<std::size_t, std::size_t>> path; // a node, and its next edge
  for (std::size_t root = 0; root < graph.size(); ++root) {
    if (visited[root]) continue;
    visited[root] = true;
    path.emplace_back(root, 0);
    while (!path.empty()) {
      auto& [node, edge] = path.back();
      if (edge == graph[node].size()) {
        order.push_back(node);
        path.pop_back();
      } else if (const std::size_t next = graph[node][edge++]; !visited[next]) {
        visited[next] = true;
        path.emplace_back(next, 0);
      }
    }
  }
  return order;
}

} // namespace

// Kosaraju's algorithm: what finishes last, searched against the edges, reaches just its own component.
std::vector<std::size_t> strongly_connected_components(const Graph& graph) {
  Graph reversed(graph.size());
  for (std::size_t node = 0; node < graph.size(); ++node)
    for (const std::size_t next : graph[node]) reversed[next].push_back(node);

  const std::size_t none = graph.size();
  std::vector<std::size_t> components(graph.size(), none);
  std::vector<std::size_t> order = postorder(graph);
  std::vector<std::size_t> pending;
  for (; !order.empty(); order.pop_back()) {
    const std::size_t root = order.back();
    pending.push_back(root);
    while (!pending.empty()) {
      const std::size_t node = pending.back();
      pending.pop_back();
      if (components[node] != none) continue;
      components[node] = root;
      pending.insert(pending.end(), reversed[node].begin(), reversed[node].end());
    }
  }
  return components;
}

} // namespace collet
