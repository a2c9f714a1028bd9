// Runs a test in a process of its own, and collects what became of it.
#pragma once

#include "testing/run.hpp"

namespace collet::detail::testing {

struct RunResult {
  Seed seed;
  /// Its verdict is never `none`.
  Record record;
  /// Standard output and error together; only the end, if there is much.
  std::string output;
};

/// The caller must have no other thread.
RunResult run_isolated(const TestCase& test, Seed seed, const Options& options);

} // namespace collet::detail::testing
