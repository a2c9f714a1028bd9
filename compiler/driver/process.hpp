#pragma once

#include "driver/files.hpp"

#include <optional>
#include <string>
#include <vector>

namespace collet::driver {

/// A program's path and then its arguments. No shell ever sees them.
using Arguments = std::vector<std::string>;

inline Arguments operator+(Arguments left, const Arguments& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

struct ProcessResult {
  int status = 0;
  int signal = 0;     ///< what killed it, if anything did
  std::string output; ///< standard output and standard error together

  [[nodiscard]] bool succeeded() const { return status == 0 && signal == 0; }
};

/// The value of an environment variable; empty if it is not set.
std::string environment_variable(const char* name);

/// The absolute path of an executable, looked up in PATH unless `name` has a slash.
std::optional<Path> find_program(const std::string& name);

/// Runs a command to its end, in `folder`, with no input. A command that cannot start has status 127.
ProcessResult run_process(const Arguments& command, const Path& folder = ".");

/// Runs the commands, one for each core at a time. The result is that of one that failed, if any did.
ProcessResult run_processes(const std::vector<Arguments>& commands, const Path& folder);

/// Becomes `program`, so that signals, input and the exit status are its own. `arguments[0]` is its name.
[[noreturn]] void replace_process(const Path& program, const Arguments& arguments);

} // namespace collet::driver
