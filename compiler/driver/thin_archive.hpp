// A thin archive only names its members, and linkers leave them out of their lists of inputs.
#pragma once

#include <string>
#include <vector>

namespace collet::driver {

/// The absolute paths of the members, or none if the file is not a thin archive.
std::vector<std::string> thin_archive_members(const std::string& path);

} // namespace collet::driver
