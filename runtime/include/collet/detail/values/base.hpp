// Scalars, source positions and the cold paths that end in a panic.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <type_traits>
#include <utility>

namespace collet::detail {

using i8 = std::int8_t;
using i16 = std::int16_t;
using i32 = std::int32_t;
using i64 = std::int64_t;
using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using usize = std::size_t;
using f32 = float;
using f64 = double;
using Char = char32_t;

/// A literal "file.fe:LINE:COLUMN".
using Site = const char*;

/// A collection's stored length. No Collet integer is this C++ type, so the optimiser knows that a
/// store to an element leaves the length alone.
using Length = unsigned long long;

struct Unit {};

struct Capability {
  static constexpr const char* type_name = "<opaque>";
};
struct Io : Capability {};
struct Fs : Capability {};
struct Net : Capability {};
struct Clock : Capability {};
struct Rng : Capability {};
struct Process : Capability {};

class Error;
class Hasher;
class Printer;
class String;
template <class T> class Box;
template <class T> class Vec;

/// An integer of any type, kept for a message.
struct AnyInteger {
  u64 bits;
  bool is_signed;

  template <class T> constexpr AnyInteger(T value) : bits(static_cast<u64>(value)), is_signed(T(-1) < T(1)) {}
};

[[noreturn, gnu::cold]] void panic_text(const char* message, Site site);
[[noreturn, gnu::cold]] void panic_index(AnyInteger index, usize length, Site site);
[[noreturn, gnu::cold]] void panic_range(AnyInteger low, AnyInteger high, usize length, Site site);
[[noreturn, gnu::cold]] void unreachable(Site site);

/// A negative index converts to one beyond every length, so one comparison covers both ends.
template <class Index> constexpr usize checked_index(Index index, usize length, Site site) {
  if (static_cast<usize>(index) >= length) [[unlikely]]
    panic_index(index, length, site);
  return static_cast<usize>(index);
}

/// Moves the value out of `place`, and leaves the empty state there.
template <class T> T take(T& place) {
  T taken(std::move(place));
  place = T{};
  return taken;
}

template <class T> void drop(T&& value) {
  using Value = std::remove_reference_t<T>;
  if constexpr (!std::is_const_v<Value> && !std::is_trivially_destructible_v<Value>) detail::take(value);
}

template <class T> void swap_values(T& left, T& right) {
  if (&left == &right) return;
  T saved(std::move(left));
  left = std::move(right);
  right = std::move(saved);
}

} // namespace collet::detail
