#pragma once

#include <llvm/Support/Allocator.h>

#include <cstddef>
#include <new>
#include <string_view>
#include <type_traits>
#include <utility>

namespace collet {

/// Owns the nodes of a tree. They keep their addresses and are destroyed together, without recursion.
class Arena {
public:
  Arena() = default;
  ~Arena() { clear(); }
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  template <class T, class... Arguments> T* make(Arguments&&... arguments) {
    if constexpr (std::is_trivially_destructible_v<T>) {
      return new (allocator_.Allocate<T>()) T(std::forward<Arguments>(arguments)...);
    } else {
      auto* owned = new (allocator_.Allocate<Owned<T>>())
          Owned<T>{{newest_, [](Finalizer* self) { static_cast<Owned<T>*>(self)->object.~T(); }},
                   T(std::forward<Arguments>(arguments)...)};
      newest_ = owned;
      return &owned->object;
    }
  }

  /// A copy of `text` that lives as long as the arena.
  std::string_view save(std::string_view text);
  /// Destroys every node, and keeps some of the memory for the next ones.
  void clear();

private:
  struct Finalizer {
    Finalizer* older;
    void (*destroy)(Finalizer*);
  };
  template <class T> struct Owned : Finalizer {
    T object;
  };
  static constexpr std::size_t slab_bytes = std::size_t{64} * 1024;

  llvm::BumpPtrAllocatorImpl<llvm::MallocAllocator, slab_bytes> allocator_;
  Finalizer* newest_ = nullptr;
};

} // namespace collet
