#include "base/suggest.hpp"

#include <llvm/ADT/StringRef.h>

#include <algorithm>

namespace collet {
namespace {

/// Edit distance does not know the commonest slip, and counts it twice.
bool swaps_neighbours(std::string_view left, std::string_view right) {
  if (left.size() != right.size()) return false;
  const auto first =
      static_cast<std::size_t>(std::mismatch(left.begin(), left.end(), right.begin()).first - left.begin());
  return first + 1 < left.size() && left[first] == right[first + 1] && left[first + 1] == right[first] &&
         left.substr(first + 2) == right.substr(first + 2);
}

} // namespace

std::string_view closest_name(std::string_view name, const std::vector<std::string_view>& candidates) {
  constexpr std::size_t most_edits = 4;
  const auto allowed = static_cast<unsigned>(std::min(name.size() / 3, most_edits));
  std::string_view best;
  unsigned best_distance = allowed + 1;
  for (const std::string_view candidate : candidates) {
    if (candidate == name || candidate.empty()) continue;
    const unsigned distance =
        swaps_neighbours(name, candidate)
            ? 1
            : llvm::StringRef(name).edit_distance_insensitive(candidate, true, allowed + 1);
    // Ties go by spelling, so that the answer does not depend on the order of a hash table.
    if (distance < best_distance || (distance == best_distance && !best.empty() && candidate < best)) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best;
}

} // namespace collet
