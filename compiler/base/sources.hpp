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
  std::vector<std::uint32_t> line_starts;        ///< offsets into `text`
  std::vector<std::uint32_t> continuation_bytes; ///< likewise; they make a column cheap on a very long line

  /// The text of a line, counted from 1, without its line end.
  [[nodiscard]] std::string_view line(std::uint32_t number) const;
};

/// Lines and columns count from 1; a column counts characters.
struct Position {
  const SourceFile* file = nullptr;
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

class Sources {
public:
  Sources() = default;
  /// Its files come after those of `base`, which is optional, gets no more, and outlives it.
  explicit Sources(const Sources* base) : base_(base) {}

  /// `text` is already decoded.
  const SourceFile& add(std::string path, std::string name, std::string text);

  /// The offset just past a file's text belongs to that file. Offset 0 gives a position with no file.
  [[nodiscard]] Position position(std::uint32_t offset) const;
  [[nodiscard]] std::string_view text(Span span) const;
  /// Without those of its base.
  [[nodiscard]] const std::deque<SourceFile>& files() const { return files_; }
  /// The offset at which the next file would begin.
  [[nodiscard]] std::uint32_t end() const;

private:
  [[nodiscard]] const SourceFile* file_at(std::uint32_t offset) const;

  const Sources* base_ = nullptr;
  std::deque<SourceFile> files_;
};

} // namespace collet
