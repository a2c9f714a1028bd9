#pragma once

#include "base/span.hpp"

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace collet {

struct SourceFile {
  std::string path; ///< as the user would type it; for diagnostics
  std::string name; ///< relative to the entry file's folder, or `std/…`; for generated code
  std::string text; ///< UTF-8 with LF line ends
  std::uint32_t begin = 0;
  std::vector<std::uint32_t> line_starts;
};

/// Lines and columns count from 1; a column counts characters.
struct Position {
  const SourceFile* file = nullptr;
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

class Sources {
public:
  /// `text` is already decoded.
  const SourceFile& add(std::string path, std::string name, std::string text);

  [[nodiscard]] Position position(std::uint32_t offset) const;
  [[nodiscard]] std::string_view text(Span span) const;
  [[nodiscard]] const std::deque<SourceFile>& files() const { return files_; }

private:
  std::deque<SourceFile> files_;
};

} // namespace collet
