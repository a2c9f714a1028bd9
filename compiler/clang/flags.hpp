#pragma once

#include <string>
#include <vector>

namespace collet::foreign {

/// Those words of a C++ compiler's command with which this Clang can read headers. The rest name the compiler
/// or its files, choose its outputs or warnings, or are known only to another compiler.
std::vector<std::string> usable_flags(const std::vector<std::string>& command);

} // namespace collet::foreign
