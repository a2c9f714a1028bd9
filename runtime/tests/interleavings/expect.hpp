#pragma once

#include "interleavings/explorer.hpp"

#include <gtest/gtest.h>

namespace collet::interleavings {

inline void expect_sound(const Finding& finding) {
  testing::Test::RecordProperty("runs", std::to_string(finding.runs));
  EXPECT_EQ(finding.problem, "") << "in run " << finding.runs;
  EXPECT_GT(finding.runs, 1U) << "nothing was explored";
}

} // namespace collet::interleavings
