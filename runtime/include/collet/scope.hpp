// Tasks that cannot outlive the code that started them.
#pragma once

#include "collet/async.hpp"
#include "collet/detail/embedding/owner.hpp"

namespace collet {

/// What a task's exception does to its scope.
enum class Policy : std::uint8_t {
  fail_fast, ///< cancels the others, and leaves the scope unless `join` delivers it
  collect,   ///< the others go on; the first in spawn order leaves the scope
  supervise, ///< it is logged unless `join` delivers it
};

/// The handle of a task. It belongs to the body of the task's scope; any other use throws `std::logic_error`.
template <class T = void> class Task {
public:
  /// Waits for the task's value or exception, and uses up the handle. A cancelled task throws `Cancelled`.
  Async<T> join() {
    check();
    return detail::Access::make<Async<T>>(detail::join_for(owner_, std::move(inner_)));
  }
  /// Asks the task to stop, and returns at once.
  void cancel() {
    check();
    inner_.cancel();
  }

private:
  friend struct detail::Access;
  Task(detail::ScopeOwner owner, detail::Task<detail::Held<T>> inner) noexcept
      : owner_(std::move(owner)), inner_(std::move(inner)) {}

  void check() const {
    if (inner_.handle.get() == nullptr) throw std::logic_error("collet: this Task was already joined");
    owner_.check();
  }

  detail::ScopeOwner owner_;
  detail::Task<detail::Held<T>> inner_;
};

/// Only the body that `parallel` gave it to may start tasks in it.
class Scope {
public:
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;
  ~Scope() = default;

  /// Starts a task, and leaves it to the scope.
  template <class T> void start(Async<T> call) {
    owner_.check();
    inner_.start(detail::Access::unwrap(call), detail::cpp_site);
  }
  template <class T> [[nodiscard]] Task<T> spawn(Async<T> call) {
    owner_.check();
    return detail::Access::make<Task<T>>(owner_,
                                         inner_.spawn(detail::Access::unwrap(call), detail::cpp_site));
  }

private:
  friend struct detail::Access;
  Scope(detail::ScopeOwner owner, detail::Scope& inner) noexcept : owner_(std::move(owner)), inner_(inner) {}

  detail::ScopeOwner owner_;
  detail::Scope& inner_;
};

/// Awaits `body(scope)`, then every task that it started. If the body throws, they are cancelled first.
/// The body's locals end before that wait, so a task may refer only to what outlives this call.
template <class Body>
std::invoke_result_t<Body&, Scope&> parallel(Body body, Policy policy = Policy::fail_fast) {
  using Call = std::invoke_result_t<Body&, Scope&>;
  static_assert(static_cast<int>(Policy::supervise) == static_cast<int>(detail::Policy::supervise));
  return detail::Access::make<Call>(detail::in_scope<typename Call::value_type, Scope>(
      std::move(body), static_cast<detail::Policy>(policy)));
}

} // namespace collet
