#include "collet/detail/io/file.hpp"

#include "io/path.hpp"
#include "io/read_buffer.hpp"

#include <atomic>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::detail {

/// Writes go straight to the system, so that their errors are reported where they happen.
struct OpenFile {
  Descriptor descriptor;
  String path;
  /// Held for the whole of an operation, since tasks may share a file through `borrow`.
  std::mutex mutex{};
  ReadBuffer input{};

  Attempt attempt(std::string_view action) const { return {action, as_text(path)}; }
  ssize_t fill() {
    const Blocking blocking;
    return input.fill(descriptor.get());
  }
};

void destroy_owned(OpenFile* file) noexcept { delete file; }

namespace {

constexpr mode_t everyone_may_write = 0666;

ssize_t open_path(const char* path, int flags, mode_t mode = everyone_may_write) {
  return system_call([&] { return ::open(path, flags | O_CLOEXEC | O_NOCTTY, mode); });
}

int write_and_close(Descriptor descriptor, std::string_view bytes) {
  const int error = write_fully(descriptor.get(), bytes);
  return error != 0 ? error : descriptor.close();
}

std::string temporary_beside(std::string_view path) {
  static std::atomic<u64> serial{0};
  return std::string(path.substr(0, path.rfind('/') + 1)) + ".collet-" + std::to_string(getpid()) + "-" +
         std::to_string(serial++);
}

/// Writes a new file and renames it over `path`. No answer means that the old file must be written in place,
/// because a new one could not stand in for it.
std::optional<int> replace_file(const char* path, std::string_view bytes) {
  struct stat old{};
  const bool exists = lstat(path, &old) == 0;
  if (exists && (!S_ISREG(old.st_mode) || old.st_nlink != 1 || access(path, W_OK) != 0)) return std::nullopt;
  const std::string temporary = temporary_beside(path);
  const ssize_t opened =
      open_path(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL, exists ? 0 : everyone_may_write);
  if (opened == -ENOSPC || opened == -EDQUOT) return -opened;
  if (opened < 0) return std::nullopt;
  Descriptor descriptor(static_cast<int>(opened));
  std::optional<int> error;
  if (!exists ||
      (fchown(descriptor.get(), old.st_uid, old.st_gid) == 0 && fchmod(descriptor.get(), old.st_mode) == 0))
    error = write_and_close(std::move(descriptor), bytes);
  if (error == 0 && ::rename(temporary.c_str(), path) != 0) error = std::nullopt;
  if (error != 0) unlink(temporary.c_str());
  return error;
}

} // namespace

Result<File> File::open_with(const String& path, int flags) {
  const char* action = (flags & O_TRUNC) != 0 ? "create" : "open";
  return with_path(action, path, [&](const char* c_path, const Attempt& attempt) -> Result<File> {
    const ssize_t opened = open_path(c_path, flags);
    if (opened < 0) return attempt.failure(opened);
    File file;
    file.file_ = Owner(new OpenFile{Descriptor(static_cast<int>(opened)), path});
    return Result<File>::ok(std::move(file));
  });
}

Result<File> File::open(const String& path) { return open_with(path, O_RDONLY); }
Result<File> File::create(const String& path) { return open_with(path, O_WRONLY | O_CREAT | O_TRUNC); }
Result<File> File::append(const String& path) { return open_with(path, O_WRONLY | O_CREAT | O_APPEND); }

Result<Unit> File::close(File file) {
  const Blocking blocking;
  return file.file_->attempt("close").outcome(file.file_->descriptor.close());
}

Result<Unit> File::write(View<const u8> bytes) const {
  const Blocking blocking;
  const std::scoped_lock guard(file_->mutex);
  return file_->attempt("write").outcome(write_fully(file_->descriptor.get(), as_text(bytes)));
}

Result<usize> File::read(View<u8> buffer) const {
  const auto guard = lock_patiently(file_->mutex);
  if (file_->input.is_empty() && buffer.len() != 0)
    if (const ssize_t count = file_->fill(); count < 0) return file_->attempt("read").failure(count);
  return Result<usize>::ok(file_->input.take(buffer));
}

Result<Maybe<String>> File::read_line() const {
  const auto guard = lock_patiently(file_->mutex);
  const Attempt attempt = file_->attempt("read");
  for (bool at_end = false;;) {
    if (auto line = file_->input.take_line(local_line_limit, at_end, attempt)) return std::move(*line);
    const ssize_t count = file_->fill();
    if (count < 0) return attempt.failure(count);
    at_end = count == 0;
  }
}

Result<Vec<u8>> File::read_all() const {
  const Blocking blocking;
  const std::scoped_lock guard(file_->mutex);
  Vec<u8> bytes;
  for (;;) {
    bytes.extend(as_bytes(file_->input.bytes()));
    file_->input.clear();
    const ssize_t count = file_->fill();
    if (count < 0) return file_->attempt("read").failure(count);
    if (count == 0) return Result<Vec<u8>>::ok(std::move(bytes));
  }
}

Result<Unit> File::seek(usize position) const {
  const auto guard = lock_patiently(file_->mutex);
  if (lseek(file_->descriptor.get(), static_cast<off_t>(position), SEEK_SET) < 0)
    return file_->attempt("seek in").failure(errno);
  file_->input.clear();
  return {};
}

Result<Unit> File::sync() const {
  const Blocking blocking;
  return file_->attempt("sync").outcome(system_call([&] { return fsync(file_->descriptor.get()); }));
}

Result<Vec<u8>> read_file(const String& path) {
  const Blocking blocking;
  const Result<File> file = File::open(path);
  if (!file.is_ok()) return fail(file.error);
  return file.value.read_all();
}

Result<String> read_text_file(const String& path) {
  const Result<Vec<u8>> bytes = read_file(path);
  if (!bytes.is_ok()) return fail(bytes.error);
  const usize valid = valid_utf8_prefix(bytes.value.data(), bytes.value.len());
  if (valid != bytes.value.len())
    return Attempt{"read", as_text(path)}.failure(IoErrorKind::InvalidData,
                                                  "the text is not UTF-8 at byte " + std::to_string(valid));
  return Result<String>::ok(String::from_bytes(bytes.value.data(), valid));
}

Result<Unit> write_file(const String& path, View<const u8> bytes) {
  return with_path("write", path, [&](const char* c_path, const Attempt& attempt) -> Result<Unit> {
    if (const std::optional<int> error = replace_file(c_path, as_text(bytes))) return attempt.outcome(*error);
    const ssize_t opened = open_path(c_path, O_WRONLY | O_CREAT | O_TRUNC);
    if (opened < 0) return attempt.failure(opened);
    return attempt.outcome(write_and_close(Descriptor(static_cast<int>(opened)), as_text(bytes)));
  });
}

} // namespace collet::detail
