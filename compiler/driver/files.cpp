#include "driver/files.hpp"

#include "base/limits.hpp"
#include "driver/failure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fcntl.h>
#include <random>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

FileContents read_path(const Path& path, std::size_t limit) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) return {"", last_error()};
  return read_descriptor(file.number(), limit);
}

Failure cannot_write(std::string_view what, std::error_code error) {
  return Failure::error("cannot-write", fmt::format("cannot write {}: {}", what, error.message()));
}

std::error_code write_path(const Path& path, std::string_view bytes, int flags, mode_t mode) {
  const int file = ::open(path.c_str(), O_WRONLY | O_CLOEXEC | flags, mode);
  if (file < 0) return last_error();
  const std::error_code error = write_descriptor(file, bytes);
  // A network file system may report a failed write only now.
  return ::close(file) != 0 && !error ? last_error() : error;
}

std::error_code replace_file(const Path& path, std::string_view bytes, mode_t mode) {
  const Path temporary =
      path.parent_path() / fmt::format(".collet-{}-{:x}", ::getpid(), std::random_device()());
  std::error_code error = write_path(temporary, bytes, O_CREAT | O_EXCL, mode);
  if (!error) fs::rename(temporary, path, error);
  if (error) ::unlink(temporary.c_str());
  return error;
}

} // namespace

Descriptor::~Descriptor() {
  if (is_open()) ::close(number_);
}

FileContents DiskReader::read(const std::string& path) { return read_path(path, limits::source_bytes + 1); }

std::vector<std::string> DiskReader::list(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); entry != fs::directory_iterator(); entry.increment(error))
    names.push_back(entry->path().filename());
  std::ranges::sort(names);
  return names;
}

std::error_code last_error() { return {errno, std::generic_category()}; }

FileContents read_descriptor(int descriptor, std::size_t limit) {
  struct stat status{};
  const auto expected = static_cast<std::size_t>(::fstat(descriptor, &status) == 0 ? status.st_size : 0);
  FileContents contents;
  std::size_t size = 0;
  while (size < limit) {
    if (size == contents.bytes.size())
      contents.bytes.resize(std::min(limit, std::max({expected + 1, size * 2, std::size_t{4096}})));
    const ssize_t count = ::read(descriptor, contents.bytes.data() + size, contents.bytes.size() - size);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return {"", last_error()};
    if (count > 0) size += static_cast<std::size_t>(count);
  }
  contents.bytes.resize(size);
  return contents;
}

std::error_code write_descriptor(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return last_error();
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return {};
}

void write_standard_error(std::string_view text) { static_cast<void>(write_descriptor(STDERR_FILENO, text)); }

std::vector<Path> files_under(const Path& folder) {
  std::vector<Path> files;
  std::error_code error;
  const std::size_t prefix = (folder / "").native().size();
  for (fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, error);
       entry != fs::recursive_directory_iterator(); entry.increment(error))
    if (entry->is_regular_file(error)) files.emplace_back(entry->path().native().substr(prefix));
  std::ranges::sort(files);
  return files;
}

std::string read_file(const Path& path, std::size_t limit) {
  FileContents contents = read_path(path, limit);
  if (contents.error)
    throw Failure::error("cannot-read",
                         fmt::format("cannot read `{}`: {}", path.string(), contents.error.message()));
  return std::move(contents.bytes);
}

void make_folders(const Path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw cannot_write(fmt::format("the folder `{}`", path.string()), error);
}

void write_standard_output(std::string_view text) {
  if (const std::error_code error = write_descriptor(STDOUT_FILENO, text))
    throw cannot_write("to standard output", error);
}

void write_file(const Path& path, std::string_view bytes, FileKind kind) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  const mode_t mode = kind == FileKind::program ? 0777 : 0666;
  // A link, a device or a pipe must stay what it is: think of /dev/stdout.
  const Path target = fs::is_symlink(path, error) ? fs::canonical(path, error) : path;
  if (target.empty() || (fs::exists(status) && !fs::is_regular_file(status)))
    error = write_path(path, bytes, O_CREAT | O_TRUNC, mode);
  else
    error = replace_file(target, bytes, mode);
  if (error) throw cannot_write(fmt::format("`{}`", path.string()), error);
}

} // namespace collet::driver
