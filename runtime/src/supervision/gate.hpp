// What a task waits for before it starts: the tasks that it comes after, and a job slot.
#pragma once

#include "supervision/slots.hpp"

namespace collet::detail {

struct Gate {
  Vec<JobReference> dependencies;
  bool needs_slot = false;
  SlotRequest slot;
  /// The gate's own frame reports here. It writes the task's outcome itself.
  OutcomeOf<Unit> outcome;
};

/// Puts a frame in front of an unscheduled task's body, which passes the gate and then runs the body.
void install_gate(Job& job, Gate& gate, SlotQueue& slots);

} // namespace collet::detail
