#include "collet/detail/values/memory.hpp"

#include "installed_hooks.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <vector>

namespace collet::detail {
namespace {

constexpr int failure_status = 101;
constexpr usize most_bytes = std::numeric_limits<usize>::max();
constexpr usize unknown_size = 0;

usize array_bytes(usize count, usize size) {
  usize bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > most_bytes / 2) out_of_memory(unknown_size);
  return bytes;
}

/// Filling a large array costs more in page faults than in stores, unless its pages are huge ones.
void* with_huge_pages(void* memory, usize bytes) {
  constexpr usize large = usize{8} << 20U;
  if (bytes < large) return memory;
  // Whole pages, from the one that it begins in: a mapping that was split could not grow in place.
  const usize offset = reinterpret_cast<std::uintptr_t>(memory) % static_cast<usize>(::getpagesize());
  ::madvise(static_cast<char*>(memory) - offset, offset + bytes, MADV_HUGEPAGE);
  return memory;
}

struct PendingDrop {
  Destroy destroy;
  void* memory;
  usize count;
};

/// Set while this thread is emptying a work list.
constinit thread_local std::vector<PendingDrop>* work_list = nullptr;

} // namespace

constinit thread_local unsigned drop_depth = 0;

void out_of_memory(usize bytes) {
  if (auto* hook = installed_hooks.out_of_memory.load(std::memory_order_acquire)) hook();
  std::array<char, 96> message{};
  const auto written = bytes == 0
                           ? fmt::format_to_n(message.data(), message.size(), "error: out of memory\n")
                           : fmt::format_to_n(message.data(), message.size(),
                                              "error: out of memory: cannot allocate {} bytes\n", bytes);
  [[maybe_unused]] const auto ignored = ::write(STDERR_FILENO, message.data(), written.size);
  std::_Exit(failure_status);
}

void* allocate_array(usize count, usize size, usize alignment) {
  const usize bytes = array_bytes(count, size);
  if (alignment <= alignof(std::max_align_t)) return with_huge_pages(allocate(bytes), bytes);
  void* memory = std::aligned_alloc(alignment, bytes);
  if (memory == nullptr) out_of_memory(bytes);
  return memory;
}

void* reallocate_array(void* memory, usize count, usize size) {
  const usize bytes = array_bytes(count, size);
  void* moved = std::realloc(memory, bytes);
  if (moved == nullptr) out_of_memory(bytes);
  return with_huge_pages(moved, bytes);
}

usize grown_capacity(usize capacity, usize length, usize extra) {
  if (extra > most_bytes - length) out_of_memory(unknown_size);
  return std::max({length + extra, capacity * 2, usize{4}});
}

void destroy_from_work_list(Destroy destroy, void* memory, usize count) noexcept {
  if (work_list != nullptr) {
    try {
      work_list->push_back({destroy, memory, count});
    } catch (const std::bad_alloc&) {
      out_of_memory(unknown_size);
    }
    return;
  }
  std::vector<PendingDrop> pending;
  work_list = &pending;
  const unsigned depth = std::exchange(drop_depth, 0);
  destroy(memory, count);
  while (!pending.empty()) {
    const PendingDrop next = pending.back();
    pending.pop_back();
    next.destroy(next.memory, next.count);
  }
  drop_depth = depth;
  work_list = nullptr;
}

void Counted::release() noexcept {
  if (destroy == nullptr) return;
  // A sole owner has nobody to race with, and can skip the read-modify-write.
  if (__atomic_load_n(&owners, __ATOMIC_ACQUIRE) == 1 ||
      __atomic_sub_fetch(&owners, 1, __ATOMIC_ACQ_REL) == 0)
    destroy(this, 1);
}

} // namespace collet::detail
