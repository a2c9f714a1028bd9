#include "jobs/executor.hpp"
#include "jobs/output.hpp"

#include "collet/detail/values/format.hpp"

namespace collet::detail {
namespace {

// Room for several million small frames. The overhead stands for the task and scope that may go with each.
constexpr usize deepest_chain = usize{4} << 30;
constexpr usize frame_overhead = 512;

[[noreturn, gnu::cold, gnu::noinline]] void report_endless_recursion(Site site) {
  abort_program(format("panic at {}: stack overflow: suspending calls are nested too deeply; is this an "
                       "endless recursion?\n",
                       site != nullptr ? site : "an unknown place"),
                panic_status);
}

} // namespace

constinit thread_local Executor* this_executor = nullptr;
Observer* observer = nullptr;

void measure_depth(Frame& frame, const Frame* caller, Site site) noexcept {
  // The frame is nearly always the block that was allocated last.
  frame.depth = caller->depth + this_executor->last_block_size + frame_overhead;
  if (frame.depth > deepest_chain) [[unlikely]]
    report_endless_recursion(site);
}

void Frame::enter(Outcome& result, Site call) noexcept {
  Executor& executor = *this_executor;
  Job& job = *executor.job;
  outcome = &result;
  caller = job.frame;
  caller->site = call;
  measure_depth(*this, caller, call);
  job.frame = this;
  executor.next_frame = this;
}

void Frame::leave() noexcept {
  Executor& executor = *this_executor;
  executor.job->frame = caller;
  executor.next_frame = caller;
  executor.finished = caller == nullptr;
}

void Frame::unhandled_exception() noexcept { outcome->error = caught(); }

void Frame::discard() noexcept { std::coroutine_handle<Frame>::from_promise(*this).destroy(); }

} // namespace collet::detail
