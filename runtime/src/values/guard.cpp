#include "collet/detail/values/guard.hpp"

#include "collet/detail/values/format.hpp"
#include "installed_hooks.hpp"

#include <cstdio>

namespace collet::detail {

void report_finalizer_failure(const Error& failure) noexcept {
  if (auto* hook = installed_hooks.finalizer_failure.load(std::memory_order_acquire)) return hook(failure);
  const String line = format("error: a guard's finalizer failed: {}\n", failure.describe());
  [[maybe_unused]] const usize written = std::fwrite(line.data(), 1, line.len(), stderr);
}

} // namespace collet::detail
