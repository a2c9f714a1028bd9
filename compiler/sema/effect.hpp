#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace collet::sema {

/// The effects other than `fail`, one bit each, in the order of `effect_names`.
using EffectMask = std::uint16_t;

inline constexpr std::array<std::string_view, 12> effect_names = {
    "io", "fs", "net", "time", "rng", "process", "alloc", "atomics", "suspend", "context", "daemon", "ffi"};

namespace effect {
inline constexpr EffectMask time = 1U << 3U;
inline constexpr EffectMask alloc = 1U << 6U;
inline constexpr EffectMask suspend = 1U << 8U;
inline constexpr EffectMask context = 1U << 9U;
inline constexpr EffectMask daemon = 1U << 10U;
inline constexpr EffectMask ffi = 1U << 11U;
inline constexpr EffectMask all = (1U << effect_names.size()) - 1;
} // namespace effect

} // namespace collet::sema
