#pragma once

#include <cstddef>
#include <vector>

namespace collet {

/// For each node, the nodes that it has an edge to.
using Graph = std::vector<std::vector<std::size_t>>;

/// A number for each node, equal for two nodes exactly if each reaches the other.
std::vector<std::size_t> strongly_connected_components(const Graph& graph);

} // namespace collet
