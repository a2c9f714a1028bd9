// Starting a program.
#pragma once

#include "collet/detail/io/process.hpp"
#include "io/lifeline.hpp"

namespace collet::detail {

struct Launched {
  /// Also the id of its process group.
  pid_t id = 0;
  /// The reading ends of its standard output and standard error, non-blocking.
  Descriptor outputs[2];
  Lifeline lifeline;
};

/// The caller must reap the child, and then take it off the jobserver's count.
Result<Launched> launch(const Command& command);

} // namespace collet::detail
