// What concerns the whole process rather than one runtime.
#pragma once

namespace collet::detail {

/// Says that the process is a Collet program, not one that embeds the runtime. Opens closed standard streams.
void take_over_process() noexcept;
/// Whether the runtime may handle signals and end the process.
bool owns_process() noexcept;

/// Undoes what would outlive the process. It may run in a signal handler.
using AbruptExitHook = void (*)() noexcept;
void set_abrupt_exit_hook(AbruptExitHook hook) noexcept;
/// Call it just before the process ends without running its tasks' cleanup.
void run_abrupt_exit_hook() noexcept;

} // namespace collet::detail
