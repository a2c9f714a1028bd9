#pragma once

#include "driver/installation.hpp"

#include <string>
#include <string_view>

namespace collet::driver {

/// The page about a diagnostic code, or the list of codes if `code` is empty. Throws `Failure`.
std::string explain(std::string_view code, const Installation& installation);

} // namespace collet::driver
