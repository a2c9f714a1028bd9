// Starts a program as `posix_spawnp` does, but ties its lifeline before it runs, which that has no way to do.
#pragma once

#include "io/lifeline.hpp"

#include <optional>
#include <string>
#include <vector>

namespace collet::detail {

/// The child gets a group of its own, no blocked signals, and the usual fate on SIGPIPE and SIGTERM.
struct SpawnPlan {
  /// With equal numbers, it keeps the descriptor open across exec.
  struct Passing {
    int ours;
    int theirs;
  };

  /// Not empty. The first is searched for in this process's `PATH`.
  std::vector<std::string> arguments;
  std::vector<std::string> environment;
  std::optional<std::string> directory;
  std::vector<Passing> descriptors;
};

/// The child's id, or minus the error number.
pid_t spawn_process(const SpawnPlan& plan, const Lifeline& lifeline);

} // namespace collet::detail
