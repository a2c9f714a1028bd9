// What one run of a test did. It is plain data in shared memory, so it outlives a process that crashes.
// Sites are literals, which have the same address in the process that forked.
#pragma once

#include "collet/detail/values/base.hpp"

#include <array>
#include <string_view>

namespace collet::detail::testing {

template <usize Capacity> class FixedText {
public:
  /// What does not fit is left out, in whole characters.
  void assign(std::string_view text) {
    constexpr std::string_view ellipsis = "...";
    usize kept = text.size() <= Capacity ? text.size() : Capacity - ellipsis.size();
    while (kept != 0 && kept < text.size() && (static_cast<u8>(text[kept]) & 0xC0U) == 0x80U) --kept;
    length_ = text.copy(bytes_.data(), kept);
    if (kept < text.size()) length_ += ellipsis.copy(bytes_.data() + kept, ellipsis.size());
  }
  std::string_view view() const { return {bytes_.data(), length_}; }

private:
  usize length_ = 0;
  std::array<char, Capacity> bytes_;
};

/// A stretch in which one task ran and no other.
struct Turn {
  enum class End : u8 { running, paused, blocked, ended };

  u64 task = 0;
  FixedText<40> name;
  Site from = nullptr;
  Site to = nullptr;
  bool is_first = false;
  End end = End::running;
};

enum class Verdict : u8 {
  none, ///< the process ended before the test did
  passed,
  cancelled,
  error,  ///< the test ended with an error
  broken, ///< a panic, a deadlock or no end
};

/// What a cancelled run may not have more of than the same schedule without the cancellation.
struct Remains {
  /// Of tasks and of finalizers. Some are only logged.
  u64 panics = 0;
  u64 daemons = 0;
  u64 descriptors = 0;
};

struct Record {
  static constexpr usize kept_turns = 100;

  Turn& turn(u64 number) { return last_turns[number % kept_turns]; }
  const Turn& turn(u64 number) const { return last_turns[number % kept_turns]; }

  Verdict verdict = Verdict::none;
  u64 steps = 0;
  /// How often more than one task was ready.
  u64 choices = 0;
  u64 cancel_points = 0;
  /// Where some task was when the test was cancelled.
  Site cancelled_at = nullptr;
  Remains remains;
  u64 turns = 0;
  std::array<Turn, kept_turns> last_turns;
  FixedText<usize{32} * 1024> message;
};

} // namespace collet::detail::testing
