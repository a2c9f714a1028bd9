#pragma once

#include "collet/detail/scheduler/services.hpp"
#include "io/attempt.hpp"
#include "io/system.hpp"
#include "values/system_text.hpp"

#include <string>

namespace collet::detail {

/// Runs `operation(c_path, attempt)` where it may block. A path that holds a NUL would name another file
/// to the system, so it is refused.
template <class Operation>
auto with_path(std::string_view action, const String& path, Operation operation)
    -> decltype(operation("", Attempt{})) {
  const Attempt attempt{action, as_text(path)};
  if (holds_nul(path)) return attempt.failure(IoErrorKind::InvalidInput, "the path holds a NUL character");
  const Blocking blocking;
  return operation(to_system_text(path).c_str(), attempt);
}

} // namespace collet::detail
