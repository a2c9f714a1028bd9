// Standard output and error, for the program and for the runtime's own words. Any thread may call these.
// The text of one call, with its ending, is never mixed with another's.
#pragma once

#include <string_view>

namespace collet::detail {

/// Ends a program, but not a host, whose standard output cannot be written.
void write_standard_output(std::string_view text, std::string_view ending) noexcept;
/// Flushes standard output first.
void write_standard_error(std::string_view text, std::string_view ending) noexcept;
/// Past every buffer and lock, so a signal handler may call it.
void write_error_directly(std::string_view text) noexcept;

/// Flushes what was printed here. Cheap if there is nothing.
void flush_output() noexcept;
/// The same, but it leaves a stalled stream to the flusher's thread. For a worker that has timers to watch.
void flush_output_unless_stalled() noexcept;
/// Flushes what foreign code printed too.
void flush_all_output() noexcept;
/// For a signal handler that ends the process: flushes if that needs no wait.
void salvage_output() noexcept;
/// For the end of a program: flushes, and gives the readers their time to take any backlog.
void finish_output() noexcept;
/// Joins the thread that flushes. The next print starts another.
void dismiss_flusher() noexcept;

} // namespace collet::detail
