#pragma once

#include <span>
#include <string>

namespace collet::driver {

/// Does what the arguments after the program's name ask, and gives the exit status.
/// The caller is to exit next: the compiler's data is left for the system to reclaim.
int execute(std::span<const std::string> arguments);

} // namespace collet::driver
