// How a block is being left, kept while its cleanup runs.
#pragma once

#include "collet/detail/values/error.hpp"

namespace collet::detail {

/// A block falls through, jumps (a numbered `return`, `break` or `continue`) or fails.
struct Exit {
  int jump = 0;
  Error error;
  /// A scope that this jump leaves waits for its tasks instead of cancelling them.
  bool waits = false;
  /// The error comes from `return err`, which `on fail` does not catch.
  bool returned = false;

  void leave(int target) noexcept {
    jump = target;
    waits = false;
  }
  void leave_waiting(int target) noexcept {
    jump = target;
    waits = true;
  }
  void fail(Error failure) noexcept;
  void return_error(Error failure) noexcept;

  bool failed() const { return static_cast<bool>(error); }
  bool pending() const { return jump != 0 || failed(); }

  /// The error of a deferred call becomes the result if it is declared and all was well. Else it is logged.
  void deferred_error(Error failure, bool declared);
  /// A panic in a `defer` replaces any exit but an earlier panic, and then it is logged.
  void deferred_panic(Error failure);
};

/// What `check` does with `Cancelled`: it unwinds if this code is being cancelled, and else passes the error
/// on or, unless that is declared, panics.
Error checked_cancellation(Error error, bool cancelled_is_declared, Site site);
/// What it does with `Panicked`, and with a channel's `OutOfMemory`.
[[noreturn, gnu::cold]] void panic_again(const Error& panicked, Site site);
[[noreturn, gnu::cold]] void panic_for_full_memory(Site site);

/// For the failure of shielded code that holds a linear value and has no exit for unwinding, which would lose
/// that value silently. Unwinding becomes a panic.
Error sealed(Error failure, Site site);

} // namespace collet::detail
