#pragma once

#include "driver/installation.hpp"

#include <string>
#include <vector>

namespace collet::driver {

/// A linker script that brings in `libraries`. A build system cannot know them before `emit` has run,
/// but it can pass this file to the linker like any library.
std::string link_script(const std::vector<std::string>& libraries, const Installation& installation);

} // namespace collet::driver
