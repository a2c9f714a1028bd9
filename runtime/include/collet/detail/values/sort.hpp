// Sorting. Whatever a comparison does (contradict itself, fail or panic), no element is lost or doubled.
#pragma once

#include "collet/detail/values/result.hpp"
#include "collet/detail/values/vec.hpp"

namespace collet::detail {

enum class Ordering : u8 { Less, Equal, Greater }; // NOLINT(readability-identifier-naming): Collet's names
const char* name_of(const Ordering& ordering);

template <class T> Ordering ordering_of(const T& left, const T& right) {
  const int order = detail::compare(left, right);
  if (order == 0) return Ordering::Equal;
  return order < 0 ? Ordering::Less : Ordering::Greater;
}

/// `spare` has room for half of the elements. `less` does not throw.
template <class T, class Less> void merge_sort(T* items, usize count, T* spare, Less& less) {
  if (count <= 12) {
    for (usize sorted = 1; sorted < count; ++sorted) {
      T item(std::move(items[sorted]));
      usize hole = sorted;
      for (; hole > 0 && less(item, items[hole - 1]); --hole) items[hole] = std::move(items[hole - 1]);
      items[hole] = std::move(item);
    }
    return;
  }
  const usize half = count / 2;
  merge_sort(items, half, spare, less);
  merge_sort(items + half, count - half, spare, less);
  if (!less(items[half], items[half - 1])) return;

  for (usize index = 0; index < half; ++index) spare[index] = std::move(items[index]);
  T* left = spare;
  T* right = items + half;
  T* next = items;
  while (left != spare + half && right != items + count) {
    const bool from_right = less(*right, *left);
    *next++ = std::move(*(from_right ? right : left));
    right += from_right;
    left += !from_right;
  }
  while (left != spare + half) *next++ = std::move(*left++);
}

template <class T, class Less> void stable_sort(View<T> items, Less less) {
  Vec<T> spare = Vec<T>::with_capacity(items.len() / 2);
  while (spare.len() < items.len() / 2) spare.push(T{});
  merge_sort(items.data(), items.len(), spare.data(), less);
}

/// Compiled into the library for each of Collet's number types.
template <class T> void sort_numbers(T* numbers, usize count);

template <class T> void sort(View<T> items) {
  if constexpr (std::is_arithmetic_v<T> && !std::is_same_v<T, bool> && !std::is_same_v<T, Char>)
    sort_numbers(items.data(), items.len());
  else
    detail::stable_sort(items,
                        [](const T& left, const T& right) { return detail::compare(left, right) < 0; });
}

/// Sorts by a program's comparison, which yields `bool` or `Result<bool>`. After its first error or
/// panic it is not called again, and the sort runs out as if all elements were equal.
template <class T, class Less> auto sort_by_program(View<T> items, Less less) {
  constexpr bool fallible = !std::is_same_v<decltype(less(*items.data(), *items.data())), bool>;
  Error failure;
  detail::stable_sort(items, [&](const T& left, const T& right) -> bool {
    if (failure) return false;
    try {
      if constexpr (fallible) {
        Result<bool> outcome = less(left, right);
        failure = std::move(outcome.error);
        return outcome.value;
      } else {
        return less(left, right);
      }
    } catch (...) {
      failure = caught();
      return false;
    }
  });
  if (failure && failure.is_panic()) rethrow(std::move(failure));
  if constexpr (fallible)
    return Result<Unit>{{}, std::move(failure), {}};
  else
    return Unit{};
}

template <class T, class Order> auto sort_by(View<T> items, const Order& order) {
  return sort_by_program(items, [&order](const T& left, const T& right) {
    auto outcome = order(left, right);
    if constexpr (std::is_same_v<decltype(outcome), Ordering>)
      return outcome == Ordering::Less;
    else
      return Result<bool>{outcome.is_ok() && outcome.value == Ordering::Less, std::move(outcome.error), {}};
  });
}

template <class Key, class T, class KeyOf> auto sort_by_key(View<T> items, const KeyOf& key_of) {
  return sort_by_program(items, [&key_of](const T& left, const T& right) {
    auto first = key_of(left);
    if constexpr (std::is_same_v<decltype(first), Key>) {
      return detail::compare(first, key_of(right)) < 0;
    } else {
      if (!first.is_ok()) return Result<bool>::err(std::move(first.error));
      auto second = key_of(right);
      if (!second.is_ok()) return Result<bool>::err(std::move(second.error));
      return Result<bool>::ok(detail::compare(first.value, second.value) < 0);
    }
  });
}

} // namespace collet::detail
