#pragma once

#include "mono/program.hpp"

namespace collet::mono {

/// One line for each entity: its name, its owner, what it is, and what was decided about it.
std::string print(const Program& program);

} // namespace collet::mono
