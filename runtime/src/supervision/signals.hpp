// The signal handlers of a whole program. An embedded runtime has none.
#pragma once

#include "scheduler/doorbell.hpp"

namespace collet::detail {

inline constexpr u32 interrupt_news = 1U << 1;
inline constexpr u32 terminate_news = 1U << 2;
inline constexpr u32 quit_news = 1U << 3;

/// SIGINT, SIGTERM and SIGQUIT ring the doorbell, which must never go away. After one of the first two,
/// another kills the process.
void forward_signals(Doorbell& doorbell);

/// From now on, overflowing a guarded stack ends the program with a message.
void catch_stack_overflows();
/// The same for running out of memory, wherever that happens.
void catch_failed_allocations();
/// For the start and the end of each thread that runs the program's code.
void guard_this_stack();
void unguard_this_stack();

} // namespace collet::detail
