#include "collet/detail/values/region.hpp"

#include "collet/detail/values/memory.hpp"
#include "installed_hooks.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <limits>
#include <mutex>

namespace collet::detail {
namespace {

constexpr usize largest_request = std::numeric_limits<usize>::max() / 4;
constexpr usize smallest_extra_block = 4096;

/// A header, followed by `size` zeroed bytes.
struct alignas(std::max_align_t) Block {
  Block* previous;
  usize size;
  /// Only grows. Whoever advances it owns the bytes that it passed.
  std::atomic<usize> used;

  static Block* make(usize size, Block* previous) {
    void* memory = size <= largest_request ? std::calloc(1, sizeof(Block) + size) : nullptr;
    if (memory == nullptr) out_of_memory(size);
    return new (memory) Block{previous, size, {0}};
  }

  /// Null if there is no room.
  void* carve(usize bytes, usize alignment) {
    char* base = reinterpret_cast<char*>(this + 1);
    usize before = used.load(std::memory_order_relaxed);
    while (true) {
      const usize start = before + (-reinterpret_cast<usize>(base + before) & (alignment - 1));
      if (start + bytes > size) return nullptr;
      if (used.compare_exchange_weak(before, start + bytes, std::memory_order_relaxed)) return base + start;
    }
  }

  /// Gives the bytes that were used, and leaves no room for an allocation that is under way.
  usize close() { return used.exchange(size, std::memory_order_relaxed); }
};

} // namespace

struct Region::State {
  /// The size of an arena's further blocks; zero for a heap.
  usize block_size = 0;
  /// The block that allocations try first. It is replaced under `growth`, and lives as long as the region.
  std::atomic<Block*> current = nullptr;
  std::mutex growth;
  /// Every block, newest first. Guarded by `growth`.
  Block* blocks = nullptr;
  /// The bytes used in all blocks but the current one, which are closed. Guarded by `growth`.
  usize used_before = 0;

  void* carve_current(usize bytes, usize alignment) const {
    Block* block = current.load(std::memory_order_acquire);
    return block != nullptr ? block->carve(bytes, alignment) : nullptr;
  }

  void* carve_new(usize bytes, usize alignment) {
    const std::lock_guard lock(growth);
    if (void* memory = carve_current(bytes, alignment)) return memory;
    // A large request gets a block of its own, so that the rest of the current one is not wasted.
    const usize needed = bytes + alignment;
    const bool shared = needed <= block_size / 2;
    blocks = Block::make(shared ? block_size : needed, blocks);
    void* memory = blocks->carve(bytes, alignment);
    Block* left = shared ? current.exchange(blocks, std::memory_order_release) : blocks;
    if (left != nullptr) used_before += left->close();
    return memory;
  }

  usize used() {
    const std::lock_guard lock(growth);
    const Block* block = current.load(std::memory_order_relaxed);
    return used_before + (block != nullptr ? block->used.load(std::memory_order_relaxed) : 0);
  }
};

Region Region::heap() {
  Region region;
  region.state_ = new (allocate_for<State>()) State;
  return region;
}

Region Region::arena(usize bytes) {
  Region region = heap();
  State& state = *region.state_;
  state.block_size = std::max(bytes, smallest_extra_block);
  state.blocks = Block::make(bytes, nullptr);
  state.current.store(state.blocks, std::memory_order_release);
  return region;
}

void* Region::allocate_zeroed(usize count, usize size, usize alignment) const {
  if (count > largest_request / size) out_of_memory(0);
  if (count == 0) return nullptr;
  void* memory = state_->carve_current(count * size, alignment);
  return memory != nullptr ? memory : state_->carve_new(count * size, alignment);
}

usize Region::used() const { return state_->used(); }

void Region::dispose(State* state) noexcept {
  if (auto* hook = installed_hooks.region_disposal.load(std::memory_order_acquire)) hook(state->used());
  while (state->blocks != nullptr) deallocate(std::exchange(state->blocks, state->blocks->previous));
  state->~State();
  deallocate(state);
}

} // namespace collet::detail
