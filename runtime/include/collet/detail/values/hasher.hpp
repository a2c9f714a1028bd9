// Keyed hashing. The keys are drawn at random for each process and nothing observable depends on
// them, so nobody can choose map keys that collide.
#pragma once

#include "collet/detail/values/walk.hpp"

namespace collet::detail {

struct HashKeys {
  u64 start;
  u64 mask;
  u64 finish;
};

extern const HashKeys hash_keys;

class Hasher : Walk {
public:
  void add(u64 first, u64 second = 0) { state_ = fold(state_ ^ first, hash_keys.mask ^ second); }
  void add_bytes(const void* bytes, usize count);
  template <class T> void hash(const T& value);
  /// The same, for the contents of a box or a collection.
  template <class T> void hash_within(const T& value) {
    if constexpr (may_nest<T>) {
      if (is_deep()) [[unlikely]]
        return from_work_list(&hash_erased<T>, &value);
      ++depth_;
    }
    hash(value);
    depth_ -= may_nest<T>;
  }
  /// The order in which entries are added makes no difference.
  template <class T> void hash_entry(u64 key, const T& value) {
    const u64 outer = state_;
    add(key);
    hash_within(value);
    set_aside(outer);
  }
  u64 finish() const { return fold(state_ + aside_, hash_keys.finish); }

  using Step = void (*)(Hasher& hasher, const void* value);
  template <class T> static void hash_erased(Hasher& hasher, const void* value) {
    hasher.hash(*static_cast<const T*>(value));
  }

private:
  /// Keeps what was added since the state was `outer`, and goes back to that.
  void set_aside(u64 outer) { aside_ += fold(std::exchange(state_, outer), hash_keys.finish); }
  [[gnu::cold]] void from_work_list(Step step, const void* value);

  static u64 fold(u64 left, u64 right) {
    const __uint128_t product = static_cast<__uint128_t>(left) * right;
    return static_cast<u64>(product) ^ static_cast<u64>(product >> 64);
  }

  u64 state_ = hash_keys.start;
  u64 aside_ = 0;
};

} // namespace collet::detail
