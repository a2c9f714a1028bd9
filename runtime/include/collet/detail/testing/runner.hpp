// The `main` of a test build.
#pragma once

#include "collet/detail/jobs/async.hpp"

namespace collet::detail {

struct TestCase {
  const char* name;
  Site site;
  Async<Unit> (*body)();
};

/// Runs the tests on `sim`, and reports each on standard output. Gives 1 if any failed.
/// The arguments are `NAME=VALUE` settings from `collet test`.
int run_tests(int argument_count, char** arguments, const TestCase* cases, usize count);

} // namespace collet::detail
