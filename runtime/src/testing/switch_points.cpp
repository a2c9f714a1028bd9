#include "collet/detail/testing/switch_points.hpp"

#include "scheduler/scheduler.hpp"
#include "scheduler/simulation.hpp"

#include <algorithm>
#include <optional>

namespace collet::detail {
namespace {

/// A task is here once for each `Uninterrupted` that it holds. Tests run on one thread.
std::vector<Job*> uninterrupted;

} // namespace

void reach(Site site) noexcept { current_job().frame->site = site; }

bool SwitchPoint::await_ready() noexcept {
  return std::ranges::find(uninterrupted, &current_job()) != uninterrupted.end();
}

void SwitchPoint::await_suspend(std::coroutine_handle<>) const noexcept {
  reach(site_);
  Worker& worker = current_worker();
  worker.scheduler.simulation()->charge_step();
  worker.yielded = true;
}

Uninterrupted::Uninterrupted() : job_(current_job_if_any()) { uninterrupted.push_back(job_); }

Uninterrupted::~Uninterrupted() { uninterrupted.erase(std::ranges::find(uninterrupted, job_)); }

void run_in_place(Frame& frame, Outcome& outcome) {
  Worker& worker = current_worker();
  // A guard's finalizer may run as a frame is freed, when the worker knows its next step already,
  // and even between tasks.
  std::optional<RootScope> stand_in;
  Job& job = worker.job != nullptr ? *worker.job : stand_in.emplace(worker.scheduler).anchor;
  if (stand_in) job.scope = &stand_in->scope;
  Job* const outer_job = std::exchange(worker.job, &job);
  Frame* const outer_frame = std::exchange(job.frame, &frame);
  Frame* const outer_next = std::exchange(worker.next_frame, &frame);
  const bool had_finished = worker.finished;

  frame.outcome = &outcome;
  for (const Uninterrupted whole; worker.next_frame != nullptr;)
    std::coroutine_handle<Frame>::from_promise(*std::exchange(worker.next_frame, nullptr)).resume();

  worker.finished = had_finished;
  worker.next_frame = outer_next;
  job.frame = outer_frame;
  worker.job = outer_job;
  if (outcome.error.unwinding()) rethrow(std::move(outcome.error));
}

} // namespace collet::detail
