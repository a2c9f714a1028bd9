#include "collet/detail/io/file.hpp"

#include "collet/detail/jobs/wait.hpp"
#include "io/open_file.hpp"
#include "io/path.hpp"
#include "io/replace_file.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace collet::detail {

void destroy_owned(OpenFile* file) noexcept { delete file; }

Result<File> File::open_with(const String& path, int flags) {
  const char* action = (flags & O_TRUNC) != 0 ? "create" : "open";
  return with_path(action, path, [&](const char* c_path, const Attempt& attempt) -> Result<File> {
    File file;
    file.file_ = Owner(new OpenFile{path});
    if (const int error = file.file_->open(c_path, flags)) return attempt.failure(error);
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
  const auto guard = file_->lock();
  return file_->attempt("write").outcome(guard ? file_->write(as_text(bytes)) : ECANCELED);
}

Result<usize> File::read(View<u8> buffer) const {
  const auto guard = file_->lock();
  if (!guard) return file_->attempt("read").failure(ECANCELED);
  if (file_->input.is_empty() && buffer.len() != 0)
    if (const ssize_t count = file_->fill(); count < 0) return file_->attempt("read").failure(count);
  return Result<usize>::ok(file_->input.take(buffer));
}

Result<Maybe<String>> File::read_line() const {
  const auto guard = file_->lock();
  const Attempt attempt = file_->attempt("read");
  if (!guard) return attempt.failure(ECANCELED);
  for (bool at_end = false;;) {
    if (auto line = file_->input.take_line(at_end, attempt)) return std::move(*line);
    const ssize_t count = file_->fill();
    if (count < 0) return attempt.failure(count);
    at_end = count == 0;
  }
}

Result<Vec<u8>> File::read_all() const {
  const Blocking blocking;
  const auto guard = file_->lock();
  const Attempt attempt = file_->attempt("read");
  if (!guard) return attempt.failure(ECANCELED);
  Vec<u8> bytes;
  for (;;) {
    file_->input.take_all(bytes);
    const ssize_t count = file_->fill();
    if (count < 0) return attempt.failure(count);
    if (count == 0) return Result<Vec<u8>>::ok(std::move(bytes));
    // A device, or a fast writer, may neither end nor make us wait.
    if (!file_->is_regular && !bytes.is_empty() && cancelled()) return attempt.failure(ECANCELED);
  }
}

Result<Unit> File::seek(usize position) const {
  const auto guard = file_->lock();
  if (!guard) return file_->attempt("seek in").failure(ECANCELED);
  if (lseek(file_->descriptor.get(), static_cast<off_t>(position), SEEK_SET) < 0)
    return file_->attempt("seek in").failure(errno);
  file_->input.restart(position == 0);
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
  return decode_text(as_text(view(bytes.value)), {"read", as_text(path)});
}

Result<Unit> write_file(const String& path, View<const u8> bytes) {
  return with_path("write", path, [&](const char* c_path, const Attempt& attempt) -> Result<Unit> {
    if (const std::optional<int> error = replace_file(c_path, as_text(bytes))) return attempt.outcome(*error);
    OpenFile file{path};
    if (const int error = overwrite(file, c_path, as_text(bytes))) return attempt.failure(error);
    return attempt.outcome(file.descriptor.close());
  });
}

} // namespace collet::detail
