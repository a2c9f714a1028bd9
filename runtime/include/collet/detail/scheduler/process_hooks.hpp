// What concerns the whole process rather than one runtime.
#pragma once

namespace collet::detail {

/// Says that the process is a Collet program, not one that embeds the runtime. Opens closed standard streams,
/// and makes sure that children can be waited for.
void take_over_process() noexcept;
/// Whether the runtime may handle signals and end the process.
bool owns_process() noexcept;
/// For the signals that a program would otherwise handle, and SIGCHLD.
bool was_started_ignoring(int signal) noexcept;

/// The signal that asked the program to stop, or 0.
int stop_signal() noexcept;
/// False if there was one already.
bool note_stop_signal(int signal) noexcept;

/// Undoes what would outlive the process. It may run in a signal handler, and more than once.
using AbruptExitHook = void (*)() noexcept;
void set_abrupt_exit_hook(AbruptExitHook hook) noexcept;
/// Call it just before the process ends without running its tasks' cleanup.
void run_abrupt_exit_hook() noexcept;

/// A shell reports a death by signal N as the status 128 + N.
inline constexpr int signal_status_base = 128;
/// Runs the hook, and ends the process as the signal would. A signal handler may call it.
[[noreturn]] void die_by_signal(int signal) noexcept;

} // namespace collet::detail
