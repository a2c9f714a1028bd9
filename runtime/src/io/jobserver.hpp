// GNU make's jobserver: a pipe that holds one byte, a token, for each free job slot beyond the one that every
// process has without asking. See "Sharing Job Slots with GNU make" in make's manual.
#pragma once

#include "collet/detail/scheduler/services.hpp"
#include "io/exit_duty.hpp"
#include "io/makeflags.hpp"
#include "io/watch.hpp"

#include <optional>
#include <string>

namespace collet::detail {

/// A client of the jobserver that `makeflags` names; if it names none, a server. That has `slots` slots or
/// as many as `-j` says, whichever is fewer; with neither, one for each core.
///
/// Invariant of a server: while it has no child, its pipe and `tokens_` together hold `stock_` tokens.
class Jobserver final : public SlotPool {
public:
  Jobserver(std::string_view makeflags, usize slots);
  ~Jobserver() override { return_tokens(); }

  static Jobserver& current() { return static_cast<Jobserver&>(current_slot_pool()); }

  bool try_acquire() noexcept override;
  void release() noexcept override;
  Async<Unit> availability() override;

  /// What a child needs to share the pool: this `MAKEFLAGS`, and the descriptors that are not negative.
  const std::string& child_makeflags() const { return child_makeflags_; }
  const JobserverAddress& address() const { return address_; }
  /// Only children can take and give back slots of our own pool, so they are counted from before their launch
  /// until they are reaped.
  void count_children(int change) noexcept;

private:
  struct ChildStart;

  bool others_may_hold_slots();
  Async<Unit> watch_pipe();
  bool join(const JobserverAddress& address);
  void serve(std::string_view makeflags, usize slots);
  std::optional<char> read_token() const noexcept;
  void restock() noexcept;
  void give_back(usize count) noexcept;
  void return_tokens() noexcept;

  JobserverAddress address_;
  std::string child_makeflags_;
  /// The pipe's ends, if it is ours.
  Descriptor served_[2];
  /// The pipe, opened once more. Others rely on the shared ends blocking, so those are left as they are.
  Descriptor pipe_;
  /// Printed when a second slot is first wanted.
  const char* warning_ = nullptr;
  usize stock_ = 0;
  bool own_slot_free_ = true;
  /// Guards the rest.
  std::mutex mutex_;
  int children_ = 0;
  /// The process is ending, so a token that was taken now would be lost.
  bool has_retired_ = false;
  /// How to end the wait in `availability` when the number of children changes.
  Waker sleeper_;
  Watch* watcher_ = nullptr;
  /// Make gives meaning to some bytes, so the very ones that were read go back.
  std::string tokens_;
  ExitDuty duty_;
};

} // namespace collet::detail
