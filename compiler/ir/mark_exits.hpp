#pragma once

#include "ir/program.hpp"

#include <unordered_map>
#include <unordered_set>

namespace collet::ir {

/// Decides each statement's `exits` and `cleanup`, and what each scope `stops`.
///
/// A shield holds off cancellation, but `check` on a task's `Cancelled` still passes on the failure that
/// caused it. So under a shield a call may unwind too. Where that could lose a linear value, only the calls
/// of functions that are known to *relay* a failure get that exit, and `flow` checks it. Any other call is
/// *sealed*: it has no such exit, and panics if it unwinds all the same.
class ExitMarker {
public:
  explicit ExitMarker(Program& program) : program_(program) {}

  /// False if the marks depend on which functions relay: then mark it again after `settle`.
  bool mark(Function& function);
  /// Call once every function has been marked.
  void settle();

private:
  class Walk;

  Program& program_;
  bool is_settled_ = false;
  std::unordered_set<const Function*> relays_;
  /// Of each function that suspends: those that call it where no scope of theirs would stop a failure.
  std::unordered_map<const Function*, std::vector<const Function*>> callers_;
};

} // namespace collet::ir
