// What one job costs, measured on the runtime itself. Each benchmark's loop runs inside a task on one worker.

#include "collet/detail/jobs.hpp"
#include "collet/detail/supervision.hpp"

#include <benchmark/benchmark.h>

namespace {

using namespace collet::detail;

constexpr Site site = "jobs.cpp";
/// Jobs are made and awaited in batches, so that pausing the clock between the two costs little.
constexpr std::size_t batch_size = 1000;

Async<i64> answer() { co_return Result<i64>::ok(1); }

enum class Phase : u8 { create, await_finished };

Async<Unit> measure(benchmark::State& state, Phase phase) {
  Scope scope(Policy::fail_fast, site);
  Vec<Task<i64>> jobs;
  while (state.KeepRunningBatch(batch_size)) {
    if (phase != Phase::create) state.PauseTiming();
    for (std::size_t i = 0; i < batch_size; ++i) jobs.push(scope.spawn(answer(), site));
    if (phase == Phase::create) state.PauseTiming();
    for (const Task<i64>& job : jobs)
      while (job.state() != TaskState::Completed) co_await yield(site);
    if (phase == Phase::await_finished) state.ResumeTiming();
    for (Task<i64>& job : jobs) {
      Result<i64> result = co_await std::move(job).join(site);
      benchmark::DoNotOptimize(result);
    }
    jobs.clear();
    if (phase == Phase::create) state.ResumeTiming();
  }
  Exit exit;
  co_await scope.close(exit);
  co_return Result<Unit>::ok({});
}

void job(benchmark::State& state, Phase phase) {
  Engine engine({.workers = 1});
  engine.start(measure(state, phase)).wait();
  state.counters["record_bytes"] = job_size;
}

BENCHMARK_CAPTURE(job, create, Phase::create)->UseRealTime();
BENCHMARK_CAPTURE(job, await_finished, Phase::await_finished)->UseRealTime();

} // namespace

BENCHMARK_MAIN();
