#pragma once

// Which places may be changed.

#include "sema/rules/review.hpp"

namespace collet::sema {

void check_assigned_place(Review& review, const Assignment& assignment, const Around& around);
void check_assigned_context(Review& review, const SetContext& assignment, const Around& around);
/// What is passed as `inout`, or has its address taken.
void check_lent_arguments(Review& review, const Call& call, const Around& around);
/// A view or a slice that is made to change the elements.
void check_new_view(Review& review, const Operation& view, const Around& around);
/// A place that holds a mutable view lends it on wherever its value is taken.
void check_taken_place(Review& review, const Expression& place, const Around& around);

} // namespace collet::sema
