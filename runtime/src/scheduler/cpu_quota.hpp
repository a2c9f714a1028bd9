// The share of processor time that this process's control groups allow, as a container's limit sets it.
#pragma once

#include "collet/detail/values/base.hpp"

#include <optional>
#include <string_view>

namespace collet::detail {

/// The tightest quota of the process's group and those above it, in cores and rounded up, for either version
/// of cgroups. The arguments are the texts of /proc/self/cgroup and /proc/self/mountinfo.
std::optional<usize> cpu_quota(std::string_view memberships, std::string_view mounts);

} // namespace collet::detail
