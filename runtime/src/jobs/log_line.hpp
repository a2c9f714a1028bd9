// What keeps a log line from being lost with its listener.
#pragma once

#include "collet/detail/jobs/spin_lock.hpp"
#include "collet/detail/values/string.hpp"

#include <memory>

namespace collet::detail {

/// Every listener that queues a `Log` event holds its line. The last to let go writes it to standard error,
/// unless one of them has delivered the event.
class LogLine {
public:
  explicit LogLine(String text) : text_(std::move(text)) {}
  LogLine(const LogLine&) = delete;
  LogLine& operator=(const LogLine&) = delete;
  ~LogLine();

  /// The count of holders orders this before the destructor.
  void note_delivery() { delivered_.store(true, Order::relaxed); }

private:
  String text_;
  AtomicCell<bool> delivered_;
};

/// Null for any other event, and for a level that is not written.
using HeldLogLine = std::shared_ptr<LogLine>;

} // namespace collet::detail
