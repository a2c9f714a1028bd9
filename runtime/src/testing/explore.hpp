// The search for a run in which a test fails.
#pragma once

#include "testing/sandbox.hpp"

namespace collet::detail::testing {

struct Exploration {
  u64 schedules = 0;
  u64 cancelled_runs = 0;
  /// What the first run printed.
  std::string output;
  /// The search ends at the first.
  std::optional<RunResult> failure;
};

/// Shows its progress on standard error, if that is a terminal.
Exploration explore(const TestCase& test, const Options& options);

} // namespace collet::detail::testing
