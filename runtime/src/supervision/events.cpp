#include "jobs/cancel.hpp"
#include "jobs/output.hpp"
#include "supervision/listener.hpp"

#include <algorithm>

namespace collet::detail {
namespace {

/// How far a listener may fall behind before `emit` waits for it.
constexpr usize longest_backlog = 64;
/// The runtime's own events cannot wait. So that a listener which is stuck cannot take all memory, it gets no
/// more of them while this many bytes are queued.
constexpr usize most_queued_bytes = usize{256} << 20U;

/// Roughly, with the line that a `Log` event holds.
usize bytes_held_by(const Event& event) {
  constexpr usize least = 96;
  return event.kind() == &event_tag<events::Log> ? 3 * least + 2 * event.as<events::Log>().message.len()
                                                 : least;
}

Async<Unit> fail_with(Error error) { co_return fail(std::move(error)); }

/// A handler's failure is a task's failure, but the courier must go on. So a task of its own carries it.
void raise_in(ScopeZone& scope, const Error& error, Site site) {
  Async<Unit> call = fail_with(error.with_note("in an event handler"));
  Job& job = make_job(call, site, Claim::none, share(current_environment()));
  job.traits = {.always_runs = true, .internal = true};
  attach(scope, job);
  schedule(job);
}

/// Out of line, so that a coroutine may call it.
[[gnu::noinline]] Job& running_job() { return current_job(); }

struct Turn {
  Wait wait;

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept { return wait.proceed(); }
  static void await_resume() noexcept {}
};

} // namespace

/// Awaiting it ends when there is an event or there will be none.
struct EventListener::Arrival {
  EventListener& listener;
  Site site;
  Wait wait{};

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    {
      const std::lock_guard guard(listener.mutex_);
      listener.courier_is_busy_ = false;
      // One courier takes turns with any number of emitters, so it keeps its turn until it has caught up.
      if (listener.queue_.size() > longest_backlog) return wait.proceed_ahead();
      if (!listener.queue_.empty() || listener.sealed_) return wait.proceed();
      listener.courier_ = wait.open("an event", site);
    }
    return wait.park_shielded();
  }
  void await_resume() noexcept { wait.end(); }
};

struct EventListener::Room {
  EventListener& listener;
  Site site;
  Wait wait{};
  std::optional<std::list<Waker>::iterator> place{};

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept {
    if (!wait.begin()) return false;
    {
      const std::lock_guard guard(listener.mutex_);
      if (listener.queue_.size() < longest_backlog) return false;
      place = listener.emitters_.insert(listener.emitters_.end(), wait.open("a listener to catch up", site));
    }
    return wait.park();
  }
  bool await_resume() noexcept {
    if (wait.end() != Wait::cancelled) return true;
    const std::lock_guard guard(listener.mutex_);
    if (place) listener.emitters_.erase(*place);
    return false;
  }
};

void EventListener::add(EventSink* sink) {
  sinks_.emplace_back(sink);
  kinds_.push_back(sink->kind());
  if (sink->kind() == &event_tag<events::TaskChanged>) hears_task_changes = true;
}

bool EventListener::listens_for(EventKind kind) const {
  return std::ranges::find(kinds_, kind) != kinds_.end();
}

void EventListener::offer(const Event& event, const HeldLogLine& line) {
  {
    const std::lock_guard guard(mutex_);
    if (sealed_) return;
    if (is_idle() && sinks_.front()->try_deliver(event)) {
      if (line) line->note_delivery();
      return;
    }
    const bool could_wait =
        event.kind() != &event_tag<events::Log> && event.kind() != &event_tag<events::TaskChanged>;
    if (could_wait || queued_bytes_ < most_queued_bytes) {
      queue_.push_back({event, line});
      queued_bytes_ += bytes_held_by(event);
      return wake_courier();
    }
    if (std::exchange(has_overflowed_, true)) return;
  }
  write_error(
      "warn: a listener is too far behind; until it catches up, it misses `Log` and `TaskChanged` events\n");
}

