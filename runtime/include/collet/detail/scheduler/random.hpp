// Random numbers: from the kernel's generator, or under `sim` from the seed.
#pragma once

#include "collet/detail/values/view.hpp"

namespace collet::detail {

u64 random_bits() noexcept;
/// Uniform in [0, bound). `bound` is not 0.
u64 random_below(u64 bound) noexcept;
/// Uniform in [0, 1).
f64 random_fraction() noexcept;
void random_bytes(View<u8> bytes) noexcept;

/// Uniform in [low, high).
template <class T> T random_range(T low, T high, Site site) {
  if (low >= high) panic_text("the range of a random number is empty", site);
  return static_cast<T>(static_cast<u64>(low) + random_below(static_cast<u64>(high) - static_cast<u64>(low)));
}

template <class T> void shuffle(View<T> items) {
  for (usize count = items.len(); count > 1; --count)
    swap_values(items.slot(count - 1), items.slot(random_below(count)));
}

} // namespace collet::detail
