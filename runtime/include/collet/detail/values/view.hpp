// Borrowed runs of elements, and what all sequences share.
#pragma once

#include "collet/detail/values/structure.hpp"
#include "collet/detail/values/tuple.hpp"

namespace collet::detail {

template <class Sequence> bool equal_sequences(const Sequence& left, const Sequence& right, Comparer& walk) {
  if (left.len() != right.len()) return false;
  for (usize index = 0; index < left.len(); ++index)
    if (!walk.equal_within(left.slot(index), right.slot(index))) return false;
  return true;
}

template <class Sequence> int compare_sequences(const Sequence& left, const Sequence& right, Comparer& walk) {
  for (usize index = 0; index < left.len() && index < right.len(); ++index)
    if (const int order = walk.compare_within(left.slot(index), right.slot(index))) return order;
  return walk.compare(left.len(), right.len());
}

template <class Sequence> void hash_sequence(Hasher& hasher, const Sequence& sequence) {
  hasher.add(sequence.len());
  for (usize index = 0; index < sequence.len(); ++index) hasher.hash_within(sequence.slot(index));
}

template <class Sequence> void show_sequence(Printer& printer, const Sequence& sequence) {
  printer.open("[");
  for (usize index = 0; index < sequence.len(); ++index) {
    printer.item(index);
    printer.show_within(sequence.slot(index));
  }
  printer.close("]");
}

/// `View<const T>` reads and `View<T>` writes.
template <class T> class View {
public:
  constexpr View() noexcept = default;
  constexpr View(T* data, usize length) noexcept : data_(data), length_(length) {}
  template <class Mutable>
    requires(std::is_same_v<const Mutable, T> && !std::is_const_v<Mutable>)
  constexpr View(View<Mutable> other) noexcept : data_(other.data()), length_(other.len()) {}

  constexpr T* data() const { return data_; }
  constexpr usize len() const { return length_; }
  T* begin() const { return data_; }
  T* end() const { return data_ + length_; }

  template <class Index> T& at(Index index, Site site) const {
    return data_[checked_index(index, length_, site)];
  }
  T& slot(usize position) const { return data_[position]; }
  usize slot_end() const { return length_; }
  static usize next_slot(usize position) { return position; }

  template <class Low, class High> View slice(Low low, High high, Site site) const {
    const auto from = static_cast<usize>(low);
    const auto to = static_cast<usize>(high);
    if (from > to || to > length_) panic_range(low, high, length_, site);
    return {data_ + from, to - from};
  }
  template <class Low> View slice_from(Low low, Site site) const { return slice(low, len(), site); }
  Tuple<View, View> split_at(usize middle, Site site) const {
    return {slice(0, middle, site), slice_from(middle, site)};
  }
  void swap(usize first, usize second, Site site) const {
    T& left = at(first, site);
    swap_values(left, at(second, site));
  }

  bool equals(const View& other, Comparer& walk) const { return equal_sequences(*this, other, walk); }
  int compare(const View& other, Comparer& walk) const { return compare_sequences(*this, other, walk); }
  void hash(Hasher& hasher) const { hash_sequence(hasher, *this); }
  void show(Printer& printer) const { show_sequence(printer, *this); }

private:
  T* data_ = nullptr;
  Length length_ = 0;
};

template <class T> View<const T> view(View<T> elements) { return elements; }
template <class T> View<T> view_mut(View<T> elements) { return elements; }
inline View<const u8> view(const String& text) {
  return {reinterpret_cast<const u8*>(text.data()), text.len()};
}

/// The stores are volatile, so that they happen even if nothing reads the bytes again.
inline void secure_zero(View<u8> bytes) {
  for (volatile u8& byte : bytes) byte = 0;
}

template <class T, usize Count> struct Array {
  // An empty array keeps one unused element, since C++ has no arrays of none.
  T items[Count == 0 ? 1 : Count]{};

  static Array repeat(const T& value) {
    Array array;
    for (usize index = 0; index != Count; ++index) array.items[index] = value;
    return array;
  }

  T* data() { return items; }
  const T* data() const { return items; }
  static constexpr usize len() { return Count; }

  template <class Index> T& at(Index index, Site site) { return items[checked_index(index, Count, site)]; }
  template <class Index> const T& at(Index index, Site site) const {
    return items[checked_index(index, Count, site)];
  }
  T& slot(usize position) { return items[position]; }
  const T& slot(usize position) const { return items[position]; }
  static constexpr usize slot_end() { return Count; }
  static usize next_slot(usize position) { return position; }

  bool equals(const Array& other, Comparer& walk) const {
    return equal_sequences(elements(), other.elements(), walk);
  }
  int compare(const Array& other, Comparer& walk) const {
    return compare_sequences(elements(), other.elements(), walk);
  }
  void hash(Hasher& hasher) const { hash_sequence(hasher, elements()); }
  void show(Printer& printer) const { show_sequence(printer, elements()); }
  Array clone(Cloner& walk) const {
    Array copy;
    for (usize index = 0; index != Count; ++index) copy.items[index] = walk.clone(items[index]);
    return copy;
  }

  View<const T> elements() const { return {items, Count}; }
};

template <class T, usize Count> View<const T> view(const Array<T, Count>& array) { return array.elements(); }
template <class T, usize Count> View<T> view_mut(Array<T, Count>& array) { return {array.items, Count}; }

} // namespace collet::detail
