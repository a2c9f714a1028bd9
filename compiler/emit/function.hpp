#pragma once

#include "emit/unit.hpp"

namespace collet::emit {

/// Appends the instance's definition to `code`, and gives its signature.
std::string write_function(Unit& unit, const Instance& instance, Code& code);

} // namespace collet::emit
