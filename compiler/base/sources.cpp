#include "base/sources.hpp"

#include "base/unicode.hpp"

#include <algorithm>
#include <utility>

namespace collet {

std::string_view SourceFile::line(std::uint32_t number) const {
  const std::size_t first = line_starts[number - 1];
  const std::size_t last = number < line_starts.size() ? line_starts[number] - 1 : text.size();
  return std::string_view(text).substr(first, last - first);
}

const SourceFile& Sources::add(std::string path, std::string name, std::string text) {
  const std::uint32_t begin = end();
  SourceFile& file = files_.emplace_back();
  file.path = std::move(path);
  file.name = std::move(name);
  file.text = std::move(text);
  file.begin = begin;
  file.line_starts.push_back(0);
  const std::string_view bytes = file.text;
  for (std::size_t end = bytes.find('\n'); end != std::string_view::npos; end = bytes.find('\n', end + 1))
    file.line_starts.push_back(static_cast<std::uint32_t>(end + 1));
  for (std::size_t offset = ascii_prefix(bytes); offset < bytes.size(); ++offset)
    if (is_continuation_byte(bytes[offset]))
      file.continuation_bytes.push_back(static_cast<std::uint32_t>(offset));
  return file;
}

std::uint32_t Sources::end() const {
  if (files_.empty()) return base_ != nullptr ? base_->end() : 1;
  // The gap keeps a span at the end of one file out of the next.
  return files_.back().begin + static_cast<std::uint32_t>(files_.back().text.size()) + 2;
}

const SourceFile* Sources::file_at(std::uint32_t offset) const {
  const auto after = std::partition_point(files_.begin(), files_.end(),
                                          [&](const SourceFile& file) { return file.begin <= offset; });
  if (after != files_.begin()) return &*std::prev(after);
  return base_ != nullptr ? base_->file_at(offset) : nullptr;
}

Position Sources::position(std::uint32_t offset) const {
  const SourceFile* file = file_at(offset);
  if (file == nullptr) return {};
  const std::uint32_t local = std::min(offset - file->begin, static_cast<std::uint32_t>(file->text.size()));
  const auto next_line = std::upper_bound(file->line_starts.begin(), file->line_starts.end(), local);
  const std::uint32_t line_start = *std::prev(next_line);
  const auto& extra = file->continuation_bytes;
  const auto extra_count = std::lower_bound(extra.begin(), extra.end(), local) -
                           std::lower_bound(extra.begin(), extra.end(), line_start);
  return {file, static_cast<std::uint32_t>(next_line - file->line_starts.begin()),
          local - line_start - static_cast<std::uint32_t>(extra_count) + 1};
}

std::string_view Sources::text(Span span) const {
  const SourceFile* file = file_at(span.begin);
  if (file == nullptr || span.end < span.begin || span.begin - file->begin > file->text.size()) return {};
  return std::string_view(file->text).substr(span.begin - file->begin, span.end - span.begin);
}

} // namespace collet
