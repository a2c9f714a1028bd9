// References to tasks: handles, shared tasks, and the futures behind calls as tasks.
#pragma once

#include "collet/detail/jobs/async.hpp"
#include "collet/detail/jobs/wait.hpp"
#include "collet/detail/values/vec.hpp"

namespace collet::detail {

enum class TaskState : u8 { Pending, Active, Cancelling, Completed, Failed, Cancelled, Discarded };
const char* name_of(const TaskState& state);

/// The current task's number, and its name or "". Outside a task they are 0 and "".
u64 current_task_id() noexcept;
String current_task_name();

/// A task's outcome follows its record, in the same block.
inline constexpr usize job_size = 128;

inline Outcome& outcome_of(Job& job) {
  return *reinterpret_cast<Outcome*>(reinterpret_cast<char*>(&job) + job_size);
}
template <class T> T& value_of(Job& job) { return static_cast<OutcomeOf<T>&>(outcome_of(job)).value; }

/// What a task's record needs to know of its result. The functions are null for plain data.
struct OutcomeType {
  usize size;
  void (*construct_value)(Job& job);
  void (*destroy_value)(Job& job);
};

/// A value that is read is moved out of the record. So an error that is dropped with it was never read.
void log_unread_error(Job& job, const Error& error) noexcept;
template <class T> void destroy_task_value(Job&, T& value) { value.~T(); }
template <class T> void destroy_task_value(Job& job, Result<T>& value) {
  if (value.error) log_unread_error(job, value.error);
  value.~Result();
}

template <class T> constexpr OutcomeType describe_outcome() {
  if constexpr (std::is_trivially_copyable_v<T>)
    return {sizeof(OutcomeOf<T>), nullptr, nullptr};
  else
    return {sizeof(OutcomeOf<T>), [](Job& job) { new (&value_of<T>(job)) T(); },
            [](Job& job) { destroy_task_value(job, value_of<T>(job)); }};
}
template <class T> inline constexpr OutcomeType outcome_type = describe_outcome<T>();

/// An unstarted call whose result type has been erased.
struct TaskBody {
  Frame* frame;
  const OutcomeType* type;

  TaskBody(Frame* first, const OutcomeType* result) noexcept : frame(first), type(result) {}
  template <class T> TaskBody(Async<T>& call) noexcept : TaskBody(call.release(), &outcome_type<T>) {}
};

/// The result of a task that has ended: `error` if there is one, else the value, moved out.
template <class T> Result<T> take_result(Job& job, Error error) {
  if (error) return Result<T>::err(std::move(error));
  return Result<T>::ok(std::move(value_of<T>(job)));
}

/// A counted reference that keeps a task's record, and says nothing of its failure.
class JobReference {
public:
  JobReference() noexcept = default;
  /// Takes over one count.
  explicit JobReference(Job* job) noexcept : job_(job) {}
  JobReference(const JobReference& other) noexcept;
  JobReference(JobReference&& other) noexcept : job_(std::exchange(other.job_, nullptr)) {}
  JobReference& operator=(JobReference other) noexcept {
    job_ = std::exchange(other.job_, job_);
    return *this;
  }
  ~JobReference();

  Job* get() const { return job_; }

private:
  Job* job_ = nullptr;
};

TaskState state_of(const Job& job) noexcept;

/// The one reference through which a scope's block gets a task's outcome. Only that block's task uses it.
class Handle {
public:
  Handle() noexcept = default;
  explicit Handle(Job* job) noexcept : job_(job) {}
  Handle(Handle&& other) noexcept : job_(std::exchange(other.job_, nullptr)) {}
  Handle& operator=(Handle&& other) noexcept {
    const Handle old(std::exchange(job_, std::exchange(other.job_, nullptr)));
    return *this;
  }
  ~Handle() {
    if (job_ != nullptr) give_up();
  }

  Job* get() const { return job_; }
  Job* release() noexcept { return std::exchange(job_, nullptr); }
  void cancel() const noexcept;
  /// A reference through which any task may wait for the end.
  JobReference watch() const noexcept;

private:
  void give_up() noexcept;

  Job* job_ = nullptr;
};

/// How far a wait on a scope or one of its tasks has come.
enum class Progress : u8 { ready, cancelled, parked };

/// The part of `join` and of a future's first use that does not depend on the type.
class ChildWait {
public:
  explicit ChildWait(Site site) noexcept : site_(site) {}

  bool suspend_to_join(Job& child) noexcept;
  bool suspend_for_value(Job& child) noexcept;
  /// Each gives no error if the value is there to take.
  Error finish_join(Job& child);
  Error finish_value(Job& child);

private:
  Site site_;
  Progress progress_ = Progress::ready;
};

template <class T> class [[nodiscard]] Join {
public:
  Join(Handle handle, Site site) noexcept : handle_(std::move(handle)), wait_(site) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept { return wait_.suspend_to_join(*handle_.get()); }
  Result<T> await_resume() {
    const Handle handle = std::move(handle_);
    return take_result<T>(*handle.get(), wait_.finish_join(*handle.get()));
  }

private:
  Handle handle_;
  ChildWait wait_;
};

/// A task that waits for the end of another, listed under that one's lock.
struct Watcher {
  Watcher* previous = nullptr;
  Watcher* next = nullptr;
  Waker waker;
  /// If set, a task that completes only counts this down, and the last one wakes.
  usize* remaining = nullptr;
  bool listed = false;
};

class SharedWaitBase {
public:
  SharedWaitBase(JobReference task, Site site) noexcept : task_(std::move(task)), site_(site) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept;

protected:
  Error finish();
  Job& job() const { return *task_.get(); }

private:
  JobReference task_;
  Site site_;
  Watcher watcher_;
  Wait wait_;
};

template <class T> struct [[nodiscard]] SharedWait : SharedWaitBase {
  using SharedWaitBase::SharedWaitBase;

  Result<T> await_resume() {
    if (Error error = finish()) return Result<T>::err(std::move(error));
    return Result<T>::ok(value_of<T>(job()));
  }
};

template <class T> struct SharedTask {
  static constexpr const char* type_name = "<shared task>";

  JobReference reference;

  SharedWait<T> wait(Site site) const noexcept { return {reference, site}; }
  TaskState state() const noexcept { return state_of(*reference.get()); }
  const void* identity() const { return reference.get(); }
};

JobReference share_handle(Handle handle) noexcept;

template <class T> struct Task {
  static constexpr const char* type_name = "<task>";

  Handle handle;

  Join<T> join(Site site) && noexcept { return {std::move(handle), site}; }
  SharedTask<T> share() && noexcept { return {share_handle(std::move(handle))}; }
  void cancel() const noexcept { handle.cancel(); }
  TaskState state() const noexcept { return state_of(*handle.get()); }
};

/// A call that runs as a task, until its value is first used.
template <class T> struct Future {
  Handle handle;

  bool pending() const { return handle.get() != nullptr; }
};

/// The tasks of a parallel `map`, or of a `race`.
template <class T> struct FutureList {
  Vec<Handle> handles;
  bool taken = false;

  bool pending() const { return !taken; }
};

} // namespace collet::detail
