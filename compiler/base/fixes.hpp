#pragma once

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

#include <string>

namespace collet {

/// The lines that a fix touches, as they read after it. Text far from any edit is left out.
std::string preview(const Fix& fix, const Sources& sources);

} // namespace collet
