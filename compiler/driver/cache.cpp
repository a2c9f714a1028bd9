#include "driver/cache.hpp"

#include "driver/environment.hpp"
#include "driver/failure.hpp"

#include <fmt/format.h>
#include <llvm/ADT/ScopeExit.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/Path.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace collet::driver {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t digest_length = CacheKey::digest_length;
constexpr std::uint32_t default_limit_in_mebibytes = 2048;
/// Every 16th new entry, on average, pays for a look at them all; in a small cache, every one.
constexpr std::uintmax_t small_cache = std::uintmax_t{256} << 20U;
/// A leftover of a killed process is removed once it is this old.
constexpr std::chrono::hours leftover_age{1};

Failure unusable(const Path& folder, std::error_code error) {
  return Failure::error("cannot-write",
                        fmt::format("cannot use the build cache `{}`: {}", folder.string(), error.message()))
      .help(error == std::errc::no_space_on_device
                ? "make room on its disk, or set COLLET_CACHE to a folder on another"
                : "set COLLET_CACHE to a folder that you can write to");
}

/// Locks `file`, and tells whether it is still the one at `path`.
bool lock_in_place(const Descriptor& file, const Path& path, int operation) {
  while (::flock(file.number(), operation) != 0) {
    if (errno == EWOULDBLOCK) return false;
    if (errno != EINTR) throw unusable(path.parent_path(), last_error());
  }
  struct stat held{};
  struct stat named{};
  return ::fstat(file.number(), &held) == 0 && ::stat(path.c_str(), &named) == 0 &&
         held.st_ino == named.st_ino;
}

/// Not open if `path` is absent, or if `operation` does not wait and another process is in the way.
Descriptor open_locked(const Path& path, int operation) {
  Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  return file.is_open() && lock_in_place(file, path, operation) ? std::move(file) : Descriptor();
}

Descriptor take_lock_file(const Path& path) {
  while (true) {
    Descriptor file(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
    if (!file.is_open()) throw unusable(path.parent_path(), last_error());
    if (lock_in_place(file, path, LOCK_EX)) return file;
  }
}

/// Renames it first, so that nobody finds half an entry.
bool remove_entry(const Path& path) {
  const Path doomed = fmt::format("{}.removed-{}", path.string(), ::getpid());
  std::error_code error;
  fs::rename(path, doomed, error);
  if (!error) fs::remove_all(doomed, error);
  return !error;
}

bool remove_unless_used(const Path& path) {
  const Descriptor lock = open_locked(path, LOCK_EX | LOCK_NB);
  return lock.is_open() && remove_entry(path);
}

/// Whether the cache made this name. It removes nothing else, wherever COLLET_CACHE points.
bool is_ours(const std::string& name) {
  return std::min(name.find_first_not_of("0123456789abcdef"), name.size()) == digest_length &&
         (name.size() == digest_length || name[digest_length] == '.');
}

std::uintmax_t size_of(const Path& folder) {
  std::uintmax_t total = 0;
  for (const Path& file : files_under(folder)) {
    std::error_code error;
    const std::uintmax_t size = fs::file_size(folder / file, error);
    if (!error) total += size;
  }
  return total;
}

/// For a user without a home to write to. Programs run from it, so nobody else may have a hand in it.
Path temporary_cache() {
  const std::string temporary = environment_variable("TMPDIR");
  Path folder = fs::absolute(temporary.empty() ? "/tmp" : temporary) / fmt::format("collet-{}", ::geteuid());
  struct stat status{};
  if ((::mkdir(folder.c_str(), S_IRWXU) != 0 && errno != EEXIST) || ::lstat(folder.c_str(), &status) != 0)
    throw unusable(folder, last_error());
  if (!S_ISDIR(status.st_mode) || status.st_uid != ::geteuid() || (status.st_mode & (S_IWGRP | S_IWOTH)) != 0)
    throw unusable(folder, std::make_error_code(std::errc::permission_denied));
  return folder;
}

Path default_cache() {
  llvm::SmallString<128> folder;
  return llvm::sys::path::cache_directory(folder) ? Path(folder.c_str()) / "collet" : temporary_cache();
}

std::error_code make_writable(const Path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  return !error && ::access(folder.c_str(), W_OK) != 0 ? last_error() : error;
}

std::uintmax_t configured_limit() {
  const std::string text = environment_variable("COLLET_CACHE_LIMIT");
  std::uint32_t mebibytes = default_limit_in_mebibytes;
  if (!text.empty() && llvm::StringRef(text).getAsInteger(10, mebibytes))
    throw Failure::error("usage", fmt::format("COLLET_CACHE_LIMIT is `{}`, not a number of mebibytes", text));
  return std::uintmax_t{mebibytes} << 20U;
}

} // namespace

