#pragma once

#include "base/diagnostic.hpp"
#include "ir/program.hpp"

namespace collet::flow {

/// Reports each imported class that is lent to a task outside `unsafe`: its `const` methods may change it.
void check_foreign_loans(const ir::Program& program, Diagnostics& diagnostics);

/// Whether that check has anything to look for. It needs the bodies of all functions at once.
bool has_foreign_classes(const sema::Program& program);

} // namespace collet::flow
