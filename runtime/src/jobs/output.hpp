// What the runtime itself writes.
#pragma once

#include "collet/detail/jobs/log.hpp"

#include <optional>
#include <string_view>

namespace collet::detail {

inline constexpr int failure_status = 1;
inline constexpr int usage_status = 2;
inline constexpr int panic_status = 101;
inline constexpr int deadlock_status = 102;

/// `text` ends in a line end.
void write_error(const String& text) noexcept;
/// Ends the process from any thread, after flushing its output; by its signal, if one has asked it to stop.
[[noreturn]] void abort_program(const String& text, int status) noexcept;

/// The lowest level that a value of `COLLET_LOG` admits; above `Error` for "off".
std::optional<LogLevel> parse_log_level(std::string_view text);

/// Logs, as the current task's, a failure that reaches no code.
void log_failure(const char* circumstance, const Error& failure);

/// The first step of a thread that is to end the process, as in `abort_program`. It stops being a worker, so
/// that its last words need nothing of the scheduler; and if another has begun already, it lets that one
/// speak.
void begin_abrupt_end() noexcept;

} // namespace collet::detail
