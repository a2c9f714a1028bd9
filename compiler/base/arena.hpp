#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <string_view>
#include <type_traits>
#include <utility>

namespace collet {

/// Owns the nodes of a tree. They keep their addresses and are destroyed together, without recursion.
class Arena {
public:
  Arena();
  ~Arena();
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  template <class T, class... Arguments> T* make(Arguments&&... arguments) {
    T* object = new (allocate(sizeof(T), alignof(T))) T(std::forward<Arguments>(arguments)...);
    if constexpr (!std::is_trivially_destructible_v<T>)
      on_destroy(object, [](void* pointer) { static_cast<T*>(pointer)->~T(); });
    return object;
  }

  /// A copy of `text` that lives as long as the arena.
  std::string_view save(std::string_view text);

private:
  void* allocate(std::size_t size, std::size_t alignment);
  void on_destroy(void* object, void (*destroy)(void*));

  struct State;
  std::unique_ptr<State> state_;
};

} // namespace collet
