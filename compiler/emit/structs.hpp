#pragma once

#include "emit/unit.hpp"

namespace collet::emit {

/// Declares every struct, then defines each, with its operations, after those that it holds by value.
void write_structs(Unit& unit, Code& code);

} // namespace collet::emit
