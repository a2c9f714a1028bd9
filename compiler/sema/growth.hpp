#pragma once

#include "sema/program.hpp"

#include <unordered_map>

namespace collet::sema {

/// Finds generics that are passed ever larger arguments, such as `f<T>` calling `f<Vec<T>>`.
/// No finite set of copies could implement them.
class GrowthGraph {
public:
  /// Notes that `argument`, which may mention other generics, is given for `generic`. `use` identifies the
  /// place.
  void add(const Generic& generic, Type argument, std::size_t use);
  /// The uses that enlarge an argument which later comes back to them.
  [[nodiscard]] std::vector<std::size_t> endless_uses() const;

private:
  struct Edge {
    std::size_t from;
    std::size_t to;
    bool grows;
    std::size_t use;
  };

  void add_edges(std::size_t to, Type part, bool grows, std::size_t use);
  std::size_t number(const Generic* generic) {
    return numbers_.emplace(generic, numbers_.size()).first->second;
  }

  std::unordered_map<const Generic*, std::size_t> numbers_;
  std::vector<Edge> edges_;
};

} // namespace collet::sema
