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
    if (batch.first == nullptr) [[unlikely]]
      refill(class_of(bytes));
    --batch.count;
    return std::exchange(batch.first, batch.first->next);
  }

  void free(void* memory, usize bytes) {
    Batch& batch = current_[class_of(bytes)];
    if (batch.count == batch_size) [[unlikely]]
      set_aside(class_of(bytes));
    batch.first = new (memory) Block{batch.first};
    ++batch.count;
  }

private:
  static constexpr usize batch_size = 256;

  static usize class_of(usize bytes) { return (bytes + granule - 1) / granule; }
  void refill(usize size_class);
  void set_aside(usize size_class);

  Batch current_[classes];
  /// A full batch, so that work at the edge of one does not visit the depot each time.
  Batch spare_[classes];
};

} // namespace collet::detail
