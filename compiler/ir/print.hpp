#pragma once

#include "ir/program.hpp"

#include <string>

namespace collet::ir {

/// The program's own functions as text, for people and tests. Nothing reads it back.
std::string print(const Program& program);

} // namespace collet::ir
