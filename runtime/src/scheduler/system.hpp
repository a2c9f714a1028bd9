// The few things that the scheduler asks of the operating system.
#pragma once

#include "collet/detail/values/base.hpp"

#include <algorithm>
#include <limits>
#include <pthread.h>

namespace collet::detail {

inline constexpr i64 microsecond = 1'000;
inline constexpr i64 millisecond = 1'000'000;
inline constexpr i64 second = 1'000'000'000;
inline constexpr usize mebibyte = usize{1} << 20U;
inline constexpr i64 never = std::numeric_limits<i64>::max();

i64 monotonic_time() noexcept;
/// The same clock as of the kernel's last tick, a few milliseconds ago at most. Several times cheaper.
i64 coarse_time() noexcept;
i64 calendar_time() noexcept;

/// The cores that this process may use, by its affinity and by the CPU quota that it had when first asked.
usize available_cores() noexcept;

/// The unmapped addresses below a stack, which catch its overflow.
constexpr usize stack_guard_bytes(usize stack_bytes) { return std::min(stack_bytes / 8, mebibyte); }
/// Only the pages of the stack that are touched take memory. False if the system refuses.
bool start_thread(pthread_t& thread, void* (*run)(void*), void* argument, usize stack_bytes) noexcept;

} // namespace collet::detail
