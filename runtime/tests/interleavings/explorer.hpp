// Runs concurrent code one atomic operation at a time, in many orders. Memory is sequentially consistent
// here: a memory order that is too weak is for the thread sanitizer to find.
#pragma once

#include <functional>
#include <initializer_list>
#include <string>

namespace collet::interleavings {

using Body = std::function<void()>;

struct Finding {
  /// Empty if every run was sound. Else what went wrong in the last one.
  std::string problem;
  unsigned long runs = 0;
};

/// Runs `scenario` in every order in which threads are preempted at most `preemptions` times.
Finding explore_all(unsigned preemptions, const Body& scenario);
/// Runs it in `runs` random orders, which are the same each time. `COLLET_INTERLEAVINGS` multiplies `runs`.
Finding explore_randomly(unsigned long runs, const Body& scenario);

// For scenarios. They may also start threads, lock mutexes, wait on futexes and read the clock.
// A run fails by itself if all its threads are blocked, or if it does not end.

/// Runs each body on a thread of its own, and waits for them.
void together(std::initializer_list<Body> bodies);
/// Ends the run as a failure unless `condition` holds.
void require(bool condition, const char* problem);

} // namespace collet::interleavings
