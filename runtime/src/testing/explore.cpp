#include "testing/explore.hpp"

#include "collet/detail/values/format.hpp"
#include "scheduler/system.hpp"
#include "streams/streams.hpp"

#include <algorithm>
#include <bit>
#include <random>
#include <unistd.h>

namespace collet::detail::testing {
namespace {

/// Each cancel point costs a run, so a long test has only its first ones tried in turn, and a sample of the
/// rest.
constexpr u64 points_in_turn = 1000;

/// One line that is written over, and wiped at the end.
class Progress {
public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() {
    if (is_shown_) write_error_directly(wipe);
  }

  void show(const char* what, u64 done, u64 total) {
    if (!is_wanted_ || monotonic_time() < next_time_) return;
    const String line = format("{}  {} {} of {}", wipe, what, done, total);
    write_error_directly({line.data(), line.len()});
    is_shown_ = true;
    next_time_ = monotonic_time() + 100 * millisecond;
  }

private:
  static constexpr const char* wipe = "\r\033[K";

  const bool is_wanted_ = isatty(STDERR_FILENO) == 1;
  bool is_shown_ = false;
  i64 next_time_ = 0;
};

/// A cancelled test may end with any error. Gives what else is wrong with its end, or "".
String harm_of_cancelling(const Remains& cancelled, const Remains& whole) {
  if (cancelled.panics > whole.panics) return "a task or a guard's finalizer panicked";
  if (cancelled.daemons > whole.daemons)
    return format("leak: {} daemon(s) left running", cancelled.daemons - whole.daemons);
  if (cancelled.descriptors > whole.descriptors)
    return format("leak: {} file descriptor(s) left open", cancelled.descriptors - whole.descriptors);
  return {};
}

class Explorer {
public:
  Explorer(const TestCase& test, const Options& options)
      : test_(test), options_(options), first_(Seed::from(options.seed)) {}

  Exploration explore() && {
    while (found_.schedules < options_.schedules && !found_.failure) {
      if (options_.schedules > 1) progress_.show("schedule", found_.schedules + 1, options_.schedules);
      try_schedule(next_seed());
    }
    return std::move(found_);
  }

private:
  /// Every other schedule goes by priority, over as many choices as the others have needed.
  Seed next_seed() const {
    if (found_.schedules == 0) return first_.cancelled_at(0);
    const u64 horizon =
        std::clamp<u64>(std::bit_width(std::min(most_choices_, most_fair_steps_)), 1, Seed::last_horizon);
    return {found_.schedules % 2 == 1 ? horizon : 0, (first_.draw + found_.schedules) & Seed::last_draw};
  }

  void try_schedule(Seed seed) {
    const RunResult whole = run_isolated(test_, seed, options_);
    const bool is_first = found_.schedules++ == 0;
    if (is_first) found_.output = whole.output;
    most_choices_ = std::max(most_choices_, whole.record.choices);
    if (seed.horizon == 0 || is_first) most_fair_steps_ = std::max(most_fair_steps_, whole.record.steps);
    const u64 points = std::min(whole.record.cancel_points, Seed::last_cancel_point);
    if (whole.record.verdict != Verdict::passed)
      found_.failure = whole;
    else if (is_first && first_.cancel_point != 0)
      try_cancelling(whole, first_.cancel_point);
    else if (options_.cancel_points != 0 && is_first)
      try_each_point(whole, points);
    else if (options_.cancel_points != 0 && points != 0)
      try_cancelling(whole, 1 + generator_() % points);
  }

  void try_each_point(const RunResult& whole, u64 points) {
    const u64 stride = (points - 1) / points_in_turn + 1;
    for (u64 point = 1; point <= points && !found_.failure; point += point < points_in_turn ? 1 : stride) {
      progress_.show("cancel point", point, points);
      try_cancelling(whole, point);
    }
  }

  void try_cancelling(const RunResult& whole, u64 point) {
    RunResult run = run_isolated(test_, whole.seed.cancelled_at(point), options_);
    ++found_.cancelled_runs;
    if (run.record.verdict != Verdict::broken) {
      const String harm = harm_of_cancelling(run.record.remains, whole.record.remains);
      if (harm.is_empty()) return;
      run.record.message.assign({harm.data(), harm.len()});
    }
    found_.failure = std::move(run);
  }

  const TestCase& test_;
  const Options& options_;
  const Seed first_;
  std::mt19937_64 generator_{first_.number()};
  u64 most_choices_ = 0;
  /// Of the random schedules. Under priorities a task that spins would use up any horizon.
  u64 most_fair_steps_ = 0;
  Progress progress_;
  Exploration found_;
};

} // namespace

Exploration explore(const TestCase& test, const Options& options) {
  return Explorer(test, options).explore();
}

} // namespace collet::detail::testing
