// One run of one test. It takes the whole process, so that nothing of it can touch the next run.
#pragma once

#include "collet/detail/testing/runner.hpp"
#include "testing/options.hpp"
#include "testing/record.hpp"
#include "testing/seed.hpp"

namespace collet::detail::testing {

/// A run that mostly waits, for real I/O or for a busy machine, has this many times its processor time.
inline constexpr u64 real_time_factor = 6;

/// Fills in `record`, and exits with status 0 unless the test's code ends the process first.
[[noreturn]] void run_and_exit(const TestCase& test, Seed seed, const Options& options, Record& record);

} // namespace collet::detail::testing
