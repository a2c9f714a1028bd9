#pragma once

#include "driver/cache_key.hpp"
#include "driver/seal.hpp"

#include <cstdint>
#include <functional>
#include <optional>

namespace collet::driver {

/// A complete folder in the cache. Nobody evicts it while this object lives.
struct CacheEntry {
  Path folder;
  Descriptor lock;
};

/// Build results that any number of processes share.
///
/// An entry is filled under a temporary name, sealed and then renamed, so it is complete or absent. Its users
/// hold a shared `flock` on its folder, and eviction needs the exclusive one. A lock file for each key lets
/// one process fill it while the others wait. The kernel releases all of these when a process dies.
class Cache {
public:
  /// In COLLET_CACHE, else the user's cache folder, and bounded by COLLET_CACHE_LIMIT.
  static Cache from_environment();

  using Fill = std::function<Inputs(const Path& folder)>;
  /// The entry for `key`. If there is none, or it is damaged, or its inputs have changed, `fill` makes it in
  /// an empty folder, or throws.
  [[nodiscard]] CacheEntry obtain(CacheKey key, const Fill& fill) const;

  /// Removes an entry that turned out to be useless, unless another process is using it.
  static void discard(CacheEntry entry);

private:
  Cache(Path folder, bool is_chosen, std::uintmax_t limit)
      : folder_(std::move(folder)), is_chosen_(is_chosen), limit_(limit) {}

  /// Nothing if another process has made it meanwhile.
  [[nodiscard]] std::optional<CacheEntry> create(const Path& place, const Fill& fill) const;
  void trim() const;

  Path folder_;
  bool is_chosen_; ///< if not, a temporary folder may stand in for it
  std::uintmax_t limit_;
};

} // namespace collet::driver
