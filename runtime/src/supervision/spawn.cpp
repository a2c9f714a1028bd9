// Tasks with options.
#include "collet/detail/supervision/options.hpp"
#include "jobs/cancel.hpp"
#include "supervision/engine_state.hpp"
#include "supervision/gate.hpp"
#include "supervision/group.hpp"
#include "supervision/listener.hpp"

namespace collet::detail {
namespace {

struct Supervised final : Extension {
  void ending(Job&, TaskState state) override {
    if (gate.needs_slot) current_engine().slots().withdraw(gate.slot);
    gate.dependencies = {};
    if (stream != nullptr) stream->end_stream();
    if (group.state() != nullptr) leave_group(*group.state(), membership, state == TaskState::Failed);
  }

  void ended(Job&, TaskState state) override {
    if (group.state() != nullptr && state == TaskState::Failed) cancel_members(*group.state());
  }

  Group group;
  u64 membership = 0;
  Gate gate;
  /// The task's environment keeps it.
  EventListener* stream = nullptr;
};

bool needs_extension(const SpawnOptions& options) {
  return !options.name.is_empty() || options.group.state() != nullptr || options.job ||
         !options.dependencies.is_empty() || options.stream != nullptr;
}

EventListener* open_stream(ScopeZone& scope, Job& job, EventSink* sink) {
  auto* stream = new EventListener;
  stream->add(sink);
  push_environment(job.environment, *stream);
  stream->start_courier(scope, job.site, job.traits);
  return stream;
}

Supervised* extend(ScopeZone& scope, Job& job, SpawnOptions& options) {
  auto* extension = new Supervised;
  job.extension = extension;
  extension->name = std::move(options.name);
  extension->group = std::move(options.group);
  if (options.stream != nullptr)
    extension->stream = open_stream(scope, job, std::exchange(options.stream, nullptr));
  Gate& gate = extension->gate;
  gate.dependencies = std::move(options.dependencies);
  gate.needs_slot = options.job;
  gate.slot.priority = options.priority;
  if (gate.needs_slot || !gate.dependencies.is_empty()) install_gate(job, gate, current_engine().slots());
  return extension;
}

} // namespace

Job* start_task(ScopeZone& scope, const Claim& claim, TaskBody body, Site site, SpawnOptions&& options) {
  Job& job = make_child(scope, claim, body, site);
  job.traits = {.fails_alone = options.link != Link::linked,
                .outlives_failures = options.link == Link::unlinked,
                .background = options.background,
                .always_runs = options.owns_linear};
  Supervised* extension = needs_extension(options) ? extend(scope, job, options) : nullptr;
  attach_child(scope, job);
  if (extension != nullptr && extension->group.state() != nullptr)
    extension->membership = join_group(*extension->group.state(), job);
  schedule(job);
  return &job;
}

} // namespace collet::detail
