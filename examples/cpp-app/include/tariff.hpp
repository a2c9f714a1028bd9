// The application's existing C++, which the Collet library calls.
#pragma once

#include <cmath>
#include <cstdint>

namespace tariff {

/// Every kilogram and every 100 km that is begun counts in full.
inline std::int64_t units(double kilograms, double kilometres) {
  return static_cast<std::int64_t>(std::ceil(kilograms) * std::ceil(kilometres / 100));
}

} // namespace tariff
