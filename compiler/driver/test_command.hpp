#pragma once

#include "driver/options.hpp"

namespace collet::driver {

/// Builds and runs the tests of a file, or of each file under a folder. Throws `Failure`.
int test_command(const Options& options);

} // namespace collet::driver
