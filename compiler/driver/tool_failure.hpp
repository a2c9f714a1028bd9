#pragma once

// Why a C++ compiler, a linker or the Clang helper failed.

#include "driver/failure.hpp"
#include "driver/process_group.hpp"

#include <initializer_list>

namespace collet::driver {

/// Whether the tool itself says one of `texts`, and does not just quote it from a source line.
bool mentions_any(const ProcessResult& result, std::initializer_list<std::string_view> texts);

/// Whether it stopped for a reason that is not in its input: memory, disk space or a signal.
bool is_fault_of_machine(const ProcessResult& result);

/// For a step in which the tool or the machine is at fault, and not the program or Collet.
Failure tool_failure(const Path& tool, std::string_view step, const ProcessResult& result);

/// The start of a tool's output, to show in a diagnostic.
std::string first_lines(const ProcessResult& result);

} // namespace collet::driver
