#pragma once

#include "mono/program.hpp"

namespace collet::mono {

/// Some code applies these operations to values of this type.
struct Need {
  Type type;
  Operations operations;
};

/// Gives each struct and error type of `program` the operations that `needs` lead to, and no others.
void decide_operations(Program& program, std::vector<Need> needs);

} // namespace collet::mono
