#include "jobs/environment.hpp"

#include "jobs/executor.hpp"

#include <algorithm>
#include <cstring>

namespace collet::detail {

void release(Environment* environment) noexcept {
  while (environment != nullptr && environment->references.fetch_sub(1, Order::acquire_release) == 1)
    delete std::exchange(environment, environment->outer);
}

Environment*& current_environment() noexcept {
  thread_local Environment* outside_tasks = nullptr;
  Job* job = current_job_if_any();
  return job != nullptr ? job->environment : outside_tasks;
}

void push_environment(Environment*& chain, Environment& link) noexcept {
  link.outer = std::exchange(chain, &link);
  if (link.outer != nullptr && link.outer->hears_task_changes) link.hears_task_changes = true;
}

void pop_environment(Environment*& chain) noexcept { release(std::exchange(chain, share(chain->outer))); }

std::vector<ContextValue*> visible_context(Environment* environment) {
  std::vector<ContextValue*> values;
  for (; environment != nullptr; environment = environment->outer) {
    ContextValue* value = environment->value();
    const auto hides = [value](ContextValue* inner) {
      return std::strcmp(inner->name(), value->name()) == 0;
    };
    if (value != nullptr && std::none_of(values.begin(), values.end(), hides)) values.push_back(value);
  }
  std::reverse(values.begin(), values.end());
  return values;
}

bool is_heard(Environment* environment, EventKind kind) {
  while (environment != nullptr && !environment->listens_for(kind)) environment = environment->outer;
  return environment != nullptr;
}

void offer_event(Environment* environment, const Event& event, const HeldLogLine& line) {
  for (; environment != nullptr; environment = environment->outer)
    if (environment->listens_for(event.kind())) environment->offer(event, line);
}

} // namespace collet::detail
