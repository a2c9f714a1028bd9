// Allocation, shared ownership, and dropping without deep recursion.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

/// Says that `bytes` could not be allocated, and ends the process with status 101.
[[noreturn, gnu::cold]] void out_of_memory(usize bytes);

/// Never null. Aligned for every scalar.
[[gnu::malloc, gnu::returns_nonnull]] inline void* allocate(usize bytes) {
  void* memory = __builtin_malloc(bytes);
  if (memory == nullptr) [[unlikely]]
    out_of_memory(bytes);
  return memory;
}

/// `count` is not zero.
[[gnu::malloc, gnu::returns_nonnull]] void* allocate_array(usize count, usize size, usize alignment);
[[gnu::returns_nonnull]] void* reallocate_array(void* memory, usize count, usize size);

inline void deallocate(void* memory) { __builtin_free(memory); }

template <class T> void* allocate_for() {
  if constexpr (alignof(T) > alignof(std::max_align_t))
    return allocate_array(1, sizeof(T), alignof(T));
  else
    return allocate(sizeof(T));
}

/// The capacity for a full collection that needs room for `extra` more than its `length`.
usize grown_capacity(usize capacity, usize length, usize extra);

/// Destroys `count` values and frees their memory.
using Destroy = void (*)(void* memory, usize count) noexcept;

inline constexpr unsigned max_drop_depth = 256;
extern constinit thread_local unsigned drop_depth;

/// Runs `destroy` from a work list, so that a long chain of owners takes bounded stack.
[[gnu::cold]] void destroy_from_work_list(Destroy destroy, void* memory, usize count) noexcept;

struct HeapMemory {
  static void free(void* memory) noexcept { deallocate(memory); }
};

// Not inlined, so that no coroutine holds the address of a thread-local variable.
template <class T, class Memory = HeapMemory>
[[gnu::noinline]] void destroy_nested(void* memory, usize count) noexcept {
  const unsigned depth = drop_depth;
  if (depth >= max_drop_depth) [[unlikely]]
    return destroy_from_work_list(&destroy_nested<T, Memory>, memory, count);
  drop_depth = depth + 1;
  for (usize index = 0; index < count; ++index) static_cast<T*>(memory)[index].~T();
  drop_depth = depth;
  Memory::free(memory);
}

template <class T, class Memory = HeapMemory> void destroy_and_free(T* values, usize count) noexcept {
  if constexpr (std::is_trivially_destructible_v<T>)
    Memory::free(values);
  else
    destroy_nested<T, Memory>(values, count);
}

/// The first member of an immutable object that several threads may own.
struct Counted {
  usize owners;
  /// Null for a static object, whose owners are not counted.
  Destroy destroy;

  void retain() noexcept {
    if (destroy != nullptr) __atomic_fetch_add(&owners, 1, __ATOMIC_RELAXED);
  }
  void release() noexcept;
};

/// A counted `T`, made with one owner.
template <class T> struct CountedValue {
  Counted counted;
  T value;

  template <class From> static CountedValue* make(From&& from) {
    return new (allocate_for<CountedValue>())
        CountedValue{{1, &destroy_nested<CountedValue>}, std::forward<From>(from)};
  }
};

} // namespace collet::detail
