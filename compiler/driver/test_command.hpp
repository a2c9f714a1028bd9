#pragma once

#include "driver/options.hpp"

namespace collet::driver {

/// Builds and runs the tests of a file, or of each file under a folder. Throws `Failure`.
int test_command(const Options& options);

/// Replaces the report of an earlier run by one that says that this run did not finish. Throws `Failure`.
void withdraw_report(const Options& options);

} // namespace collet::driver
