#pragma once

// The ends from which nothing can unwind: a crash, and a lack of memory.

#include "base/render.hpp"

#include <cstddef>

namespace collet::driver {

/// Call it first of all. It allocates nothing.
void watch_memory();

/// Call it at the start of the thread that compiles, whose stack has `stack_bytes`.
void watch_crashes(std::size_t stack_bytes);

/// From now on, such an end is reported in this form.
void report_fatal_errors_as(DiagnosticFormat format);

[[noreturn]] void exit_out_of_memory();

} // namespace collet::driver
