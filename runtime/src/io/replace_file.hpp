// Giving a file new content in one step.
#pragma once

#include "io/open_file.hpp"

#include <optional>
#include <string_view>

namespace collet::detail {

/// Writes a new file and renames it over `path`; 0 or the error number. No answer means that the old file
/// must be written in place, because a new one could not stand in for it.
std::optional<int> replace_file(const char* path, std::string_view bytes);

/// Opens `file` and writes it in place; 0 or the error number. A lack of room is found before the old content
/// is touched, as far as the file system can tell.
int overwrite(OpenFile& file, const char* path, std::string_view bytes);

} // namespace collet::detail
