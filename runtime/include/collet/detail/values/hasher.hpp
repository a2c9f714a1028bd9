// Keyed hashing. The keys are drawn at random for each process and nothing observable depends on
// them, so nobody can choose map keys that collide.
#pragma once

#include "collet/detail/values/base.hpp"

namespace collet::detail {

struct HashKeys {
  u64 start;
  u64 mask;
  u64 finish;
};

extern const HashKeys hash_keys;

class Hasher {
public:
  void add(u64 first, u64 second = 0) { state_ = fold(state_ ^ first, hash_keys.mask ^ second); }
  void add_bytes(const void* bytes, usize count);
  u64 finish() const { return fold(state_, hash_keys.finish); }

private:
  static u64 fold(u64 left, u64 right) {
    const __uint128_t product = static_cast<__uint128_t>(left) * right;
    return static_cast<u64>(product) ^ static_cast<u64>(product >> 64);
  }

  u64 state_ = hash_keys.start;
};

} // namespace collet::detail
