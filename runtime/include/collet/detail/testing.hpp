// What a test build needs beyond any other program.
#pragma once

#include "collet/detail/testing/runner.hpp"
#include "collet/detail/testing/switch_points.hpp"
