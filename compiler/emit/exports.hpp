#pragma once

#include "emit/entry.hpp"

namespace collet::emit {

/// The functions that C++ calls. Sets `header` to the text that declares them.
Entry library_entry(Unit& unit, std::string& header);

} // namespace collet::emit
