// Scopes for hand-written code, which checks at run time what the compiler checks for Collet.
#pragma once

#include "collet/detail/embedding/promise.hpp"

#include <memory>

namespace collet::detail {

/// Knows the task that opened a scope, for as long as the scope's body runs.
class ScopeOwner {
public:
  explicit ScopeOwner(const std::shared_ptr<const u64>& task) noexcept : task_(task) {}

  void check() const {
    const std::shared_ptr<const u64> task = task_.lock();
    if (task == nullptr || *task != current_task_id())
      throw std::logic_error("collet: only the body of a scope may use the scope and its tasks");
  }

private:
  std::weak_ptr<const u64> task_;
};

template <class T> Async<T> join_for(ScopeOwner owner, Task<T> task) {
  try {
    owner.check();
  } catch (...) {
    co_return fail(error_from_exception());
  }
  Result<T> result = co_await std::move(task).join(cpp_site);
  co_return std::move(result);
}

template <class T, class PublicScope, class Body> Async<Held<T>> in_scope(Body body, Policy policy) {
  auto owner = std::make_shared<const u64>(current_task_id());
  Scope scope(policy, cpp_site);
  auto given = Access::make<PublicScope>(ScopeOwner(owner), scope);
  Result<Held<T>> result;
  try {
    auto call = body(given);
    Async<Held<T>> inner = Access::unwrap(call);
    result = co_await inner.at(cpp_site);
  } catch (...) {
    result.error = error_from_exception();
  }
  owner.reset();
  Exit exit;
  if (result.error) exit.fail(std::move(result.error));
  co_await scope.close(exit);
  result.error = std::move(exit.error);
  co_return std::move(result);
}

} // namespace collet::detail
