// A file of task events in Chrome's trace format, which Perfetto opens.
#pragma once

#include "jobs/executor.hpp"

#include <cstdio>
#include <mutex>
#include <string>
#include <string_view>

namespace collet::detail {

/// If another program is tracing to `path`, the process's id is added to the name. Null with `errno` set.
std::FILE* open_trace_file(const std::string& path);

/// Each task is a track, with a slice for its life and an instant for each event.
class Trace final : public Observer {
public:
  /// Takes over the file.
  Trace(std::FILE* file, bool simulated);

  void counted(Job& job, Counter counter) noexcept override;
  void changed(Job& job, TaskState state) noexcept override;
  void region_disposed(usize bytes) noexcept;

  /// Completes the file, and ignores later events. False if it could not be written.
  bool close() noexcept;

private:
  /// `arguments` is the inside of a JSON object.
  void write(std::string_view name, char phase, u64 task, std::string_view arguments = {});
  void created(Job& job);

  std::mutex mutex_;
  std::FILE* file_;
  const i64 start_;
  const bool simulated_;
  i64 time_ = 0;
};

} // namespace collet::detail