Cache Cache::from_environment() {
  const std::string chosen = environment_variable("COLLET_CACHE");
  return {fs::absolute(chosen.empty() ? default_cache() : Path(chosen)) / "builds", !chosen.empty(),
          configured_limit()};
}

CacheEntry Cache::obtain(CacheKey key, const Fill& fill) const {
  for (;;) {
    const std::string digest = key.digest();
    const Path place = folder_ / digest;
    if (Descriptor lock = open_locked(place, LOCK_SH); lock.is_open()) {
      ::futimens(lock.number(), nullptr); // eviction takes the least recently used first
      const Inspection inspection = inspect(place);
      if (inspection.verdict == Inspection::Verdict::sound) return {place, std::move(lock)};
      if (inspection.verdict == Inspection::Verdict::stale) {
        // It stays, for whoever still uses it, and the new state of its inputs leads to another entry.
        key.add(inspection.state);
        continue;
      }
    }
    if (const std::error_code error = make_writable(folder_)) {
      if (is_chosen_ || error == std::errc::no_space_on_device) throw unusable(folder_, error);
      return Cache(temporary_cache() / "builds", true, limit_).obtain(std::move(key), fill);
    }
    if (std::optional<CacheEntry> entry = create(place, fill)) {
      if (limit_ <= small_cache || digest.front() == '0') trim();
      return std::move(*entry);
    }
  }
}

std::optional<CacheEntry> Cache::create(const Path& place, const Fill& fill) const {
  const Path lock_file = place.string() + ".lock";
  const Descriptor turn = take_lock_file(lock_file);
  const auto end_turn = llvm::make_scope_exit([&] { ::unlink(lock_file.c_str()); });
  if (open_locked(place, LOCK_SH).is_open() && inspect(place).verdict != Inspection::Verdict::damaged)
    return std::nullopt;
  remove_entry(place);

  std::string partial = place.string() + ".partial-XXXXXX";
  if (::mkdtemp(partial.data()) == nullptr) throw unusable(folder_, last_error());
  std::error_code error;
  const auto clean_up = llvm::make_scope_exit([&] { fs::remove_all(partial, error); });
  Descriptor lock = open_locked(partial, LOCK_SH);
  const auto start = std::chrono::system_clock::now();
  seal(partial, fill(partial), start);
  fs::rename(partial, place, error);
  if (error) throw unusable(folder_, error);
  return CacheEntry{place, std::move(lock)};
}

void Cache::discard(CacheEntry entry) {
  entry.lock = Descriptor();
  remove_unless_used(entry.folder);
}

void Cache::trim() const {
  std::vector<std::pair<fs::file_time_type, Path>> entries;
  for (const std::string& name : DiskReader().list(folder_)) {
    std::error_code error;
    const fs::file_time_type used = fs::last_write_time(folder_ / name, error);
    if (error || !is_ours(name)) continue;
    if (name.size() == digest_length)
      entries.emplace_back(used, folder_ / name);
    else if (fs::file_time_type::clock::now() - used > leftover_age)
      remove_unless_used(folder_ / name);
  }
  std::ranges::sort(entries, std::greater());
  std::uintmax_t total = 0;
  for (const auto& [used, folder] : entries) {
    total += size_of(folder);
    if (total > limit_) remove_unless_used(folder);
  }
}

} // namespace collet::driver
