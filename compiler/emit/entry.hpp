#pragma once

#include "emit/unit.hpp"

namespace collet::emit {

/// The code that joins the generated functions to the outside.
struct Entry {
  Code inner; ///< beside the generated functions, once they are declared
  Code outer; ///< at global scope
};

Entry program_entry(Unit& unit);
Entry test_entry(Unit& unit);

} // namespace collet::emit
