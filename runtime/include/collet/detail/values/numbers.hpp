// The methods of numbers that take more than one C++ expression.
#pragma once

#include "collet/detail/values/arithmetic.hpp"
#include "collet/detail/values/maybe.hpp"

namespace collet::detail {

template <class T> Maybe<T> checked_add(T left, T right) {
  T sum;
  return __builtin_add_overflow(left, right, &sum) ? Maybe<T>{} : Maybe<T>::some(sum);
}

template <class T> Maybe<T> checked_sub(T left, T right) {
  T difference;
  return __builtin_sub_overflow(left, right, &difference) ? Maybe<T>{} : Maybe<T>::some(difference);
}

template <class T> Maybe<T> checked_mul(T left, T right) {
  T product;
  return __builtin_mul_overflow(left, right, &product) ? Maybe<T>{} : Maybe<T>::some(product);
}

template <class To, class From> Maybe<To> checked_convert(From value) {
  return fits<To>(value) ? Maybe<To>::some(static_cast<To>(value)) : Maybe<To>{};
}

/// The bits of an integer, with zeros above its width.
template <class T> constexpr u64 bits_of(T value) { return static_cast<std::make_unsigned_t<T>>(value); }

template <class T> u32 leading_zeros(T value) {
  return value == 0 ? bit_width<T> : static_cast<u32>(__builtin_clzll(bits_of(value))) - (64 - bit_width<T>);
}

template <class T> u32 trailing_zeros(T value) {
  return value == 0 ? bit_width<T> : static_cast<u32>(__builtin_ctzll(bits_of(value)));
}

template <class T> T rotate_left(T value, usize amount) {
  constexpr usize mask = bit_width<T> - 1;
  return static_cast<T>((bits_of(value) << (amount & mask)) | (bits_of(value) >> (-amount & mask)));
}

template <class T> T absolute(T value, [[maybe_unused]] Site site) {
  if constexpr (is_float<T>)
    return static_cast<T>(__builtin_fabs(value));
  else if constexpr (std::is_signed_v<T>)
    return value < 0 ? neg(value, site) : value;
  else
    return value;
}

template <class T, class Exponent> T power(T base, Exponent exponent, [[maybe_unused]] Site site) {
  if constexpr (is_float<T>) {
    return static_cast<T>(__builtin_pow(base, exponent));
  } else {
    if (!fits<u64>(exponent) || static_cast<Exponent>(static_cast<u64>(exponent)) != exponent)
      panic_text("the exponent of an integer must be whole and not negative", site);
    T result = 1;
    for (auto rest = static_cast<u64>(exponent); rest != 0;) {
      if ((rest & 1U) != 0) result = mul(result, base, site);
      rest >>= 1U;
      if (rest != 0) base = mul(base, base, site);
    }
    return result;
  }
}

} // namespace collet::detail