void EventListener::seal() {
  const std::lock_guard guard(mutex_);
  sealed_ = true;
  wake_courier();
}

void EventListener::end_stream() {
  std::vector<std::unique_ptr<EventSink>> closing;
  const std::lock_guard guard(mutex_);
  if (is_idle()) closing.swap(sinks_);
  sealed_ = true;
  wake_courier();
}

void EventListener::wake_courier() {
  if (const Waker courier = std::exchange(courier_, {}); courier && courier.claim()) courier.wake();
}

/// An emitter whose wait was cancelled removes its own entry; this removes those that it wakes.
std::optional<EventListener::Parcel> EventListener::take() {
  const std::lock_guard guard(mutex_);
  if (queue_.empty()) return std::nullopt;
  std::optional<Parcel> parcel(queue_.front());
  queue_.pop_front();
  queued_bytes_ -= bytes_held_by(parcel->event);
  courier_is_busy_ = true;
  if (queue_.size() <= longest_backlog / 2) {
    has_overflowed_ = false;
    emitters_.remove_if([](const Waker& emitter) {
      const bool claimed = emitter.claim();
      if (claimed) emitter.wake();
      return claimed;
    });
  }
  return parcel;
}

void EventListener::start_courier(ScopeZone& scope, Site site, JobTraits traits) {
  Async<Unit> call = run_courier(scope, site);
  Job& job = make_job(call, site, Claim::none, share(outer));
  job.traits = traits;
  job.traits.always_runs = true;
  job.traits.internal = true;
  share(this);
  attach(scope, job);
  schedule(job);
}

Async<Unit> EventListener::run_courier(ScopeZone& scope, Site site) {
  Job& courier = running_job();
  for (bool delivering = true;;) {
    Arrival arrival{*this, site};
    co_await arrival;
    const std::optional<Parcel> parcel = take();
    if (!parcel) break;
    for (const auto& sink : sinks_) {
      if (!delivering || sink->kind() != parcel->event.kind()) continue;
      // A handler may meet its cancellation as an `err Cancelled`, and then end as if all was well.
      const bool was_cut_short = courier.notes.saw_cancellation;
      courier.notes.saw_cancellation = false;
      Async<Unit> delivery = sink->deliver(parcel->event, site);
      const Result<Unit> delivered = co_await delivery.at(site);
      if (parcel->line && delivered.is_ok() && !courier.notes.saw_cancellation) parcel->line->note_delivery();
      courier.notes.saw_cancellation = courier.notes.saw_cancellation || was_cut_short;
      if (delivered.is_ok() || delivered.error.is_unwind()) continue;
      raise_in(scope, delivered.error, site);
      delivering = scope.policy != Policy::fail_fast;
    }
  }
  sinks_.clear();
  release(this);
  co_return Result<Unit>{};
}

void add_handler(ScopeZone& scope, EventSink* sink) {
  if (scope.listener != nullptr) return static_cast<EventListener*>(scope.listener)->add(sink);
  auto* listener = new EventListener;
  listener->add(sink);
  scope.listener = listener;
  push_environment(scope.owner->environment, *listener);
  listener->start_courier(scope, scope.site, {.spared = true});
}

Async<Unit> emit_event(Event event, Site site) {
  if (cancelled()) co_return fail(Error::unwind());
  Environment* const environment = current_environment();
  for (Environment* link = environment; link != nullptr; link = link->outer) {
    if (!link->listens_for(event.kind())) continue;
    EventListener::Room room{static_cast<EventListener&>(*link), site};
    const bool has_room = co_await room;
    if (!has_room) co_return fail(Error::unwind());
  }
  offer_event(environment, event);
  Turn turn;
  co_await turn;
  co_return Result<Unit>{};
}

} // namespace collet::detail
