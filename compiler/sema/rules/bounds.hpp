#pragma once

// What each use asks of a type: constraints, operators, copying, and the range of a literal.

#include "sema/rules/review.hpp"

namespace collet::sema {

bool is_blamed(const Review& review, Type type);
void blame(Review& review, Type type);
/// Whether a value of the type may be in that position.
void check_type(Review& review, Type type, Span span, Position position);
/// Of a field or an element.
void check_place_length(Review& review, const Expression& place);
void check_literal(Review& review, const Literal& literal);
/// `left op right`, which is of type `whole`; also for `op=`.
void check_operator(Review& review, BinaryOperator op, Type left, Type right, Type whole, Span span);
void check_operation(Review& review, const Operation& operation);
void check_counted_range(Review& review, const ForLoop& loop);
/// The type arguments of a call, or of a function as a value.
void check_instance(Review& review, const Function& function, std::span<const Type> arguments, Span span);
void check_task_options(Review& review, const Spawn& task);
void check_sent_values(Review& review, const Select& select);
void check_context_values(Review& review, const WithContext& block);

} // namespace collet::sema
