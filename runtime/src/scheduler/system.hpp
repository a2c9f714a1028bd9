// The few things that the scheduler asks of the operating system.
#pragma once

#include "collet/detail/values/base.hpp"

#include <limits>
#include <pthread.h>

namespace collet::detail {

inline constexpr i64 microsecond = 1'000;
inline constexpr i64 millisecond = 1'000'000;
inline constexpr i64 second = 1'000'000'000;
inline constexpr i64 never = std::numeric_limits<i64>::max();

i64 monotonic_time() noexcept;
/// The same clock as of the kernel's last tick, a few milliseconds ago at most. Several times cheaper.
i64 coarse_time() noexcept;
i64 calendar_time() noexcept;

/// The cores that this process may use.
usize available_cores() noexcept;

/// Starts a thread with a stack that is large enough for deep recursion. False if the system refuses.
bool start_thread(pthread_t& thread, void* (*run)(void*), void* argument) noexcept;

} // namespace collet::detail
