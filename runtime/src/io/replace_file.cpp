// Invariant: nobody can ever open the new file who could not open the old one.
#include "io/replace_file.hpp"

#include "scheduler/kernel_files.hpp"

#include <atomic>
#include <cstdio>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

namespace collet::detail {
namespace {

bool is_lack_of_room(ssize_t error) { return error == ENOSPC || error == EDQUOT; }

/// A descriptor, or minus the error number.
ssize_t create_beside(std::string_view path, mode_t mode, std::string& temporary) {
  static std::atomic<u64> serial{0};
  // A process that was killed, or one in another container, may have had our id.
  for (;;) {
    temporary = std::string(path.substr(0, path.rfind('/') + 1)) + ".collet-" + std::to_string(getpid()) +
                "-" + std::to_string(serial++);
    const ssize_t opened =
        system_call([&] { return ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode); });
    if (opened != -EEXIST) return opened;
  }
}

/// `query(buffer, size)` is one of the calls for extended attributes. Having none is no failure.
template <class Query> std::optional<std::string> read_attribute_text(Query query) {
  const ssize_t size = query(nullptr, 0);
  if (size <= 0) return size == 0 || errno == ENOTSUP ? std::optional<std::string>("") : std::nullopt;
  std::string text(size, '\0');
  if (query(text.data(), text.size()) != size) return std::nullopt;
  return text;
}

/// These vouch for the old content, or give it privileges.
bool is_about_content(std::string_view attribute) {
  return attribute == "security.capability" || attribute == "security.ima" || attribute == "security.evm";
}

/// Access control lists and security labels are among them.
bool copy_attributes(const char* path, int file) {
  // The new file may have got a list from its folder.
  if (fremovexattr(file, "system.posix_acl_access") != 0 && errno != ENODATA && errno != ENOTSUP)
    return false;
  const auto names =
      read_attribute_text([&](char* text, usize size) { return llistxattr(path, text, size); });
  if (!names) return false;
  for (std::string_view rest = *names; !rest.empty();) {
    const std::string name(take_field(rest, '\0'));
    if (is_about_content(name)) continue;
    const auto value = read_attribute_text(
        [&](char* text, usize size) { return lgetxattr(path, name.c_str(), text, size); });
    if (!value || fsetxattr(file, name.c_str(), value->data(), value->size(), 0) != 0) return false;
  }
  return true;
}

bool copy_access(const char* path, const struct stat& old, int file) {
  return fchown(file, old.st_uid, old.st_gid) == 0 && copy_attributes(path, file) &&
         fchmod(file, old.st_mode) == 0;
}

int reserve(int file, off_t size) {
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && static_cast<rlim_t>(size) > limit.rlim_cur)
    return EFBIG;
  const ssize_t result = system_call([&] { return fallocate(file, FALLOC_FL_KEEP_SIZE, 0, size); });
  return is_lack_of_room(-result) || result == -EFBIG ? static_cast<int>(-result) : 0;
}

} // namespace

std::optional<int> replace_file(const char* path, std::string_view bytes) {
  struct stat old{};
  const bool exists = lstat(path, &old) == 0;
  if (exists &&
      (!S_ISREG(old.st_mode) || old.st_nlink != 1 || faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0))
    return std::nullopt;
  std::string temporary;
  // Setting a user's attribute needs permission to write.
  const ssize_t opened = create_beside(path, exists ? S_IWUSR : everyone_may_write, temporary);
  if (is_lack_of_room(-opened)) return -opened;
  if (opened < 0) return std::nullopt;
  Descriptor file(static_cast<int>(opened));
  std::optional<int> error;
  errno = 0;
  if (!exists || copy_access(path, old, file.get()))
    error = write_fully(file.get(), bytes);
  else if (is_lack_of_room(errno))
    error = errno;
  if (error == 0) error = file.close();
  if (error == 0 && ::rename(temporary.c_str(), path) != 0)
    error = is_lack_of_room(errno) ? std::optional(errno) : std::nullopt;
  if (error != 0) unlink(temporary.c_str());
  return error;
}

int overwrite(OpenFile& file, const char* path, std::string_view bytes) {
  struct stat old{};
  // The kernel's own files have no size, and some of them heed `O_TRUNC`.
  const bool has_content = stat(path, &old) == 0 && S_ISREG(old.st_mode) && old.st_size > 0;
  const auto size = static_cast<off_t>(bytes.size());
  if (const int error = file.open(path, O_WRONLY | O_CREAT | (has_content ? 0 : O_TRUNC))) return error;
  if (!has_content) return file.write(bytes);
  if (const int error = reserve(file.descriptor.get(), size)) return error;
  if (const int error = file.write(bytes)) return error;
  return static_cast<int>(-system_call([&] { return ftruncate(file.descriptor.get(), size); }));
}

} // namespace collet::detail
