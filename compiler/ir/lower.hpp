#pragma once

#include "base/diagnostic.hpp"
#include "ir/program.hpp"

#include <llvm/ADT/STLFunctionalExtras.h>

namespace collet::ir {

/// Whether a function's statements and locals outlast its inspection.
enum class Bodies : std::uint8_t { kept, dropped };

/// Lowers every function that checked without errors. Each goes to `inspect` with the bodies lifted out of
/// it: at once, while it is still in the processor's cache, unless its exits depend on later functions. The
/// result refers to `checked`.
Program lower(sema::Program& checked, Bodies bodies,
              llvm::function_ref<void(std::span<Function* const>)> inspect);

} // namespace collet::ir
