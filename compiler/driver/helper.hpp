#pragma once

// Running `collet-clang`, with its results cached. These functions throw `Failure`.

#include "driver/installation.hpp"
#include "driver/options.hpp"
#include "clang/protocol.hpp"

namespace collet::driver {

/// Headers are looked for in `entry_folder`, then as `options` says, then on the system.
foreign::Reply read_headers(std::vector<foreign::WantedHeader> imports, const Path& entry_folder,
                            const BuildOptions& options, const Installation& installation);

std::string format_cpp(const std::string& text, const Installation& installation);

} // namespace collet::driver
