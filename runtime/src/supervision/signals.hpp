// The signal handlers of a whole program. An embedded runtime has none.
#pragma once

#include "scheduler/doorbell.hpp"

namespace collet::detail {

inline constexpr u32 stop_news = 1U << 1;
inline constexpr u32 quit_news = 1U << 2;

/// SIGINT, SIGTERM, SIGHUP and SIGQUIT ring the doorbell, which must never go away; those that were inherited
/// as ignored stay so. The first three set `stop_signal`, and the process dies by that when it exits.
void forward_signals(Doorbell& doorbell);
/// The longest that the thread which waits for that news may sleep.
i64 longest_wait_for_signals();

/// A failed write is an error and no signal. Each signal that would end the process still does, but first
/// its children are killed, its job slots are returned, and its output is flushed.
void catch_fatal_signals();
/// The same for one signal, even if it is ignored.
void treat_as_fatal(int signal);

} // namespace collet::detail
