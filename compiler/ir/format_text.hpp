#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace collet::ir {

/// In fmt's syntax an alignment overrules the `0` flag, but fmt 9 pads `{:<08}` with zeros all the same.
/// Gives a valid format string without such flags, if it has any.
std::optional<std::string> without_overruled_zeros(std::string_view text);

} // namespace collet::ir
