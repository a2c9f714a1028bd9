#pragma once

#include <string_view>
#include <vector>

namespace collet {

/// The candidate that `name` most likely misspells, or an empty view if none is close.
std::string_view closest_name(std::string_view name, const std::vector<std::string_view>& candidates);

} // namespace collet
