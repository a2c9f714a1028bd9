// Operations on paths.
#include "collet/detail/io/file.hpp"
#include "io/path.hpp"

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <sys/stat.h>

namespace collet::detail {
namespace {

namespace filesystem = std::filesystem;

FileKind kind_of(const filesystem::directory_entry& entry) {
  std::error_code ignored;
  if (entry.is_symlink(ignored)) return FileKind::SymbolicLink;
  if (entry.is_directory(ignored)) return FileKind::Directory;
  return entry.is_regular_file(ignored) ? FileKind::RegularFile : FileKind::SpecialFile;
}

FileKind kind_of(mode_t mode) {
  if (S_ISDIR(mode)) return FileKind::Directory;
  return S_ISREG(mode) ? FileKind::RegularFile : FileKind::SpecialFile;
}

/// Saturates, since a file's time can be set to anything.
Duration since_1970(timespec time) {
  constexpr i64 per_second = 1'000'000'000;
  constexpr i64 most_seconds = INT64_MAX / per_second - 1;
  return {std::clamp<i64>(time.tv_sec, -most_seconds, most_seconds) * per_second + time.tv_nsec};
}

/// `call` gives 0, or sets `errno`.
template <class Call> Result<Unit> change(std::string_view action, const String& path, Call call) {
  return with_path(action, path, [&](const char* c_path, const Attempt& attempt) {
    return attempt.outcome(system_call([&] { return call(c_path); }));
  });
}

} // namespace

const char* name_of(const FileKind& kind) {
  static constexpr const char* names[] = {"RegularFile", "Directory", "SymbolicLink", "SpecialFile"};
  return names[static_cast<usize>(kind)];
}

bool path_exists(const String& path) { return file_info(path).is_ok(); }

Result<FileInfo> file_info(const String& path) {
  return with_path("examine", path, [](const char* c_path, const Attempt& attempt) -> Result<FileInfo> {
    struct stat status{};
    if (stat(c_path, &status) != 0) return attempt.failure(errno);
    return Result<FileInfo>::ok(
        {kind_of(status.st_mode), static_cast<u64>(status.st_size), since_1970(status.st_mtim)});
  });
}

Result<Unit> remove_path(const String& path) {
  return change("remove", path, [](const char* c_path) { return std::remove(c_path); });
}

Result<Unit> rename_path(const String& from, const String& to) {
  const std::string action = "rename " + std::string(as_text(from)) + " to";
  if (holds_nul(from)) return Attempt{action, as_text(to)}.failure(EINVAL);
  return change(action, to,
                [&](const char* c_path) { return std::rename(to_system_text(from).c_str(), c_path); });
}

Result<Unit> make_directory(const String& path) {
  return change("make the directory", path, [](const char* c_path) { return mkdir(c_path, ACCESSPERMS); });
}

Result<Unit> make_directories(const String& path) {
  return with_path("make the directory", path, [](const char* c_path, const Attempt& attempt) {
    std::error_code error;
    filesystem::create_directories(c_path, error);
    return attempt.outcome(error.value());
  });
}

Result<Vec<DirEntry>> read_directory(const String& path) {
  return with_path("list", path, [](const char* c_path, const Attempt& attempt) -> Result<Vec<DirEntry>> {
    Vec<DirEntry> entries;
    std::error_code error;
    for (filesystem::directory_iterator entry(c_path, error), end; !error && entry != end;
         entry.increment(error))
      entries.push({from_system_text(entry->path().filename().native()),
                    from_system_text(entry->path().native()), kind_of(*entry)});
    if (error) return attempt.failure(error.value());
    std::sort(entries.begin(), entries.end(),
              [](const DirEntry& left, const DirEntry& right) { return left.name.compare(right.name) < 0; });
    return Result<Vec<DirEntry>>::ok(std::move(entries));
  });
}

Result<String> current_directory() {
  std::error_code error;
  const filesystem::path path = filesystem::current_path(error);
  if (error) return Attempt{"find", "the working directory"}.failure(error.value());
  return Result<String>::ok(from_system_text(path.native()));
}

} // namespace collet::detail
