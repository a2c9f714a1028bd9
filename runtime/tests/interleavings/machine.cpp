#include "interleavings/machine.hpp"

#include "jobs/executor.hpp"
#include "scheduler/biased_lock.hpp"

#include <algorithm>
#include <cstdlib>

namespace collet::interleavings {
namespace {

constexpr std::size_t most_steps = 2'000'000;
constexpr std::size_t stack_bytes = std::size_t{256} * 1024;

Machine* current_machine = nullptr;

/// Each run uses the stacks of the one before.
char* stack_of(std::size_t thread) {
  static std::deque<std::vector<char>> stacks;
  if (thread == stacks.size()) stacks.emplace_back(stack_bytes);
  return stacks[thread].data();
}

} // namespace

Machine* Machine::current() { return current_machine; }

std::string Machine::run(const Body& scenario) {
  start(scenario);
  current_machine = this;
  swapcontext(&outside_, &threads_.front().context);
  current_machine = nullptr;
  detail::this_executor = nullptr;
  detail::own_badge = &detail::no_badge;
  return problem_;
}

void Machine::fail(const char* problem) {
  problem_ = problem;
  setcontext(&outside_);
  std::abort();
}

std::size_t Machine::start(Body body) {
  Thread& thread = threads_.emplace_back();
  thread.body = std::move(body);
  thread.badge = &detail::no_badge;
  getcontext(&thread.context);
  thread.context.uc_stack = {stack_of(threads_.size() - 1), 0, stack_bytes};
  makecontext(&thread.context, &thread_main, 0);
  return threads_.size() - 1;
}

void Machine::thread_main() {
  Machine& machine = *current_machine;
  Thread& thread = machine.threads_[machine.running_];
  thread.body();
  thread.has_ended = true;
  if (std::ranges::all_of(machine.threads_, &Thread::has_ended)) setcontext(&machine.outside_);
  machine.wake(&thread);
  machine.hand_over();
}

void Machine::join(std::size_t thread) {
  if (!threads_[thread].has_ended) block(&threads_[thread]);
}

const std::vector<std::size_t>& Machine::others() {
  others_.clear();
  const std::size_t count = threads_.size();
  for (std::size_t offset = 1; offset < count; ++offset)
    if (const std::size_t next = (running_ + offset) % count; threads_[next].can_run())
      others_.push_back(next);
  return others_;
}

void Machine::count_step() {
  if (++steps_ == most_steps) fail("the run does not end");
}

void Machine::step() {
  count_step();
  if (!search_.may_preempt() || others().empty()) return;
  if (const std::size_t choice = search_.preempt(others_.size()); choice != 0) switch_to(others_[choice - 1]);
}

// In turn and not by choice, or two threads that spin could starve the one that they wait for.
void Machine::give_way() {
  count_step();
  if (!others().empty()) switch_to(others_.front());
}

void Machine::block(const void* address, std::int64_t deadline) {
  Thread& thread = threads_[running_];
  thread.blocked_on = address;
  thread.deadline = deadline;
  hand_over();
  if (thread.blocked_on != nullptr) nanoseconds_ = std::max(nanoseconds_, deadline);
  thread.blocked_on = nullptr;
}

void Machine::wake(const void* address, std::size_t most) {
  for (Thread& thread : threads_) {
    if (thread.blocked_on != address || most == 0) continue;
    thread.blocked_on = nullptr;
    --most;
  }
}

void Machine::hand_over() {
  count_step();
  if (!others().empty())
    switch_to(others_[search_.successor(others_.size())]);
  else if (!threads_[running_].can_run())
    fail("every thread is blocked");
}

void Machine::switch_to(std::size_t next) {
  Thread& previous = threads_[std::exchange(running_, next)];
  previous.executor = std::exchange(detail::this_executor, threads_[next].executor);
  previous.badge = std::exchange(detail::own_badge, threads_[next].badge);
  swapcontext(&previous.context, &threads_[next].context);
}

void step() noexcept {
  if (current_machine != nullptr) current_machine->step();
}

void give_way() noexcept {
  if (current_machine != nullptr) current_machine->give_way();
}

} // namespace collet::interleavings
