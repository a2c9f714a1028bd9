#pragma once

// What an exported signature may hold.

#include "ir/program.hpp"

namespace collet::emit {

/// The C++ namespace of a library, such as `a::b`.
std::string export_namespace(const sema::Program& program);

/// Whether C++ must hand the function a `collet::Runtime`.
bool needs_runtime(const ir::Function& function);

/// Whether the header defines a struct or an enum for the type.
bool is_mirrored(sema::Type type, const sema::Prelude& prelude);

/// Whether it is a union without fields, which is an `enum class` there.
bool is_enum(sema::Type type);

} // namespace collet::emit
