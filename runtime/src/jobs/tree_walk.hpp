// Walks the task tree without recursion.
#pragma once

#include "jobs/job.hpp"

namespace collet::detail {

/// The outermost zone that the task has entered, or null. Needs the task's lock.
inline Zone* first_zone(Job& job) {
  if (job.zone == job.scope) return nullptr;
  Zone* zone = job.zone;
  while (zone->outer != job.scope) zone = zone->outer;
  return zone;
}

/// Visits `start`, a zone of the locked task `root` or null, with the zones inside it and all tasks under
/// them. `enter(Zone&)` and `enter(Job&)` tell whether to go on below; `leave(Job&)` follows a true
/// `enter(Job&)`.
///
/// It holds the lock of every task on its path. A task needs its parent's lock to end, so nobody learns of
/// an end below `root` while the walk is under way.
template <class Visitor> void walk_zones(Job& root, Zone* start, Visitor& visitor) {
  Job* job = &root;
  Zone* zone = nullptr;
  Job* child = nullptr;
  const auto move_to = [&](Zone* candidate) {
    zone = candidate != nullptr && visitor.enter(*candidate) ? candidate : nullptr;
    child = zone != nullptr && zone->is_scope ? static_cast<ScopeZone*>(zone)->children.first : nullptr;
  };

  move_to(start);
  while (zone != nullptr || job != &root) {
    if (child != nullptr) {
      child->lock.lock();
      if (visitor.enter(*child)) {
        job = child;
        move_to(first_zone(*job));
      } else {
        std::exchange(child, child->next)->lock.unlock();
      }
    } else if (zone != nullptr) {
      move_to(zone->inner);
    } else {
      visitor.leave(*job);
      zone = job->scope;
      child = job->next;
      std::exchange(job, zone->owner)->lock.unlock();
    }
  }
}

} // namespace collet::detail
