#pragma once

// No process that is started here outlives this one, however that ends.

#include "driver/arguments.hpp"
#include "driver/process_group.hpp"

#include <optional>

namespace collet::driver {

/// The absolute path of an executable, looked up in PATH unless `name` has a slash.
std::optional<Path> find_program(const std::string& name);

/// Runs a tool to its end, in `folder`, with no input. Throws `Interrupted`.
ProcessResult run_process(const Arguments& command, const Path& folder = ".");

/// Runs the tools, one for each core at a time. The result is that of one that failed, if any did.
ProcessResult run_processes(const std::vector<Arguments>& commands, const Path& folder);

/// Runs `program` with our streams, environment and terminal. `arguments[0]` is its name. Throws `Failure`.
ProcessResult run_in_foreground(const Path& program, Arguments arguments);

/// Becomes `program`, so that signals, input and the exit status are its own. `arguments[0]` is its name.
[[noreturn]] void replace_process(const Path& program, Arguments arguments);

} // namespace collet::driver
