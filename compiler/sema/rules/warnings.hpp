#pragma once

// Code that is sound, but probably does not run as it reads: in order, or with nobody looking at an error.

#include "sema/rules/review.hpp"

namespace collet::sema {

/// What the walk through one function has seen of its tasks.
struct TaskResults {
  llvm::DenseMap<const Variable*, const Spawn*>
      unread; ///< names of tasks' `Result`s that nothing has used yet
  llvm::DenseMap<const Variable*, const Spawn*> origins; ///< of the handles and shared tasks that have names
};

void check_scope_statements(Review& review, const Parallel& scope, bool has_tasks);
void note_task(Review& review, const Spawn& task, TaskResults& results);
void note_task_name(Review& review, const Binding& binding, TaskResults& results);
void check_shared_task(Review& review, const Call& call, const TaskResults& results);
/// Once the whole function has been seen.
void check_unread_results(Review& review, const TaskResults& results);

} // namespace collet::sema
