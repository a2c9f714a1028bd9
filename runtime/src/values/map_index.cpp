#include "collet/detail/values/error.hpp"
#include "collet/detail/values/map.hpp"

#include <algorithm>
#include <bit>

namespace collet::detail {
namespace {

/// A hash has 31 bits to choose a bucket with, and half of the buckets stay free.
constexpr usize most_entries = usize{1} << 30U;

} // namespace

void panic_missing_key(Show show, const void* key, Site site) {
  panic(concat("the map has no key ", erased_to_string(show, key, true)), site);
}

MapIndex& MapIndex::operator=(MapIndex&& other) noexcept {
  buckets_ = std::move(other.buckets_);
  hashes_ = std::move(other.hashes_);
  live_ = std::exchange(other.live_, 0);
  first_ = std::exchange(other.first_, 0);
  return *this;
}

void MapIndex::place(u32 hash, usize position) {
  const usize mask = buckets_.len() - 1;
  usize probe = hash & mask;
  while (buckets_.slot(probe).hash != 0) probe = (probe + 1) & mask;
  buckets_.slot(probe) = {hash, static_cast<u32>(position)};
}

void MapIndex::rebuild(usize entries) {
  if (entries > most_entries) out_of_memory(0);
  buckets_ = Vec<Bucket>::repeat({0, 0}, std::bit_ceil(std::max<usize>(2 * entries, 8)));
  for (usize position = next(0); position != end(); position = next(position + 1))
    place(hashes_.slot(position), position);
}

void MapIndex::reserve(usize extra) {
  if (extra > buckets_.len() / 2 - live_) rebuild(live_ + std::min(extra, most_entries + 1));
}

void MapIndex::add(u32 hash) {
  reserve(1);
  place(hash, end());
  hashes_.push(hash);
  ++live_;
}

void MapIndex::remove(usize position) {
  const usize mask = buckets_.len() - 1;
  usize hole = std::exchange(hashes_.slot(position), 0) & mask;
  while (buckets_.slot(hole).position != position) hole = (hole + 1) & mask;

  // Later buckets of the run move up, unless that would put one before the bucket it hashes to.
  for (usize probe = (hole + 1) & mask; buckets_.slot(probe).hash != 0; probe = (probe + 1) & mask) {
    const usize displacement = (probe - buckets_.slot(probe).hash) & mask;
    if (displacement >= ((probe - hole) & mask)) {
      buckets_.slot(hole) = buckets_.slot(probe);
      hole = probe;
    }
  }
  buckets_.slot(hole) = {0, 0};
  --live_;
  first_ = next(first_);
}

void MapIndex::compact() {
  if (live_ == end()) return;
  const u32* kept_end = std::remove(hashes_.begin(), hashes_.end(), 0U);
  hashes_.truncate(static_cast<usize>(kept_end - hashes_.begin()));
  first_ = 0;
  rebuild(live_);
}

MapIndex MapIndex::clone() const {
  MapIndex copy;
  copy.buckets_ = detail::clone(buckets_);
  copy.hashes_ = detail::clone(hashes_);
  copy.live_ = live_;
  copy.first_ = first_;
  return copy;
}

} // namespace collet::detail
