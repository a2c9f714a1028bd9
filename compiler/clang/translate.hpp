#pragma once

#include "clang/protocol.hpp"

namespace collet::foreign {

/// Reads the headers, and writes the module and the shims. The shims are compiled here once, so that a
/// program that uses them compiles too.
Reply translate(const Request& request);

} // namespace collet::foreign
