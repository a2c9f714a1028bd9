#include "jobs/executor.hpp"
#include "jobs/last_words.hpp"
#include "jobs/output.hpp"

namespace collet::detail {

void report_endless_recursion(Site site) noexcept {
  LastWords words;
  words << "panic at " << (site != nullptr ? site : "an unknown place")
        << ": stack overflow: suspending calls are nested too deeply; is this an endless recursion?\n";
  words.name_task(current_job_if_any());
  abort_program(String::from_bytes_lossy(words.text().data(), words.text().size()), panic_status);
}

constinit thread_local Executor* this_executor = nullptr;
Observer* observer = nullptr;

void Frame::enter(Outcome& result, Site call) noexcept {
  Executor& executor = *this_executor;
  Job& job = *executor.job;
  outcome = &result;
  caller = job.frame;
  caller->site = call;
  measure_depth(executor, *this, *caller, call);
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
