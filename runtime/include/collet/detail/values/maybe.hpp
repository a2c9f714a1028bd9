#pragma once

#include "collet/detail/values/structure.hpp"

namespace collet::detail {

template <class T> inline constexpr bool is_box = false;
template <class T> inline constexpr bool is_box<Box<T>> = true;

/// `Maybe<T>{}` is None, and then `value` is in its empty state.
template <class T> struct Maybe {
  struct NoFlag {};

  // Not `{}`, for which Clang takes twice as long with each level of nesting.
  T value = T();
  /// A box is None when it is empty, which keeps the nodes of trees and lists small.
  [[no_unique_address]] std::conditional_t<is_box<T>, NoFlag, bool> present{};

  static constexpr Maybe some(T value) {
    if constexpr (is_box<T>)
      return {std::move(value), {}};
    else
      return {std::move(value), true};
  }

  constexpr bool is_some() const {
    if constexpr (is_box<T>)
      return !value.is_empty();
    else
      return present;
  }

  bool equals(const Maybe& other, Comparer& walk) const {
    return is_some() == other.is_some() && (!is_some() || walk.equal(value, other.value));
  }
  int compare(const Maybe& other, Comparer& walk) const {
    if (is_some() && other.is_some()) return walk.compare(value, other.value);
    return walk.compare(is_some(), other.is_some());
  }
  void hash(Hasher& hasher) const {
    hasher.add(is_some());
    if (is_some()) hasher.hash(value);
  }
  Maybe clone(Cloner& walk) const { return is_some() ? some(walk.clone(value)) : Maybe{}; }
  void show(Printer& printer) const {
    if (is_some())
      printer.open("Some { value: ", value).close(" }");
    else
      printer.write("None");
  }
};

} // namespace collet::detail
