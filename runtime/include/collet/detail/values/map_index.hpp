// The part of a map that does not depend on its types: from hashes to positions of entries.
#pragma once

#include "collet/detail/values/vec.hpp"

namespace collet::detail {

/// Entries have positions in the order they were added. Removing one leaves a gap until `compact`.
class MapIndex {
public:
  static constexpr usize missing = ~usize{0};

  MapIndex() noexcept = default;
  MapIndex(MapIndex&& other) noexcept { *this = std::move(other); }
  MapIndex& operator=(MapIndex&& other) noexcept;

  /// Never zero, which marks gaps and free buckets.
  template <class Key> static u32 hash_of(const Key& key) {
    return static_cast<u32>(detail::hash(key)) | (u32{1} << 31U);
  }

  usize len() const { return live_; }
  usize end() const { return hashes_.len(); }
  bool is_live(usize position) const { return hashes_.slot(position) != 0; }
  u32 hash_at(usize position) const { return hashes_.slot(position); }
  usize next(usize position) const {
    if (position < first_) position = first_;
    while (position < end() && !is_live(position)) ++position;
    return position;
  }

  /// The position with this hash that `matches`, or `missing`.
  template <class Matches> usize find(u32 hash, Matches matches) const {
    if (live_ == 0) return missing;
    const usize mask = buckets_.len() - 1;
    for (usize probe = hash & mask;; probe = (probe + 1) & mask) {
      const Bucket bucket = buckets_.slot(probe);
      if (bucket.hash == hash && matches(bucket.position)) return bucket.position;
      if (bucket.hash == 0) return missing;
    }
  }

  /// Adds the position `end()`.
  void add(u32 hash);
  void remove(usize position);
  void reserve(usize extra);
  bool is_mostly_gaps() const { return end() > 2 * live_ + 8; }
  /// Renumbers the positions without their gaps.
  void compact();
  MapIndex clone() const;

private:
  struct Bucket {
    u32 hash;
    u32 position;
  };

  void place(u32 hash, usize position);
  void rebuild(usize entries);

  /// Linear probing. The size is a power of two, and at least half of the buckets are free.
  Vec<Bucket> buckets_;
  /// By position; zero for a gap.
  Vec<u32> hashes_;
  Length live_ = 0;
  /// Every position before this one is a gap, so that taking the oldest entry again and again is cheap.
  Length first_ = 0;
};

} // namespace collet::detail
