#pragma once

#include "collet/detail/values/base.hpp"

#include <atomic>

namespace collet::detail {

/// What the setters of hooks.hpp stored. Null until then.
struct InstalledHooks {
  std::atomic<Error (*)(Error)> new_error;
  std::atomic<void (*)(const Error&)> finalizer_failure;
  std::atomic<void (*)(usize)> region_disposal;
  std::atomic<void (*)()> out_of_memory;
};

extern constinit InstalledHooks installed_hooks;

} // namespace collet::detail
