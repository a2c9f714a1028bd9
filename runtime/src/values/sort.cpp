#include "collet/detail/values/sort.hpp"

#include <boost/sort/pdqsort/pdqsort.hpp>

#include <algorithm>
#include <cmath>

namespace collet::detail {

const char* name_of(const Ordering& ordering) {
  if (ordering == Ordering::Equal) return "Equal";
  return ordering == Ordering::Less ? "Less" : "Greater";
}

template <class T> void sort_numbers(T* numbers, usize count) {
  T* end = numbers + count;
  // NaN goes last, where it cannot confuse `<`.
  if constexpr (std::is_floating_point_v<T>)
    end = std::partition(numbers, end, [](T number) { return !std::isnan(number); });
  boost::sort::pdqsort(numbers, end);
}

template void sort_numbers(i8*, usize);
template void sort_numbers(i16*, usize);
template void sort_numbers(i32*, usize);
template void sort_numbers(i64*, usize);
template void sort_numbers(u8*, usize);
template void sort_numbers(u16*, usize);
template void sort_numbers(u32*, usize);
template void sort_numbers(u64*, usize);
template void sort_numbers(f32*, usize);
template void sort_numbers(f64*, usize);

} // namespace collet::detail
