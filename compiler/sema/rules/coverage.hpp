#pragma once

// Patterns: that they leave no value out, drop no linear value, and own nothing twice.

#include "sema/rules/review.hpp"

namespace collet::sema {

void check_coverage(Review& review, const Match& match);
void check_coverage(Review& review, const Binding& binding);
/// `name as pattern`.
void check_whole_and_parts(Review& review, const Pattern& whole);

} // namespace collet::sema
