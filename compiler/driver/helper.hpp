#pragma once

// Running `collet-clang`, with its results cached. These functions throw `Failure`.

#include "driver/arguments.hpp"
#include "driver/installation.hpp"
#include "clang/protocol.hpp"

namespace collet::driver {

/// Reads the headers as a C++ compiler with `flags` would.
foreign::Reply read_headers(std::vector<foreign::WantedHeader> imports, const Arguments& flags,
                            const Installation& installation);

std::string format_cpp(const std::string& text, const Installation& installation);

} // namespace collet::driver
