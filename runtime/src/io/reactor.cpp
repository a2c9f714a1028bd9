#include "io/reactor.hpp"

#include "collet/detail/values/error.hpp"

#include <algorithm>
#include <climits>
#include <span>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <system_error>
#include <unistd.h>

namespace collet::detail {
namespace {

constexpr u64 bell_key = ~u64{0};
constexpr unsigned generation_shift = 32;
constexpr int batch = 128;
constexpr u32 trouble = EPOLLERR | EPOLLHUP;

/// The mailbox is locked. The caller wakes the result, if there is one, after unlocking.
Waker count_edge(Mailbox& mailbox, Direction direction) {
  Mailbox::Lane& lane = mailbox.lane(direction);
  ++lane.edges;
  const Waker waker = std::exchange(lane.waker, Waker());
  return waker && waker.claim() ? waker : Waker();
}

void deliver(Mailbox& mailbox, const epoll_event& event) {
  Waker reader;
  Waker writer;
  {
    const Locked guard(mailbox.lock);
    if (mailbox.generation != event.data.u64 >> generation_shift) return;
    if ((event.events & (trouble | EPOLLRDHUP | EPOLLPRI)) != 0) mailbox.disturbed = true;
    if (mailbox.merged || (event.events & (trouble | EPOLLRDHUP | EPOLLIN)) != 0)
      reader = count_edge(mailbox, Direction::read);
    if ((event.events & (trouble | EPOLLOUT)) != 0) writer = count_edge(mailbox, Direction::write);
  }
  if (reader) reader.wake();
  if (writer) writer.wake();
}

/// Rounds up, since waking early would only mean another wait.
int to_milliseconds(i64 nanoseconds) {
  constexpr i64 per_millisecond = 1'000'000;
  if (nanoseconds <= 0) return nanoseconds < 0 ? -1 : 0;
  return static_cast<int>(std::min<i64>((nanoseconds - 1) / per_millisecond + 1, INT_MAX));
}

} // namespace

Reactor& Reactor::current() {
  return static_cast<Reactor&>(current_poller([]() -> Poller* { return new Reactor; }));
}

Reactor::Reactor() : epoll_(epoll_create1(EPOLL_CLOEXEC)), bell_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  // Edge-triggered, each write to the bell is one event, and its counter need never be read.
  epoll_event event{EPOLLIN | EPOLLET, {.u64 = bell_key}};
  if (!epoll_ || !bell_ || epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, bell_.get(), &event) != 0)
    throw std::system_error(errno, std::generic_category());
}

void Reactor::poll(i64 timeout_nanoseconds) noexcept {
  epoll_event events[batch];
  const int count = epoll_wait(epoll_.get(), events, batch, to_milliseconds(timeout_nanoseconds));
  if (count <= 0) return;
  Mailbox* addressees[batch];
  {
    const Locked guard(pool_lock_);
    for (int position = 0; position < count; ++position) {
      const u64 key = events[position].data.u64;
      addressees[position] = key == bell_key ? nullptr : &mailboxes_[static_cast<u32>(key)];
    }
  }
  for (int position = 0; position < count; ++position)
    if (addressees[position] != nullptr) deliver(*addressees[position], events[position]);
}

void Reactor::wake() noexcept { eventfd_write(bell_.get(), 1); }

Mailbox& Reactor::acquire(bool merged) {
  Mailbox* mailbox = nullptr;
  {
    const Locked guard(pool_lock_);
    if (unused_.empty()) {
      mailbox = &mailboxes_.emplace_back();
      mailbox->index = static_cast<u32>(mailboxes_.size() - 1);
    } else {
      mailbox = unused_.back();
      unused_.pop_back();
    }
  }
  const Locked guard(mailbox->lock);
  mailbox->merged = merged;
  return *mailbox;
}

void Reactor::release(Mailbox& mailbox) noexcept {
  {
    const Locked guard(mailbox.lock);
    ++mailbox.generation;
    mailbox.disturbed = false;
    for (Mailbox::Lane& lane : mailbox.lanes) lane = {};
  }
  const Locked guard(pool_lock_);
  unused_.push_back(&mailbox);
}

int Reactor::add(int descriptor, const Mailbox& mailbox) noexcept {
  const u64 key = u64{mailbox.generation} << generation_shift | mailbox.index;
  epoll_event event{EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLPRI | EPOLLET, {.u64 = key}};
  return epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event) == 0 ? 0 : errno;
}

void Reactor::remove(int descriptor) noexcept { epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, descriptor, nullptr); }

void notify(Mailbox& mailbox, Direction direction) noexcept {
  Waker waker;
  {
    const Locked guard(mailbox.lock);
    waker = count_edge(mailbox, direction);
  }
  if (waker) waker.wake();
}

} // namespace collet::detail
