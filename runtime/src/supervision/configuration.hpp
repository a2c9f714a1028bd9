// The `COLLET_*` variables that a program reads.
#pragma once

#include "collet/detail/scheduler/settings.hpp"
#include "collet/detail/values/result.hpp"

#include <string>

namespace collet::detail {

struct Configuration {
  Settings settings;
  bool prints_stats = false;
  /// Empty for no trace.
  std::string trace_path;
};

/// An empty variable counts as unset. The error names the variable, its value and what it may be.
Result<Configuration, String> read_configuration();

} // namespace collet::detail
