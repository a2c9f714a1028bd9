// The job options in the variable `MAKEFLAGS`.
#pragma once

#include "collet/detail/values/base.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace collet::detail {

/// A named pipe, or else two inherited descriptors.
struct JobserverAddress {
  std::string fifo;
  int read = -1;
  int write = -1;
};

std::optional<JobserverAddress> find_jobserver(std::string_view makeflags);
/// The number after `-j`, if there is one.
std::optional<usize> find_job_limit(std::string_view makeflags);
/// `makeflags` with `options` in place of its own job options.
std::string with_job_options(std::string_view makeflags, std::string_view options);

} // namespace collet::detail
