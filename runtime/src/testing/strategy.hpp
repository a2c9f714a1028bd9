// Which ready task runs next.
#pragma once

#include "testing/seed.hpp"

#include <random>
#include <span>
#include <unordered_map>
#include <vector>

namespace collet::detail {
struct Job;
}

namespace collet::detail::testing {

/// Chooses at random, or by PCT (Burckhardt and others, 2010): tasks get random priorities, the highest runs,
/// and at a few random steps it drops below all others. PCT finds a bug that needs one task to get far ahead
/// of another, which random choice all but never does.
class Strategy {
public:
  explicit Strategy(Seed seed);

  /// A position among two or more tasks.
  usize choose(std::span<Job* const> ready);
  u64 random() { return generator_(); }

private:
  usize highest(std::span<Job* const> ready);

  std::mt19937_64 generator_;
  u64 choices_ = 0;
  /// After this many choices they are random, since priorities starve a task that another spins on.
  u64 prioritised_choices_ = 0;
  std::vector<u64> change_points_;
  /// By task id. Those drawn at random are positive, and those that have dropped negative.
  std::unordered_map<u64, i64> priorities_;
  i64 lowest_ = 0;
};

} // namespace collet::detail::testing
