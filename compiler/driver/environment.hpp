#pragma once

// What the environment of this process means for it, and for the tools that it runs.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace collet::driver {

/// The value of an environment variable; empty if it is not set.
std::string environment_variable(const char* name);

/// The folders that a variable such as CPATH lists, made absolute.
std::vector<std::string> search_path(const char* name);

/// All variables for a tool, as `NAME=VALUE`. They mean the same in any folder, and its messages are in
/// English.
std::vector<std::string> tool_environment();

/// Those of them that change what a C++ compiler or a linker makes.
std::vector<std::string> decisive_environment();

/// How many bytes this process, and each child, may map: `ulimit -v` or `ulimit -d`. It allocates nothing.
std::optional<std::size_t> memory_limit();

} // namespace collet::driver
