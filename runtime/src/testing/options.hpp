// What `collet test` asks of a test build.
#pragma once

#include "collet/detail/values/base.hpp"

#include <optional>
#include <span>
#include <string>

namespace collet::detail::testing {

struct Options {
  /// A test runs if its name holds this.
  std::string filter;
  /// The start of the command that replays a test of this file.
  std::string command = "collet test FILE";
  /// If not empty, the file that gets five fields for each test, each ended by a NUL: its name, its site,
  /// its seconds, the report of its failure (empty if it passed) and its output.
  std::string results;
  u64 schedules = 1;
  u64 seed = 0;
  u64 max_steps = 10'000'000;
  u64 timeout_seconds = 10;
  u64 cancel_points = 0;
  u64 show_output = 0;
  /// Not one for each core, so that a seed means the same on every machine.
  u64 job_slots = 4;
};

/// Nothing if an argument is not a known `NAME=VALUE`.
std::optional<Options> read_options(std::span<char* const> arguments);

} // namespace collet::detail::testing
