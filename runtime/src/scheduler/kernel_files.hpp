// Reading the small text files under /proc and /sys.
#pragma once

#include "collet/detail/values/base.hpp"

#include <string>
#include <string_view>

namespace collet::detail {

/// "" if it cannot be read.
std::string read_kernel_file(const std::string& path);
/// Removes the text up to the first separator, and the separator.
std::string_view take_field(std::string_view& text, char separator);
/// 0 if there is none.
i64 leading_number(std::string_view text);

} // namespace collet::detail
