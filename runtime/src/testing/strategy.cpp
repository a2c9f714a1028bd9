#include "testing/strategy.hpp"

#include "jobs/job.hpp"

#include <algorithm>

namespace collet::detail::testing {
namespace {

/// PCT's depth is one more than its number of change points.
constexpr u64 most_change_points = 3;
/// Each choice by priority looks at every ready task.
constexpr usize most_prioritised_tasks = 256;

} // namespace

Strategy::Strategy(Seed seed) : generator_(seed.cancelled_at(0).number()) {
  if (seed.horizon == 0) return;
  const u64 horizon = u64{1} << seed.horizon;
  prioritised_choices_ = 4 * horizon;
  change_points_.resize(random() % (most_change_points + 1));
  for (u64& point : change_points_) point = 1 + random() % horizon;
}

usize Strategy::choose(std::span<Job* const> ready) {
  if (++choices_ > prioritised_choices_ || ready.size() > most_prioritised_tasks)
    return random() % ready.size();
  if (std::ranges::find(change_points_, choices_) != change_points_.end()) {
    const u64 overtaken = id_of(*ready[highest(ready)]);
    priorities_[overtaken] = --lowest_;
  }
  return highest(ready);
}

usize Strategy::highest(std::span<Job* const> ready) {
  usize best = 0;
  i64 best_priority = lowest_;
  for (usize position = 0; position < ready.size(); ++position) {
    const auto [entry, is_new] = priorities_.try_emplace(id_of(*ready[position]));
    if (is_new) entry->second = static_cast<i64>(random() >> 1);
    if (entry->second <= best_priority) continue;
    best = position;
    best_priority = entry->second;
  }
  return best;
}

} // namespace collet::detail::testing
