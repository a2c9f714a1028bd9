#pragma once

#include "collet/detail/io.hpp"
#include "io/system.hpp"
#include "support/concurrently.hpp"

#include <filesystem>
#include <unistd.h>

namespace collet::detail {

/// "ok", or the kind of an `IoError` or `NetError`.
template <class T> std::string kind_of(const Result<T>& result) {
  const Error& error = result.error;
  if (error.is<errors::IoError>()) return name_of(error.as<errors::IoError>().kind);
  if (error.is<errors::NetError>()) return name_of(error.as<errors::NetError>().kind);
  return error ? shown(error) : "ok";
}

inline std::string line_of(const Result<Maybe<String>>& line) {
  if (!line.is_ok()) return "<" + kind_of(line) + ">";
  return line.value.is_some() ? text_of(line.value.value) : "<end>";
}

inline void on_each_scheduler(Async<Unit> (*body)()) {
  for (const SchedulerKind kind : {SchedulerKind::sim, SchedulerKind::single, SchedulerKind::threads})
    run_task(kind, body);
}

class TemporaryDirectory {
public:
  TemporaryDirectory() : path_(std::filesystem::temp_directory_path() / "collet-test-XXXXXX") {
    EXPECT_NE(mkdtemp(path_.data()), nullptr);
  }
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory() { std::filesystem::remove_all(path_); }

  std::string path(const std::string& name) const { return path_ + "/" + name; }
  String operator/(const std::string& name) const { return string_of(path(name)); }

private:
  std::string path_;
};

} // namespace collet::detail
