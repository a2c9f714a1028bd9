#pragma once

// Where errors may go, and that none is dropped.

#include "sema/rules/review.hpp"

namespace collet::sema {

/// Errors that go to the `on fail` that catches them, or else out of the body.
void check_raised(Review& review, Type errors, Span span, std::string_view what, const Around& around);
void check_propagation(Review& review, const Check& check, const Around& around);
/// `return err …`, which no `on fail` catches.
void check_failure(Review& review, const Fail& failure, const Around& around);
void check_call_errors(Review& review, const Call& call, const Around& around);
void check_dropped_value(Review& review, const Discard& discard);
void check_task_errors(Review& review, const Spawn& task, const Around& around);

} // namespace collet::sema
