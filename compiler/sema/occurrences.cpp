#include "sema/occurrences.hpp"
#include <algorithm>
#include <tuple>

namespace collet::sema {

void Occurrences::finish() {
  std::ranges::sort(all_, {}, [](const Occurrence& each) {
    return std::tuple(each.span.begin, each.kind, each.declaration.begin);
  });
  all_.erase(std::unique(all_.begin(), all_.end()), all_.end());
}

std::span<const Occurrence> Occurrences::at(std::uint32_t position) const {
  const auto begin_of = [](const Occurrence& each) { return each.span.begin; };
  const auto after = std::ranges::upper_bound(all_, position, {}, begin_of);
  if (after == all_.begin() || (after - 1)->span.end <= position) return {};
  return {std::ranges::lower_bound(all_, begin_of(*(after - 1)), {}, begin_of), after};
}

} // namespace collet::sema
