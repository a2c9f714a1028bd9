// What is printed about a test.
#pragma once

#include "testing/explore.hpp"

namespace collet::detail::testing {

/// Why it failed (the first line says it in short), the order of its task switches, and how to replay it.
std::string describe_failure(const TestCase& test, const RunResult& run, const Options& options);

/// A line with the test's name and verdict, and under it the failure and the output, if they are wanted.
std::string describe_test(const TestCase& test, const Exploration& found, const Options& options);

} // namespace collet::detail::testing
