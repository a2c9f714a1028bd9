// Events, which travel up the task tree to handlers and streams.
#pragma once

#include "collet/detail/jobs/event.hpp"
#include "collet/detail/jobs/scope.hpp"

namespace collet::detail {

/// Where the events of one type end up.
class EventSink {
public:
  explicit EventSink(EventKind kind) noexcept : kind_(kind) {}
  EventSink(const EventSink&) = delete;
  EventSink& operator=(const EventSink&) = delete;
  virtual ~EventSink() = default;

  EventKind kind() const { return kind_; }
  /// It unwinds if the event did not get through.
  virtual Async<Unit> deliver(const Event& event, Site site) = 0;
  /// Delivers it if that takes no wait and runs none of the program's code.
  virtual bool try_deliver(const Event&) { return false; }

private:
  EventKind kind_;
};

template <class E> class HandlerSink final : public EventSink {
public:
  explicit HandlerSink(Function<Async<Unit>(E)> handler)
      : EventSink(&event_tag<E>), handler_(std::move(handler)) {}

  Async<Unit> deliver(const Event& event, Site) override { return handler_(event.as<E>()); }

private:
  Function<Async<Unit>(E)> handler_;
};

template <class E, class Channel> class StreamSink final : public EventSink {
public:
  explicit StreamSink(Channel sender) : EventSink(&event_tag<E>), sender_(std::move(sender)) {}

  /// Once cancelled, a stream still passes on what fits. Events for a closed receiver are dropped.
  Async<Unit> deliver(const Event& event, Site site) override {
    if (!try_deliver(event)) {
      const Result<Unit> sent = co_await sender_.send(event.as<E>(), site);
      if (!sent.is_ok()) co_return fail(Error::unwind());
    }
    co_return Result<Unit>{};
  }
  bool try_deliver(const Event& event) override { return sender_.try_send(event.as<E>()).is_ok(); }

private:
  Channel sender_;
};

/// Takes over `sink`, which was made with `new`.
void add_handler(ScopeZone& scope, EventSink* sink);

template <class E> void Scope::listen(Function<Async<Unit>(E)> handler) {
  add_handler(zone_, new HandlerSink<E>(std::move(handler)));
}

Async<Unit> emit_event(Event event, Site site);

/// Queues the event for every listener above, first waiting for any that is far behind.
template <class E> Call<Unit> emit(E event, Site site) {
  return emit_event(Event::make(std::move(event)), site).at(site);
}

} // namespace collet::detail
