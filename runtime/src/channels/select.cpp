// A `select` holds the locks of all its channels from its first look until it is listed in each of them.
// So it either does one operation itself, or opens one wait, which exactly one arm can claim.
#include "collet/detail/channels/select.hpp"

#include "channels/channel_core.hpp"
#include "collet/detail/scheduler/services.hpp"

#include <algorithm>
#include <functional>
#include <span>

namespace collet::detail {
namespace {

using Arms = std::span<SelectArm* const>;

/// Numbers the arms, then orders them at random: of those that are ready, each is as likely to be first.
void shuffle(std::span<SelectArm*> arms) {
  for (u32 position = 0; position < arms.size(); ++position) arms[position]->waiter.choice = position;
  for (usize left = arms.size(); left > 1; --left) std::swap(arms[left - 1], arms[choose_first_arm(left)]);
}

/// Locks each channel once, in address order so that two selects cannot deadlock.
class AllLocked {
public:
  AllLocked(Arms arms, ChannelCore** room) {
    ChannelCore** end = room;
    for (const SelectArm* arm : arms)
      if (arm->channel != nullptr) *end++ = arm->channel;
    std::sort(room, end, std::less<>());
    channels_ = {room, std::unique(room, end)};
    for (ChannelCore* channel : channels_) channel->lock();
  }
  AllLocked(const AllLocked&) = delete;
  AllLocked& operator=(const AllLocked&) = delete;
  ~AllLocked() {
    for (ChannelCore* channel : channels_) channel->unlock();
  }

private:
  std::span<ChannelCore*> channels_;
};

bool attempt(SelectArm& arm, Waker& partner) {
  if (arm.channel == nullptr) return arm.deadline <= now().nanoseconds;
  Waiter& waiter = arm.waiter;
  waiter.delivery = arm.side == Side::sending ? arm.channel->send_locked(waiter.value, partner)
                                              : arm.channel->receive_locked(waiter.value, partner);
  return waiter.delivery != Delivery::would_wait;
}

/// The position of the arm that happened, or the number of arms.
u32 attempt_each(Arms arms, Waker& partner) {
  for (SelectArm* arm : arms)
    if (attempt(*arm, partner)) return arm->waiter.choice;
  return static_cast<u32>(arms.size());
}

/// Lists the arms in their channels, and returns the sleep that ends first, if there is one.
const SelectArm* enlist(Arms arms, Waker waker) {
  const SelectArm* earliest = nullptr;
  for (SelectArm* arm : arms) {
    arm->waiter.waker = waker;
    if (arm->channel != nullptr)
      arm->channel->waiting(arm->side).push(arm->waiter);
    else if (earliest == nullptr || arm->deadline < earliest->deadline)
      earliest = arm;
  }
  return earliest;
}

} // namespace

bool Selection::start(SelectArm** arms, ChannelCore** channels, u32 count) noexcept {
  if (!wait_.begin()) return false;
  shuffle({arms, count});
  Waker partner;
  const SelectArm* sleep = nullptr;
  {
    const AllLocked locked({arms, count}, channels);
    chosen_at_once_ = attempt_each({arms, count}, partner);
    listed_ = chosen_at_once_ == count && !has_else_;
    if (listed_) sleep = enlist({arms, count}, wait_.open("select", site_));
  }
  if (partner) partner.wake();
  if (!listed_) return wait_.proceed();
  if (sleep != nullptr) timer_.arm({sleep->deadline}, sleep->waiter.waker, sleep->waiter.choice);
  return wait_.park();
}

Result<usize> Selection::finish(SelectArm* const* arms, u32 count) noexcept {
  const u32 decision = wait_.end();
  if (listed_) {
    timer_.disarm();
    for (SelectArm* arm : Arms(arms, count))
      if (arm->channel != nullptr && arm->waiter.choice != decision)
        arm->channel->unlist(arm->side, arm->waiter);
  }
  if (decision == Wait::cancelled) return fail(Error::unwind());
  return Result<usize>::ok(listed_ ? decision : chosen_at_once_);
}

} // namespace collet::detail
