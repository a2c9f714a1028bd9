#pragma once

#include "collet/detail/values/memory.hpp"
#include "collet/detail/values/structure.hpp"

namespace collet::detail {

inline constexpr usize small_box_words = 16;

/// Memory for a box of up to that many words, which any thread may free.
[[gnu::malloc, gnu::returns_nonnull]] void* allocate_small_box(usize words);
void free_small_box(void* memory, usize words) noexcept;

template <class T> struct BoxMemory {
  static constexpr usize words = (sizeof(T) + sizeof(void*) - 1) / sizeof(void*);
  static constexpr bool is_small = words <= small_box_words && alignof(T) <= alignof(std::max_align_t);

  static void* allocate() { return is_small ? allocate_small_box(words) : allocate_for<T>(); }
  static void free(void* memory) noexcept { is_small ? free_small_box(memory, words) : deallocate(memory); }
};

/// One value on the heap. `T` may be incomplete where the type is named.
template <class T> class Box {
public:
  constexpr Box() noexcept = default;
  Box(Box&& other) noexcept : content_(other.content_) { other.content_ = nullptr; }
  Box& operator=(Box&& other) noexcept {
    // `other` may be owned by the present content, so that is dropped last.
    Box incoming(std::move(other));
    swap_values(content_, incoming.content_);
    return *this;
  }
  ~Box() {
    if (content_ != nullptr) destroy_and_free<T, BoxMemory<T>>(content_, 1);
  }

  static Box make(T value) {
    Box box;
    box.content_ = new (BoxMemory<T>::allocate()) T(std::move(value));
    return box;
  }

  bool is_empty() const { return content_ == nullptr; }
  T& value() { return *content_; }
  const T& value() const { return *content_; }

  // The runtime may print or compare an error whose box was moved out, so these allow an empty one.
  bool equals(const Box& other, Comparer& walk) const {
    return is_empty() || other.is_empty() ? content_ == other.content_
                                          : walk.equal_within(value(), other.value());
  }
  int compare(const Box& other, Comparer& walk) const { return walk.compare_within(value(), other.value()); }
  void hash(Hasher& hasher) const { hasher.hash_within(value()); }
  void show(Printer& printer) const {
    if (!is_empty()) printer.show_within(value());
  }
  Box clone(Cloner& walk) const {
    if (is_empty()) return {};
    Box copy = make(walk.begin(value()));
    walk.complete(copy.value(), value());
    return copy;
  }

private:
  T* content_ = nullptr;
};

} // namespace collet::detail
