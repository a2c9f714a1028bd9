// Log lines.
#pragma once

#include "collet/detail/values/string.hpp"

namespace collet::detail {

enum class LogLevel : u8 { Debug, Info, Warn, Error };
const char* name_of(const LogLevel& level);

/// Queues a `Log` event for the current task's listeners. If none of them takes it to its end, and
/// `COLLET_LOG` admits the level, it writes a line with the task's name and context to standard error.
void log(const LogLevel& level, const String& message);

} // namespace collet::detail
