#pragma once

#include "base/arena.hpp"
#include "base/diagnostic.hpp"
#include "base/sources.hpp"
#include "syntax/concrete.hpp"

namespace collet::syntax {

/// Parses a whole file, recovering from errors. The tree refers to `source` and lives in `arena`.
const File& parse(const SourceFile& source, Arena& arena, Diagnostics& diagnostics);

/// The same, and also the tree that loses nothing of the text.
ConcreteTree parse_concrete(const SourceFile& source, Arena& arena, Diagnostics& diagnostics);

} // namespace collet::syntax
