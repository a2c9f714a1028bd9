#include "channels/channel_core.hpp"
#include "collet/detail/channels/channel.hpp"
#include "jobs/quick_wait.hpp"

namespace collet::detail {

ChannelCore* open_channel(const PayloadKind& kind, usize capacity) {
  auto* channel = new (std::nothrow) ChannelCore(kind, capacity);
  if (channel == nullptr) out_of_memory(sizeof(ChannelCore));
  return channel;
}

void add_end(ChannelCore& channel, const Side& side) noexcept { channel.add_end(side); }

void remove_end(ChannelCore& channel, const Side& side) noexcept { channel.remove_end(side); }

Delivery send_now(ChannelCore& channel, void* value) noexcept {
  return channel.send(value, [](WaitList&) {});
}

Delivery receive_now(ChannelCore& channel, void* value) noexcept {
  return channel.receive(value, [](WaitList&) {});
}

bool ChannelOperation::start_send(void* value) noexcept {
  if (!surely_begins() || !channel_->send_quickly(value)) return send_or_wait(value);
  waiter_.delivery = Delivery::done;
  return proceed_quickly();
}

bool ChannelOperation::start_receive(void* value) noexcept {
  if (!surely_begins() || !channel_->receive_quickly(value)) return receive_or_wait(value);
  waiter_.delivery = Delivery::done;
  return proceed_quickly();
}

[[gnu::noinline]] bool ChannelOperation::send_or_wait(void* value) noexcept {
  if (!surely_begins() && !wait_.begin()) return false;
  return conclude(channel_->send(value, [&](WaitList& queue) { enlist(queue, value, "send"); }));
}

[[gnu::noinline]] bool ChannelOperation::receive_or_wait(void* value) noexcept {
  if (!surely_begins() && !wait_.begin()) return false;
  return conclude(channel_->receive(value, [&](WaitList& queue) { enlist(queue, value, "recv"); }));
}

inline void ChannelOperation::enlist(WaitList& queue, void* value, const char* what) noexcept {
  waiter_.value = value;
  waiter_.waker = wait_.open(what, site_);
  queue.push(waiter_);
}

inline bool ChannelOperation::conclude(const Delivery& delivery) noexcept {
  if (delivery == Delivery::would_wait) return wait_.park();
  waiter_.delivery = delivery;
  return proceed_quickly();
}

Delivery ChannelOperation::abandon(const Side& side) noexcept {
  if (waiter_.waker) channel_->unlist(side, waiter_);
  return Delivery::cancelled;
}

Error receive_error(const Delivery& delivery) {
  switch (delivery) {
  case Delivery::closed: return Error::make(errors::Closed{});
  case Delivery::would_wait: return Error::make(errors::Empty{});
  default: return Error::make(errors::Cancelled{});
  }
}

} // namespace collet::detail
