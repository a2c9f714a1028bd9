#include "testing/director.hpp"

#include "jobs/cancel.hpp"

namespace collet::detail::testing {
namespace {

JobReference refer_to(Job& job) {
  retain(job);
  return JobReference(&job);
}

/// The runtime's own frames have no site.
Site place_of(const Job& job) {
  for (const Frame* frame = job.frame; frame != nullptr; frame = frame->caller)
    if (frame->site != nullptr) return frame->site;
  return job.site;
}

} // namespace

usize Director::next_task(std::span<Job* const> ready) {
  on_step(record_.steps++);
  const bool has_choice = ready.size() > 1;
  record_.choices += has_choice ? 1 : 0;
  const usize position = has_choice ? strategy_.choose(ready) : 0;
  running_ = refer_to(*ready[position]);
  if (test_.get() == nullptr) test_ = running_;
  begin_turn(*ready[position]);
  return position;
}

void Director::begin_turn(Job& job) {
  if (record_.turns != 0) {
    Turn& last = record_.turn(record_.turns - 1);
    if (last.task == id_of(job) && last.end == Turn::End::paused) {
      last.end = Turn::End::running;
      return;
    }
  }
  Turn& turn = record_.turn(record_.turns++);
  const String name = job.traits.internal ? String("runtime") : name_of(job);
  turn.task = id_of(job);
  turn.name.assign({name.data(), name.len()});
  turn.from = place_of(job);
  turn.is_first = job.state.load(Order::relaxed) == TaskState::Pending;
  turn.end = Turn::End::running;
}

void Director::on_turn_end(bool yielded) {
  const JobReference task = std::move(running_);
  if (task.get() == nullptr) return;
  Turn& turn = record_.turn(record_.turns - 1);
  if (has_ended(*task.get())) {
    turn.end = Turn::End::ended;
    return;
  }
  turn.to = place_of(*task.get());
  turn.end = yielded ? Turn::End::paused : Turn::End::blocked;
  if (!yielded) pass_cancel_point(turn.to);
}

void Director::on_operation(Job& job) { pass_cancel_point(place_of(job)); }

void Director::pass_cancel_point(Site site) {
  if (has_ended(*test_.get()) || ++record_.cancel_points != seed_.cancel_point) return;
  record_.cancelled_at = site;
  Canceller().cancel_job(*test_.get(), CancelReason::Requested);
}

} // namespace collet::detail::testing
