#include "jobs/block_cache.hpp"

#include "jobs/executor.hpp"
#include "values/sanitizers.hpp"

#include <mutex>
#include <pthread.h>
#include <vector>

namespace collet::detail {
namespace {

constexpr usize largest_cached = checks_addresses ? 0 : BlockCache::largest;
constexpr usize slab_bytes = usize{32} * 1024;

struct Depot {
  std::mutex mutex;
  std::vector<BlockCache::Batch> batches[BlockCache::classes];

  /// For the threads that are no workers.
  std::mutex guest_mutex;
  BlockCache guest_cache;
};

/// Never destroyed, since a block may be freed while the process exits.
Depot& depot() {
  static auto* const instance = new Depot;
  return *instance;
}

void lock_depot() {
  depot().guest_mutex.lock();
  depot().mutex.lock();
}

void unlock_depot() {
  depot().mutex.unlock();
  depot().guest_mutex.unlock();
}

/// A forked child must not inherit the locks from a thread that it lacks.
[[maybe_unused]] const int depot_survives_forks = pthread_atfork(&lock_depot, &unlock_depot, &unlock_depot);

void deposit(usize size_class, BlockCache::Batch batch) {
  if (batch.first == nullptr) return;
  const std::lock_guard guard(depot().mutex);
  depot().batches[size_class].push_back(batch);
}

BlockCache::Batch withdraw(usize size_class) {
  const std::lock_guard guard(depot().mutex);
  auto& batches = depot().batches[size_class];
  if (batches.empty()) return {};
  const BlockCache::Batch batch = batches.back();
  batches.pop_back();
  return batch;
}

BlockCache::Batch carve(usize block_bytes, usize count) {
  auto* slab = static_cast<char*>(allocate(block_bytes * count));
  BlockCache::Batch batch{nullptr, count};
  while (count-- != 0) batch.first = new (slab + count * block_bytes) BlockCache::Block{batch.first};
  return batch;
}

[[gnu::noinline]] void* allocate_uncached(usize bytes) {
  if (bytes > largest_cached) return allocate(bytes);
  const std::lock_guard guard(depot().guest_mutex);
  return depot().guest_cache.allocate(bytes);
}

[[gnu::noinline]] void free_uncached(void* block, usize bytes) noexcept {
  if (bytes > largest_cached) return deallocate(block);
  const std::lock_guard guard(depot().guest_mutex);
  depot().guest_cache.free(block, bytes);
}

} // namespace

BlockCache::~BlockCache() {
  for (usize size_class = 0; size_class < classes; ++size_class) {
    deposit(size_class, current_[size_class]);
    deposit(size_class, spare_[size_class]);
  }
}

void* BlockCache::refill_and_allocate(usize size_class) {
  Batch& batch = current_[size_class];
  batch = std::exchange(spare_[size_class], {});
  if (batch.first == nullptr) batch = withdraw(size_class);
  const usize block_bytes = size_class * granule;
  if (batch.first == nullptr) batch = carve(block_bytes, std::min(batch_size, slab_bytes / block_bytes));
  return pop(batch);
}

void BlockCache::set_aside(usize size_class) noexcept {
  Batch full = std::exchange(current_[size_class], {});
  current_[size_class] = {new (pop(full)) Block{nullptr}, 1};
  deposit(size_class, std::exchange(spare_[size_class], full));
}

void* allocate_block(usize bytes) {
  Executor* executor = this_executor;
  if (executor == nullptr) return allocate_uncached(bytes);
  executor->last_block_size = bytes;
  return bytes <= largest_cached ? executor->blocks.allocate(bytes) : allocate_uncached(bytes);
}

void free_block(void* block, usize bytes) noexcept {
  Executor* executor = this_executor;
  if (executor == nullptr) [[unlikely]]
    return free_uncached(block, bytes);
  if (bytes > largest_cached) [[unlikely]]
    return free_uncached(block, bytes);
  executor->blocks.free(block, bytes);
}

} // namespace collet::detail
