#include "collet/detail/values/hasher.hpp"

#include <sys/random.h>

#include <cstring>
#include <ctime>

namespace collet::detail {
namespace {

HashKeys draw_keys() noexcept {
  HashKeys keys{};
  if (::getrandom(&keys, sizeof keys, GRND_NONBLOCK) != sizeof keys) {
    // Without the kernel's entropy, randomised addresses and the time are the best secret at hand.
    timespec now{};
    ::clock_gettime(CLOCK_MONOTONIC, &now);
    const u64 seed = reinterpret_cast<u64>(&now) ^ (static_cast<u64>(now.tv_nsec) << 32U);
    keys = {seed * 0x9E3779B97F4A7C15U, ~seed * 0xBF58476D1CE4E5B9U, seed * 0x94D049BB133111EBU};
  }
  keys.mask |= u64{1} << 63U;
  keys.finish |= (u64{1} << 63U) | 1U;
  return keys;
}

} // namespace

// Drawn before the initialisers of a program's constants run, since those may fill maps.
[[gnu::init_priority(101)]] const HashKeys hash_keys = draw_keys();

void Hasher::add_bytes(const void* bytes, usize count) {
  // The count goes in the last byte of the last block. For short text, this block is exactly the
  // two words of an inline `String`.
  constexpr usize block_size = 16;
  const auto* next = static_cast<const char*>(bytes);
  u64 block[2];
  for (; count >= block_size; count -= block_size, next += block_size) {
    std::memcpy(block, next, block_size);
    add(block[0], block[1]);
  }
  block[0] = block[1] = 0;
  if (count != 0) std::memcpy(block, next, count);
  add(block[0], block[1] | (count << 56U));
}

} // namespace collet::detail
