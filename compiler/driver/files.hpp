#pragma once

#include "frontend/source_reader.hpp"

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace collet::driver {

using frontend::FileContents;
using Path = std::filesystem::path;

/// Owns a file descriptor, and so any lock on it.
class Descriptor {
public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }

private:
  int number_;
};

class DiskReader final : public frontend::SourceReader {
public:
  FileContents read(const std::string& path) override;
  std::vector<std::string> list(const std::string& folder) override;
};

/// The value of `errno`.
std::error_code last_error();

/// Reads to the end, or until it has `limit` bytes.
FileContents read_descriptor(int descriptor, std::size_t limit = std::string::npos);
[[nodiscard]] std::error_code write_descriptor(int descriptor, std::string_view bytes);
/// A failure is ignored: there is nowhere left to report it.
void write_standard_error(std::string_view text);

/// The files under `folder`, at any depth, relative to it and sorted.
std::vector<Path> files_under(const Path& folder);

// The functions below throw `Failure`.

std::string read_file(const Path& path, std::size_t limit = std::string::npos);
void make_folders(const Path& path);
void write_standard_output(std::string_view text);

enum class FileKind : bool { data, program };
/// Afterwards `path` holds all of `bytes`, or is as it was.
void write_file(const Path& path, std::string_view bytes, FileKind kind = FileKind::data);

} // namespace collet::driver
