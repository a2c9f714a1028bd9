#include "supervision/task_dump.hpp"

#include "collet/detail/values/format.hpp"
#include "jobs/tree_walk.hpp"

namespace collet::detail {
namespace {

constexpr usize most_tasks = 1000;
constexpr usize most_callers = 24;
constexpr usize deepest_indent = 32;

class Dumper {
public:
  explicit Dumper(Crew& crew) : crew_(crew) {}

  void dump(RootScope& root) {
    const Locked guard(root.anchor.lock);
    walk_zones(root.anchor, &root.scope, *this);
  }

  String finish() {
    if (tasks_ > most_tasks) line(0, format("and {} more tasks", tasks_ - most_tasks));
    for (Job* job : woken_) schedule(*job);
    return text_.finish();
  }

  static bool enter(Zone&) { return true; }

  bool enter(Job& job) {
    ++depth_;
    if (!job.wait.pin()) {
      describe(job, nullptr);
      return true;
    }
    describe(job, job.frame);
    if (job.wait.unpin()) woken_.push_back(&job);
    return true;
  }

  void leave(Job&) { --depth_; }

private:
  /// `waiting` is the innermost frame of a blocked task.
  void describe(Job& job, const Frame* waiting) {
    // Of the runtime's own tasks, only one that is delivering an event is of interest.
    const bool delivers = job.site != nullptr && waiting != nullptr && waiting->caller != nullptr;
    if ((job.traits.internal && !delivers) || ++tasks_ > most_tasks) return;
    const String label = job.traits.internal ? String("event delivery") : label_of(job);
    const String origin = job.site != nullptr ? format(", spawned at {}", job.site) : String();
    line(depth_, format("{}: {}{}", label, name_of(state_of(job)), origin));
    if (waiting != nullptr)
      describe_wait(*waiting);
    else
      line(depth_ + 2, activity_of(job));
  }

  String activity_of(const Job& job) const {
    for (const auto& worker : crew_.workers()) {
      if (worker->blocked_task() != &job) continue;
      const Site site = worker->blocked_site();
      return site != nullptr ? format("blocks its thread at {}", site)
                             : String("blocks its thread on a file or a standard stream");
    }
    return "running, or ready to run";
  }

  void describe_wait(const Frame& innermost) {
    const String place = innermost.site != nullptr ? format(" at {}", innermost.site) : String();
    line(depth_ + 2, format("waits for {}{}", innermost.waiting_for, place));
    usize callers = 0;
    for (const Frame* frame = innermost.caller; frame != nullptr; frame = frame->caller) {
      // Frames of the library and the runtime have no site, or that of the program's call.
      if (frame->site == nullptr || (frame->site == innermost.site && callers == 0)) continue;
      if (++callers <= most_callers) line(depth_ + 2, format("called from {}", frame->site));
    }
    if (callers > most_callers) line(depth_ + 2, format("and {} more calls", callers - most_callers));
  }

  void line(usize depth, const String& text) {
    for (usize level = 0; level < std::min(depth, deepest_indent); ++level) text_.append("  ");
    text_.append(text);
    text_.push('\n');
  }

  Crew& crew_;
  StringBuilder text_;
  usize depth_ = 0;
  usize tasks_ = 0;
  std::vector<Job*> woken_;
};

} // namespace

String dump_tasks(EngineState& engine) {
  Dumper dumper(engine.crew());
  dumper.dump(engine.roots());
  dumper.dump(engine.daemons());
  return dumper.finish();
}

} // namespace collet::detail
