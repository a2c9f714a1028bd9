#pragma once

#include "driver/installation.hpp"
#include "driver/toolchain.hpp"

namespace collet::driver {

/// The library that every program links.
inline constexpr std::string_view core_library = "collet_runtime";

/// Whether a name that a program links is a part of Collet's runtime, such as `collet_http`.
bool is_runtime_library(std::string_view name);

/// The file of a runtime library in `folder`.
Path archive_in(const Path& folder, std::string_view name);

/// The linker's argument for the very fmt that the runtime was built with, whatever else is on its paths.
std::string fmt_library();

/// Compiles a runtime library from its sources with the toolchain's instrumentation, unless the cache has it.
CacheEntry build_runtime_library(std::string_view name, const Toolchain& toolchain,
                                 const Installation& installation, const Cache& cache);

} // namespace collet::driver
