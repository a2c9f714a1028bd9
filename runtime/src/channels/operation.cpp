#include "channels/channel_core.hpp"
#include "collet/detail/channels/channel.hpp"
#include "jobs/quick_wait.hpp"

namespace collet::detail {

ChannelCore* open_channel(const PayloadKind& kind, const SendErrors& errors, usize capacity) {
  auto* channel = new (std::nothrow) ChannelCore(kind, errors, capacity);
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

template <usize PlainSize> bool send_at_once(ChannelCore& channel, void* value) noexcept {
  return try_at_once([&] { return channel.send_quickly<PlainSize>(value); });
}

template <usize PlainSize> bool receive_at_once(ChannelCore& channel, void* value) noexcept {
  return try_at_once([&] { return channel.receive_quickly<PlainSize>(value); });
}

template bool send_at_once<0>(ChannelCore&, void*) noexcept;
template bool send_at_once<4>(ChannelCore&, void*) noexcept;
template bool send_at_once<8>(ChannelCore&, void*) noexcept;
template bool send_at_once<16>(ChannelCore&, void*) noexcept;
template bool receive_at_once<0>(ChannelCore&, void*) noexcept;
template bool receive_at_once<4>(ChannelCore&, void*) noexcept;
template bool receive_at_once<8>(ChannelCore&, void*) noexcept;
template bool receive_at_once<16>(ChannelCore&, void*) noexcept;

// Once it is parked, the task may be running elsewhere, so these two touch nothing of it.

[[gnu::flatten]] bool ChannelOperation::start_send(void* value) noexcept {
  if (!wait_.begin()) return false;
  bool parked = false;
  const Delivery delivery =
      channel_->send(value, [&](WaitList& queue) { parked = enlist(queue, value, "send"); });
  return delivery == Delivery::would_wait ? parked : conclude(delivery);
}

[[gnu::flatten]] bool ChannelOperation::start_receive(void* value) noexcept {
  if (!wait_.begin()) return false;
  bool parked = false;
  const Delivery delivery =
      channel_->receive(value, [&](WaitList& queue) { parked = enlist(queue, value, "recv"); });
  return delivery == Delivery::would_wait ? parked : conclude(delivery);
}

inline bool ChannelOperation::enlist(WaitList& queue, void* value, const char* what) noexcept {
  waiter_.value = value;
  waiter_.waker = Wait::waker();
  queue.push(waiter_);
  return wait_.open_and_park(what, site_);
}

inline bool ChannelOperation::conclude(const Delivery& delivery) noexcept {
  waiter_.delivery = delivery;
  return wait_.proceed();
}

[[gnu::flatten]] Delivery ChannelOperation::finish_slowly(const Side& side) noexcept {
  if (wait_.end() != Wait::cancelled) return waiter_.delivery;
  if (waiter_.waker) channel_->unlist(side, waiter_);
  return Delivery::cancelled;
}

const ErrorDescriptor& send_error_type(const ChannelCore& channel, const Delivery& delivery) {
  const SendErrors& errors = channel.send_errors();
  switch (delivery) {
  case Delivery::closed: return errors.closed;
  case Delivery::would_wait: return errors.full;
  case Delivery::cancelled: return errors.cancelled;
  default: return errors.out_of_memory;
  }
}

Error receive_error(const Delivery& delivery) {
  switch (delivery) {
  case Delivery::closed: return Error::make(errors::Closed{});
  case Delivery::would_wait: return Error::make(errors::Empty{});
  default: return Error::make(errors::Cancelled{});
  }
}

} // namespace collet::detail
