// Free lists for frames and task records.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

/// One thread's lists, by size. A block goes to the list of whichever thread frees it, and whole batches
/// move between threads through a shared depot. The memory is reused but never given back to the system.
class BlockCache {
public:
  static constexpr usize granule = 16;
  static constexpr usize largest = 2048;
  static constexpr usize classes = largest / granule + 1;

  struct Block {
    Block* next;
  };
  struct Batch {
    Block* first = nullptr;
    usize count = 0;
  };

  BlockCache() = default;
  BlockCache(const BlockCache&) = delete;
  BlockCache& operator=(const BlockCache&) = delete;
  ~BlockCache();

  void* allocate(usize bytes) {
    Batch& batch = current_[class_of(bytes)];
    return batch.first != nullptr ? pop(batch) : refill_and_allocate(class_of(bytes));
  }

  void free(void* memory, usize bytes) noexcept {
    Batch& batch = current_[class_of(bytes)];
    batch.first = new (memory) Block{batch.first};
    if (++batch.count > batch_size) [[unlikely]]
      set_aside(class_of(bytes));
  }

private:
  static constexpr usize batch_size = 256;

  static usize class_of(usize bytes) { return (bytes + granule - 1) / granule; }
  static void* pop(Batch& batch) {
    --batch.count;
    return std::exchange(batch.first, batch.first->next);
  }
  [[gnu::noinline]] void* refill_and_allocate(usize size_class);
  [[gnu::noinline]] void set_aside(usize size_class) noexcept;

  Batch current_[classes];
  /// A full batch, so that work at the edge of one does not visit the depot each time.
  Batch spare_[classes];
};

} // namespace collet::detail
