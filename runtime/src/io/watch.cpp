#include "io/watch.hpp"

#include <system_error>

namespace collet::detail {

Watch::~Watch() {
  for (const int descriptor : descriptors_) reactor_->remove(descriptor);
  if (mailbox_ != nullptr) reactor_->release(*mailbox_);
}

int Watch::attach() noexcept {
  if (mailbox_ != nullptr) return 0;
  try {
    reactor_ = &Reactor::current();
  } catch (const std::system_error& error) {
    return error.code().value();
  }
  mailbox_ = &reactor_->acquire(lanes_ == Lanes::merged);
  return 0;
}

int Watch::add(int descriptor) noexcept {
  if (const int error = attach()) return error;
  if (const int error = reactor_->add(descriptor, *mailbox_)) return error;
  descriptors_.push_back(descriptor);
  return 0;
}

void Watch::remove(int descriptor) noexcept {
  if (std::erase(descriptors_, descriptor) != 0) reactor_->remove(descriptor);
}

/// The mailbox is locked.
void Watch::note_events(Direction direction) noexcept {
  progress(direction).seen = mailbox_->lane(direction).edges;
  if (direction == Direction::read) disturbed_ = mailbox_->disturbed;
}

bool Watch::Readiness::await_suspend(std::coroutine_handle<>) noexcept {
  if (!wait_.begin()) return false;
  // An event that is not written off yet is reason enough to try. Newer ones can be noted later.
  if (const Progress& known = watch_.progress(direction_); known.seen != known.spent) return wait_.proceed();
  Waker waker;
  {
    const Locked guard(watch_.mailbox_->lock);
    watch_.note_events(direction_);
    parked_ = watch_.progress(direction_).seen == watch_.progress(direction_).spent;
    if (parked_) watch_.mailbox_->lane(direction_).waker = waker = wait_.open(what_, nullptr);
  }
  if (!parked_) return wait_.proceed();
  begin_poller_wait();
  if (deadline_) timer_.arm(*deadline_, waker);
  return wait_.park();
}

bool Watch::Readiness::await_resume() noexcept {
  const bool is_cancelled = wait_.end() == Wait::cancelled;
  if (parked_) {
    if (deadline_) timer_.disarm();
    end_poller_wait();
    const Locked guard(watch_.mailbox_->lock);
    watch_.mailbox_->lane(direction_).waker = Waker();
    watch_.note_events(direction_);
  }
  return !is_cancelled;
}

} // namespace collet::detail
