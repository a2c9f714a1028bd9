#pragma once

// Constructs that need something around them: jumps, `spawn`, and what is `unsafe`.

#include "sema/rules/review.hpp"

namespace collet::sema {

void report_defer_exit(Review& review, Span span, std::string_view what, const Expression& defer);
void check_jump(Review& review, const Jump& jump, const Around& around);
void check_return(Review& review, const Return& exit, const Around& around);
/// Returns the task's scope, or reports that it has none and returns null.
const Parallel* check_scope_of(Review& review, const Spawn& task, const Around& around);
void check_unsafe_function(Review& review, const Function& function, Span span, const Around& around);
void check_unsafe_call(Review& review, const Call& call, const Around& around);
void check_unsafe_element(Review& review, const Element& element, const Around& around);

} // namespace collet::sema
