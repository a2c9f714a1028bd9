#pragma once

#include "collet/detail/values/maybe.hpp"
#include "collet/detail/values/memory.hpp"
#include "collet/detail/values/view.hpp"

namespace collet::detail {

/// A growable list. `T` may be incomplete where the type is named.
/// Growing moves the elements as bytes, so a `T` must not point into itself. No type of Collet's does.
template <class T> class Vec {
public:
  constexpr Vec() noexcept = default;
  Vec(Vec&& other) noexcept : data_(other.data_), length_(other.length_), capacity_(other.capacity_) {
    other.data_ = nullptr;
    other.length_ = other.capacity_ = 0;
  }
  Vec& operator=(Vec&& other) noexcept {
    // `other` may be owned by one of the present elements, so those are dropped last.
    Vec incoming(std::move(other));
    swap_values(data_, incoming.data_);
    swap_values(length_, incoming.length_);
    swap_values(capacity_, incoming.capacity_);
    return *this;
  }
  ~Vec() {
    if (data_ != nullptr) destroy_and_free(data_, length_);
  }

  static Vec with_capacity(usize capacity) {
    Vec list;
    if (capacity != 0) {
      list.data_ = static_cast<T*>(allocate_array(capacity, sizeof(T), alignof(T)));
      list.capacity_ = capacity;
    }
    return list;
  }
  template <class... Elements> static Vec of(Elements&&... elements) {
    Vec list = with_capacity(sizeof...(Elements));
    // A braced list, unlike a fold, takes any number of elements.
    [[maybe_unused]] const bool done[] = {true,
                                          (list.push_reserved(std::forward<Elements>(elements)), true)...};
    return list;
  }
  static Vec repeat(const T& value, usize count) {
    Vec list = with_capacity(count);
    for (usize index = 0; index < count; ++index) list.push_reserved(detail::clone(value));
    return list;
  }
  static Vec from(View<const T> elements) {
    Vec list = with_capacity(elements.len());
    list.extend(elements);
    return list;
  }

  T* data() { return data_; }
  const T* data() const { return data_; }
  usize len() const { return length_; }
  usize capacity() const { return capacity_; }
  bool is_empty() const { return length_ == 0; }
  T* begin() { return data_; }
  T* end() { return data_ + length_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + length_; }

  template <class Index> T& at(Index index, Site site) { return data_[checked_index(index, length_, site)]; }
  template <class Index> const T& at(Index index, Site site) const {
    return data_[checked_index(index, length_, site)];
  }
  T& slot(usize position) { return data_[position]; }
  const T& slot(usize position) const { return data_[position]; }
  usize slot_end() const { return length_; }
  static usize next_slot(usize position) { return position; }

  void reserve(usize extra) {
    if (extra > capacity_ - length_) [[unlikely]] {
      capacity_ = grown_capacity(capacity_, length_, extra);
      data_ = relocate(data_, length_, capacity_);
    }
  }
  void push(T value) {
    reserve(1);
    push_reserved(std::move(value));
  }
  /// `elements` lie outside this list.
  void extend(View<const T> elements) {
    reserve(elements.len());
    Cloner walk;
    append_clones(elements, walk);
  }
  void insert(usize index, T value, Site site) {
    if (index > length_) panic_index(index, length_, site);
    push(T{});
    for (usize position = length_ - 1; position > index; --position)
      data_[position] = std::move(data_[position - 1]);
    data_[index] = std::move(value);
  }

  Maybe<T> pop() {
    if (length_ == 0) return {};
    Maybe<T> last = Maybe<T>::some(std::move(data_[length_ - 1]));
    data_[--length_].~T();
    return last;
  }
  T remove(usize index, Site site) {
    T removed(std::move(at(index, site)));
    for (usize position = index + 1; position < length_; ++position)
      data_[position - 1] = std::move(data_[position]);
    data_[--length_].~T();
    return removed;
  }
  void truncate(usize length) {
    if (length >= length_) return;
    for (usize index = length; index < length_; ++index) data_[index].~T();
    length_ = length;
  }
  void clear() { truncate(0); }

  bool equals(const Vec& other, Comparer& walk) const {
    return equal_sequences(elements(), other.elements(), walk);
  }
  int compare(const Vec& other, Comparer& walk) const {
    return compare_sequences(elements(), other.elements(), walk);
  }
  void hash(Hasher& hasher) const { hash_sequence(hasher, elements()); }
  void show(Printer& printer) const { show_sequence(printer, elements()); }
  Vec clone(Cloner& walk) const {
    Vec copy = with_capacity(length_);
    copy.append_clones(elements(), walk);
    return copy;
  }

  View<const T> elements() const { return {data_, length_}; }

private:
  /// There is room for them.
  void append_clones(View<const T> elements, [[maybe_unused]] Cloner& walk) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      if (elements.len() != 0)
        __builtin_memcpy(static_cast<void*>(end()), elements.data(), elements.len() * sizeof(T));
      length_ += elements.len();
    } else {
      for (const T& element : elements) {
        new (end()) T(walk.begin(element));
        walk.complete(data_[length_++], element);
      }
    }
  }
  template <class From> void push_reserved(From&& value) {
    new (data_ + length_) T(std::forward<From>(value));
    ++length_;
  }

  // Static, so that the list's address does not escape and its fields can stay in registers.
  static T* relocate(T* old, [[maybe_unused]] usize length, usize capacity) {
    if constexpr (alignof(T) <= alignof(std::max_align_t)) {
      return static_cast<T*>(reallocate_array(static_cast<void*>(old), capacity, sizeof(T)));
    } else {
      void* fresh = allocate_array(capacity, sizeof(T), alignof(T));
      if (length != 0) __builtin_memcpy(fresh, static_cast<void*>(old), length * sizeof(T));
      deallocate(old);
      return static_cast<T*>(fresh);
    }
  }

  T* data_ = nullptr;
  Length length_ = 0;
  Length capacity_ = 0;
};

template <class T> View<const T> view(const Vec<T>& list) { return list.elements(); }
template <class T> View<T> view_mut(Vec<T>& list) { return {list.data(), list.len()}; }

} // namespace collet::detail
