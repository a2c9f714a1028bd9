#include "supervision/deadlock.hpp"

#include "collet/detail/values/format.hpp"
#include "jobs/policy.hpp"
#include "jobs/tree_walk.hpp"

#include <vector>

namespace collet::detail {
namespace {

constexpr usize most_failures_shown = 100;

struct FailureRaiser {
  Canceller canceller;
  /// They last for as long as no task runs.
  std::vector<Job*> failures;

  /// The walk holds the lock of the zone's owner, and none below it.
  bool enter(Zone& zone) {
    if (!zone.is_scope) return true;
    auto& scope = static_cast<ScopeZone&>(zone);
    for (Job* failed = scope.failures.first; failed != nullptr; failed = failed->next) {
      if (is_left_to_join(scope, *failed)) cancel_block(scope, *failed, canceller);
      if (failures.size() < most_failures_shown) failures.push_back(failed);
    }
    return true;
  }
  static bool enter(Job&) { return true; }
  static void leave(Job&) {}
};

} // namespace

std::optional<String> resolve_deadlock(EngineState& engine) {
  FailureRaiser raiser;
  for (RootScope* root : {&engine.roots(), &engine.daemons()}) {
    const Locked guard(root->anchor.lock);
    walk_zones(root->anchor, &root->scope, raiser);
  }
  if (raiser.canceller.has_woken()) return std::nullopt;
  StringBuilder text;
  text.append("deadlock: every task is blocked, and no timer or I/O is pending");
  for (Job* failed : raiser.failures)
    text.append(format("\na task failed before that: {}", outcome_of(*failed).error.describe()));
  return text.finish();
}

} // namespace collet::detail
