// An event as a value, and those that the runtime itself emits.
#pragma once

#include "collet/detail/jobs/log.hpp"
#include "collet/detail/jobs/task.hpp"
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

} // namespace collet::detail
