// The options of `spawn`.
#pragma once

#include "collet/detail/supervision/events.hpp"

namespace collet::detail {

struct GroupState;

/// Tasks, in any scopes, that are all cancelled when one of them fails.
class Group {
public:
  static constexpr const char* type_name = "<group>";

  static Group make();

  Group() noexcept = default;
  Group(const Group& other) noexcept;
  Group(Group&& other) noexcept : state_(std::exchange(other.state_, nullptr)) {}
  Group& operator=(Group other) noexcept {
    state_ = std::exchange(other.state_, state_);
    return *this;
  }
  ~Group();

  GroupState* state() const { return state_; }
  const void* identity() const { return state_; }

private:
  GroupState* state_ = nullptr;
};

struct SpawnOptions {
  String name;
  Link link = Link::linked;
  Group group;
  bool background = false;
  bool job = false;
  i64 priority = 0;
  /// The task runs even if it is cancelled before it starts, so that it can consume the value.
  bool owns_linear = false;
  Vec<JobReference> dependencies;
  /// Owned, until a task takes it.
  EventSink* stream = nullptr;

  SpawnOptions() noexcept = default;
  SpawnOptions(const SpawnOptions&) = delete;
  SpawnOptions& operator=(const SpawnOptions&) = delete;
  ~SpawnOptions() { delete stream; }

  template <class T> void after(const Task<T>& task) { dependencies.push(task.handle.watch()); }
  template <class T> void after(const SharedTask<T>& task) { dependencies.push(task.reference); }
  template <class T> void after(const Vec<SharedTask<T>>& tasks) { after(tasks.elements()); }
  template <class T> void after(View<const SharedTask<T>> tasks) {
    for (usize index = 0; index < tasks.len(); ++index) after(tasks.slot(index));
  }
  template <template <class> class Channel, class E> void events(Channel<E> sender) {
    delete std::exchange(stream, new StreamSink<E, Channel<E>>(std::move(sender)));
  }
};

} // namespace collet::detail
