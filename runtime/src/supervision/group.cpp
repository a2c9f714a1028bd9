#include "supervision/group.hpp"

#include "jobs/cancel.hpp"

#include <map>
#include <mutex>

namespace collet::detail {

struct GroupState {
  AtomicCell<usize> references{1};
  /// It comes before every task's lock. A member cannot end while it is held.
  std::mutex mutex;
  /// By arrival, so that they are cancelled in an order that does not depend on addresses.
  std::map<u64, Job*> members;
  u64 arrivals = 0;
  bool failed = false;
};

Group Group::make() {
  Group group;
  group.state_ = new GroupState;
  return group;
}

Group::Group(const Group& other) noexcept : state_(other.state_) {
  if (state_ != nullptr) state_->references.fetch_add(1, Order::relaxed);
}

Group::~Group() {
  if (state_ != nullptr && state_->references.fetch_sub(1, Order::acquire_release) == 1) delete state_;
}

u64 join_group(GroupState& group, Job& job) {
  const std::lock_guard guard(group.mutex);
  if (group.failed)
    Canceller().cancel_job(job, CancelReason::Failure);
  else
    group.members.emplace(group.arrivals + 1, &job);
  return ++group.arrivals;
}

void leave_group(GroupState& group, u64 membership, bool failed) {
  const std::lock_guard guard(group.mutex);
  group.members.erase(membership);
  group.failed = group.failed || failed;
}

void cancel_members(GroupState& group) {
  Canceller canceller;
  const std::lock_guard guard(group.mutex);
  for (const auto& [arrival, member] : group.members) canceller.cancel_job(*member, CancelReason::Failure);
  group.members.clear();
}

} // namespace collet::detail
