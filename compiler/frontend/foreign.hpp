#pragma once

#include "frontend/modules.hpp"

namespace collet::frontend {

/// Gives each `import c` and `import cpp` of the loaded modules a module to import from.
///
/// All their declarations live in one module, so that a type is the same wherever it is imported. Each import
/// gets a small module that passes its own names on.
void load_foreign_imports(Modules& modules, const ModuleRequest& request, SourceReader& reader,
                          Sources& sources, Arena& arena, Diagnostics& diagnostics);

/// Reports the imports whose header a library's own, called `name`, would hide from the C++ compiler.
void check_header_name(const Modules& modules, std::string_view name, Diagnostics& diagnostics);

} // namespace collet::frontend
