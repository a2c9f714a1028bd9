#pragma once

#include <string>
#include <system_error>
#include <vector>

namespace collet::frontend {

struct FileContents {
  std::string bytes;
  std::error_code error;
};

/// Where a compilation gets its files: the disk, or memory for an editor or a fuzzer.
class SourceReader {
public:
  virtual ~SourceReader() = default;

  /// May stop after `limits::source_bytes + 1` bytes.
  virtual FileContents read(const std::string& path) = 0;
  /// The names in a folder, sorted; none if it cannot be read.
  virtual std::vector<std::string> list(const std::string& folder) = 0;
};

} // namespace collet::frontend
