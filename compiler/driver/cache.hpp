#pragma once

#include "driver/files.hpp"

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace collet::driver {

/// All that a cached result depends on. Collet's version is always part of it.
class CacheKey {
public:
  explicit CacheKey(std::string_view purpose);

  CacheKey& add(std::string_view text);
  CacheKey& add_all(const std::vector<std::string>& texts);
  /// The contents of a file, or its absence.
  CacheKey& add_contents(const Path& file);
  /// The names and contents of the files under a folder, but not its place.
  CacheKey& add_tree(const Path& folder);
  /// The place, size and time of a file that is too large to read at every build, such as a compiler.
  CacheKey& add_identity(const Path& file);

  /// 32 hexadecimal digits.
  [[nodiscard]] std::string digest() const;

private:
  std::vector<std::uint64_t> hashes_;
};

/// A complete folder in the cache. Nobody evicts it while this object lives.
struct CacheEntry {
  Path folder;
  Descriptor lock;
};

/// Build results that any number of processes share.
///
/// An entry is filled under a temporary name and then renamed, so it is complete or absent. Its users hold a
/// shared `flock` on its folder, and eviction needs the exclusive one. A lock file for each key lets one
/// process fill it while the others wait. The kernel releases all of these when a process dies.
class Cache {
public:
  /// In COLLET_CACHE, else the user's cache folder, and bounded by COLLET_CACHE_LIMIT.
  static Cache from_environment();

  using Fill = std::function<void(const Path& folder)>;
  /// The entry for `key`. If there is none, `fill` makes it in an empty folder, or throws.
  [[nodiscard]] CacheEntry obtain(const CacheKey& key, const Fill& fill) const;

  /// Removes an entry that turned out to be stale, unless another process is using it.
  static void discard(CacheEntry entry);

private:
  Cache(Path folder, std::uintmax_t limit) : folder_(std::move(folder)), limit_(limit) {}

  [[nodiscard]] CacheEntry create(const Path& place, const Fill& fill) const;
  void trim() const;

  Path folder_;
  std::uintmax_t limit_;
};

} // namespace collet::driver
