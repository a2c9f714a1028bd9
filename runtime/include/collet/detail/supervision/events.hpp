// Events, which travel up the task tree to handlers and streams.
#pragma once

#include "collet/detail/jobs/scope.hpp"
#include "collet/detail/supervision/log.hpp"
#include "collet/detail/values/errors.hpp"

namespace collet::detail {

struct EventSource {
  u64 id{};
  String name{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("EventSource");
    visitor.field("id", self.id...);
    visitor.field("name", self.name...);
  }
};

namespace events {

struct TaskChanged {
  TaskState state{};
  EventSource source{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("TaskChanged");
    visitor.field("state", self.state...);
  }
};

struct Log {
  LogLevel level{};
  String message{};
  EventSource source{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {
    visitor.record("Log");
    visitor.field("level", self.level...);
    visitor.field("message", self.message...);
  }
};

} // namespace events

/// The identity of an event type.
using EventKind = const void*;
template <class E> inline char event_tag = 0;

/// An immutable event of any type, which several listeners may hold.
class Event {
public:
  template <class E> static Event make(E event) {
    event.source = {current_task_id(), current_task_name()};
    return Event(&event_tag<E>, &CountedValue<E>::make(std::move(event))->counted);
  }
  Event(const Event& other) noexcept : kind_(other.kind_), owner_(other.owner_) { owner_->retain(); }
  Event& operator=(const Event&) = delete;
  ~Event() { owner_->release(); }

  EventKind kind() const { return kind_; }
  template <class E> const E& as() const {
    return static_cast<const CountedValue<E>*>(static_cast<const void*>(owner_))->value;
  }

private:
  Event(EventKind kind, Counted* owner) noexcept : kind_(kind), owner_(owner) {}

  EventKind kind_;
  Counted* owner_;
};

/// Where the events of one type end up.
class EventSink {
public:
  explicit EventSink(EventKind kind) noexcept : kind_(kind) {}
  EventSink(const EventSink&) = delete;
  EventSink& operator=(const EventSink&) = delete;
  virtual ~EventSink() = default;

  EventKind kind() const { return kind_; }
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
      [[maybe_unused]] const Result<Unit> sent = co_await sender_.send(event.as<E>(), site);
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
