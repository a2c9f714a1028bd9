#include "driver/cache.hpp"

#include "driver/failure.hpp"
#include "driver/installation.hpp"
#include "driver/process.hpp"

#include <fmt/format.h>
#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/ScopeExit.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/xxhash.h>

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

constexpr std::size_t digest_length = 32;
constexpr std::uint32_t default_limit_in_mebibytes = 2048;
/// Every 16th new entry, on average, pays for a look at them all; in a small cache, every one.
constexpr std::uintmax_t small_cache = std::uintmax_t{256} << 20U;
/// A leftover of a killed process is removed once it is this old.
constexpr std::chrono::hours leftover_age{1};

llvm::XXH128_hash_t hash(const void* bytes, std::size_t size) {
  return llvm::xxh3_128bits({static_cast<const std::uint8_t*>(bytes), size});
}

Failure unusable(const Path& folder, std::error_code error) {
  return Failure::error("cannot-write",
                        fmt::format("cannot use the build cache `{}`: {}", folder.string(), error.message()))
      .help("set COLLET_CACHE to a folder that you can write to");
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
bool remove_unless_used(const Path& path) {
  const Descriptor lock = open_locked(path, LOCK_EX | LOCK_NB);
  if (!lock.is_open()) return false;
  const Path doomed = fmt::format("{}.removed-{}", path.string(), ::getpid());
  std::error_code error;
  fs::rename(path, doomed, error);
  if (!error) fs::remove_all(doomed, error);
  return !error;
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

Path configured_folder() {
  if (const std::string chosen = environment_variable("COLLET_CACHE"); !chosen.empty()) return chosen;
  llvm::SmallString<128> folder;
  if (!llvm::sys::path::cache_directory(folder))
    throw unusable("~/.cache/collet", std::make_error_code(std::errc::no_such_file_or_directory));
  return Path(folder.c_str()) / "collet";
}

std::uintmax_t configured_limit() {
  const std::string text = environment_variable("COLLET_CACHE_LIMIT");
  std::uint32_t mebibytes = default_limit_in_mebibytes;
  if (!text.empty() && llvm::StringRef(text).getAsInteger(10, mebibytes))
    throw Failure::error("usage", fmt::format("COLLET_CACHE_LIMIT is `{}`, not a number of mebibytes", text));
  return std::uintmax_t{mebibytes} << 20U;
}

} // namespace

CacheKey::CacheKey(std::string_view purpose) { add(version()).add(purpose); }

CacheKey& CacheKey::add(std::string_view text) {
  const llvm::XXH128_hash_t value = hash(text.data(), text.size());
  hashes_.insert(hashes_.end(), {value.low64, value.high64});
  return *this;
}

CacheKey& CacheKey::add_all(const std::vector<std::string>& texts) {
  hashes_.push_back(texts.size());
  for (const std::string& text : texts) add(text);
  return *this;
}

CacheKey& CacheKey::add_contents(const Path& file) {
  const Descriptor opened(::open(file.c_str(), O_RDONLY | O_CLOEXEC));
  hashes_.push_back(opened.is_open() ? 1 : 0);
  return opened.is_open() ? add(read_descriptor(opened.number()).bytes) : *this;
}

CacheKey& CacheKey::add_tree(const Path& folder) {
  for (const Path& file : files_under(folder)) add(file.native()).add_contents(folder / file);
  return *this;
}

CacheKey& CacheKey::add_identity(const Path& file) {
  struct stat status{};
  if (::stat(file.c_str(), &status) != 0) return add("absent");
  return add(file.native())
      .add(fmt::format("{} {}.{}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec));
}

std::string CacheKey::digest() const {
  const llvm::XXH128_hash_t value = hash(hashes_.data(), hashes_.size() * sizeof(std::uint64_t));
  return fmt::format("{:016x}{:016x}", value.high64, value.low64);
}

Cache Cache::from_environment() { return {fs::absolute(configured_folder()) / "builds", configured_limit()}; }

CacheEntry Cache::obtain(const CacheKey& key, const Fill& fill) const {
  const std::string digest = key.digest();
  const Path place = folder_ / digest;
  if (Descriptor lock = open_locked(place, LOCK_SH); lock.is_open()) {
    ::futimens(lock.number(), nullptr); // eviction takes the least recently used first
    return {place, std::move(lock)};
  }
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) throw unusable(folder_, error);
  CacheEntry entry = create(place, fill);
  if (limit_ <= small_cache || digest.front() == '0') trim();
  return entry;
}

CacheEntry Cache::create(const Path& place, const Fill& fill) const {
  const Path lock_file = place.string() + ".lock";
  const Descriptor turn = take_lock_file(lock_file);
  const auto end_turn = llvm::make_scope_exit([&] { ::unlink(lock_file.c_str()); });
  if (Descriptor lock = open_locked(place, LOCK_SH); lock.is_open()) return {place, std::move(lock)};

  std::string partial = place.string() + ".partial-XXXXXX";
  if (::mkdtemp(partial.data()) == nullptr) throw unusable(folder_, last_error());
  std::error_code error;
  const auto clean_up = llvm::make_scope_exit([&] { fs::remove_all(partial, error); });
  Descriptor lock = open_locked(partial, LOCK_SH);
  fill(partial);
  fs::rename(partial, place, error);
  if (error) throw unusable(folder_, error);
  return {place, std::move(lock)};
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
