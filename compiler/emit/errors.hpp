#pragma once

// The descriptors of error types, and the functions that convert errors under `check`.

#include "emit/unit.hpp"

namespace collet::emit {

/// Whether `error`, an `rt::Error`, is of the type `member`. Empty if the program has no such error.
std::string error_test(Unit& unit, const std::string& error, Type member);
/// A new error of the type `member`. `fields` is a braced list.
std::string new_error(Unit& unit, Type member, const std::string& fields);
/// The descriptors of the send errors of a channel of `payload`.
const std::string& send_errors(Unit& unit, Type payload);

void write_descriptors(Unit& unit, Code& code);
void write_converters(Unit& unit, Code& code);

} // namespace collet::emit
