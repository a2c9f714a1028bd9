// Checked arithmetic and conversions, free of C++'s integer promotions.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

template <class T>
concept Number = std::is_arithmetic_v<T>;

template <class T> inline constexpr bool is_float = std::is_floating_point_v<T>;
template <class T> inline constexpr unsigned bit_width = sizeof(T) * 8;
template <class T>
inline constexpr T max_of = static_cast<T>(~u64{0} >> (64 - bit_width<T> + std::is_signed_v<T>));
template <class T> inline constexpr T min_of = static_cast<T>(~max_of<T>);

/// The type that a conversion aimed at, for its message.
struct ConversionTarget {
  u8 bits;
  bool is_signed;
  bool is_char;
};

[[noreturn, gnu::cold]] void panic_overflow(char operation, Site site);
[[noreturn, gnu::cold]] void panic_division_by_zero(Site site);
[[noreturn, gnu::cold]] void panic_shift(AnyInteger amount, unsigned bits, Site site);
[[noreturn, gnu::cold]] void panic_conversion(AnyInteger value, ConversionTarget target, Site site);
[[noreturn, gnu::cold]] void panic_float_conversion(f64 value, ConversionTarget target, Site site);

template <Number T> constexpr T add(T left, T right, [[maybe_unused]] Site site) {
  if constexpr (is_float<T>) {
    return left + right;
  } else {
    T sum;
    if (__builtin_add_overflow(left, right, &sum)) panic_overflow('+', site);
    return sum;
  }
}

template <Number T> constexpr T sub(T left, T right, [[maybe_unused]] Site site) {
  if constexpr (is_float<T>) {
    return left - right;
  } else {
    T difference;
    if (__builtin_sub_overflow(left, right, &difference)) panic_overflow('-', site);
    return difference;
  }
}

template <Number T> constexpr T mul(T left, T right, [[maybe_unused]] Site site) {
  if constexpr (is_float<T>) {
    return left * right;
  } else {
    T product;
    if (__builtin_mul_overflow(left, right, &product)) panic_overflow('*', site);
    return product;
  }
}

template <Number T> constexpr T div(T left, T right, [[maybe_unused]] Site site) {
  if constexpr (!is_float<T>) {
    if (right == 0) panic_division_by_zero(site);
    if constexpr (std::is_signed_v<T>)
      if (right == -1 && left == min_of<T>) panic_overflow('/', site);
  }
  return static_cast<T>(left / right);
}

template <Number T> constexpr T rem(T left, T right, [[maybe_unused]] Site site) {
  if constexpr (is_float<T>) {
    return static_cast<T>(__builtin_fmod(left, right));
  } else {
    if (right == 0) panic_division_by_zero(site);
    // The remainder of MIN by -1 is 0, but the processor traps on it.
    if constexpr (std::is_signed_v<T>)
      if (right == -1) return 0;
    return static_cast<T>(left % right);
  }
}

template <Number T> constexpr T neg(T value, [[maybe_unused]] Site site) {
  if constexpr (is_float<T>) {
    return -value;
  } else {
    T negated;
    if (__builtin_sub_overflow(T{0}, value, &negated)) panic_overflow('n', site);
    return negated;
  }
}

template <class T, class Amount> constexpr T shl(T value, Amount amount, Site site) {
  if (static_cast<u64>(amount) >= bit_width<T>) panic_shift(amount, bit_width<T>, site);
  return static_cast<T>(static_cast<u64>(value) << amount);
}

template <class T, class Amount> constexpr T shr(T value, Amount amount, Site site) {
  if (static_cast<u64>(amount) >= bit_width<T>) panic_shift(amount, bit_width<T>, site);
  return static_cast<T>(value >> amount);
}

constexpr bool is_scalar_value(u64 code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

/// Whether `value`, without its fraction, is one of the integer or character type `To`.
template <class To, class From> constexpr bool fits(From value) {
  if constexpr (std::is_same_v<To, Char>) {
    return fits<u32>(value) && is_scalar_value(static_cast<u32>(value));
  } else if constexpr (is_float<From>) {
    // Both bounds are exact. MIN - 1 may not be, hence the subtraction on the other side.
    constexpr From lowest = static_cast<From>(min_of<To>);
    constexpr From beyond = static_cast<From>((max_of<To> >> 1) + 1) * 2;
    return value - lowest > -1 && value < beyond;
  } else {
    To converted;
    return !__builtin_add_overflow(+value, 0, &converted);
  }
}

template <class To, class From> constexpr To convert(From value, [[maybe_unused]] Site site) {
  if constexpr (!is_float<To> && !std::is_same_v<To, From>) {
    if (!fits<To>(value)) {
      constexpr ConversionTarget target{bit_width<To>, std::is_signed_v<To>, std::is_same_v<To, Char>};
      if constexpr (is_float<From>)
        panic_float_conversion(value, target, site);
      else
        panic_conversion(+value, target, site);
    }
  }
  return static_cast<To>(value);
}

} // namespace collet::detail
