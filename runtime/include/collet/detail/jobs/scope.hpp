// `scope parallel` and `scope race`.
#pragma once

#include "collet/detail/jobs/cancellation.hpp"
#include "collet/detail/jobs/task.hpp"
#include "collet/detail/values/function.hpp"

namespace collet::detail {

enum class Policy : u8 { fail_fast, collect, supervise, race };
enum class Link : u8 { linked, parented, unlinked };

/// How the block can learn a task's outcome.
enum class Claim : u8 {
  none,
  /// It has a handle that it has not cancelled or shared, or it is joining the task.
  held,
  /// It has a future or a cancelled handle.
  possible,
  shared,
};

class Environment;
class EventSink;
struct SpawnOptions;

struct JobList {
  Job* first = nullptr;
  Job* last = nullptr;
};

/// Everything here that changes is guarded by the owner's lock.
struct ScopeZone : Zone {
  enum class Waiting : u8 { nothing, room, winner, end };

  Scheduler* scheduler = nullptr;
  Site site = nullptr;
  /// The tasks that have not ended, in spawn order.
  JobList children;
  /// The failed tasks that are neither handled nor logged yet, in the order of failure. Each is counted.
  JobList failures;
  /// Where the `on event` handlers listen.
  Environment* listener = nullptr;
  Job* winner = nullptr;
  /// The program's tasks among the children, and those of them that are not `background`.
  u32 tasks = 0;
  u32 foreground = 0;
  u32 limit = ~u32{0};
  u32 spawned = 0;
  /// The failures that are cancelling the scope.
  u32 fatal_failures = 0;
  /// Ended tasks whose workers still hold their records, and so may yet drop what is in them.
  u32 departing = 0;
  Policy policy = Policy::fail_fast;
  Waiting waiting = Waiting::nothing;
  bool catches = false;
  bool closing = false;
  bool background_cancelled = false;
  bool cut_short_from_outside = false;
  // Only the owner uses these three.
  bool used_failed_value = false;
  bool next_starts_cancelled = false;
  u32 shares_until_sweep = 0;
};

class [[nodiscard]] Reserve {
public:
  Reserve(ScopeZone& scope, Site site) noexcept : scope_(&scope), site_(site) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept;
  Result<Unit> await_resume() noexcept;

private:
  ScopeZone* scope_;
  Site site_;
  Progress progress_ = Progress::ready;
};

class [[nodiscard]] Close {
public:
  Close(ScopeZone& scope, Exit& exit, Vec<Error>& caught) noexcept
      : scope_(&scope), exit_(&exit), caught_(&caught) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept;
  void await_resume();

private:
  ScopeZone* scope_;
  Exit* exit_;
  Vec<Error>* caught_;
  /// No task had failed when the block ended, so an error of the block itself is the cause.
  bool block_was_first_ = false;
};

template <class T> class [[nodiscard]] FutureValue {
public:
  FutureValue(Future<T>& future, Site site) noexcept : handle_(&future.handle), wait_(site) {}

  static bool await_ready() noexcept { return false; }
  bool await_suspend(std::coroutine_handle<>) noexcept { return wait_.suspend_for_value(*handle_->get()); }
  Result<T> await_resume() {
    if (Error error = wait_.finish_value(*handle_->get())) return Result<T>::err(std::move(error));
    const Handle handle = std::move(*handle_);
    return Result<T>::ok(std::move(value_of<T>(*handle.get())));
  }

private:
  Handle* handle_;
  ChildWait wait_;
};

Async<Unit> await_all(const Vec<Handle>& handles, Site site);
Async<Job*> await_winner(ScopeZone& scope, Site site);

template <class T> struct [[nodiscard]] FutureValues : Call<Unit> {
  FutureList<T>* list;

  Result<Vec<T>> await_resume() {
    Result<Vec<T>> result{{}, Call<Unit>::await_resume().error, {}};
    if (!result.is_ok()) return result;
    result.value.reserve(list->handles.len());
    for (const Handle& handle : list->handles) result.value.push(std::move(value_of<T>(*handle.get())));
    *list = {{}, true};
    return result;
  }
};

template <class T> struct [[nodiscard]] WinnerValue : Call<Job*> {
  Result<T> await_resume() {
    Result<Job*> winner = Call<Job*>::await_resume();
    if (!winner.is_ok()) return Result<T>::err(std::move(winner.error));
    return Result<T>::ok(std::move(value_of<T>(*winner.value)));
  }
};

/// Each starts a task. Unless `claim` is `none`, the caller gets a count on the record.
Job* start_task(ScopeZone& scope, const Claim& claim, TaskBody body, Site site) noexcept;
Job* start_task(ScopeZone& scope, const Claim& claim, TaskBody body, Site site, SpawnOptions&& options);

/// Every way out of the block must pass through `co_await close(exit)`.
class Scope {
public:
  Scope(const Policy& policy, Site site) noexcept;
  ~Scope() {
    if (zone_.entered) abandon();
  }

  /// These three come before the first task.
  void limit(i64 tasks, Site site);
  void catch_errors() { zone_.catches = true; }
  template <class E> void listen(Function<Async<Unit>(E)> handler);

  /// Waits until the limit allows one more task. If that is cancelled, the next task starts cancelled.
  Reserve reserve(Site site) noexcept { return {zone_, site}; }

  // `options` is nothing, or a `SpawnOptions`.
  template <class T, class... Options> void start(Async<T> call, Site site, Options&&... options) {
    start_task(zone_, Claim::none, call, site, std::move(options)...);
  }
  template <class T, class... Options> Task<T> spawn(Async<T> call, Site site, Options&&... options) {
    return {Handle(start_task(zone_, Claim::held, call, site, std::move(options)...))};
  }
  template <class T, class... Options> Future<T> call(Async<T> call, Site site, Options&&... options) {
    return {Handle(start_task(zone_, Claim::possible, call, site, std::move(options)...))};
  }
  template <class T, class... Options>
  void call_into(FutureList<T>& list, Async<T> call, Site site, Options&&... options) {
    list.handles.push(Handle(start_task(zone_, Claim::possible, call, site, std::move(options)...)));
  }

  // The errors of these three always unwind. If a task failed, `close` raises its failure.
  template <class T> static FutureValue<T> value(Future<T>& future, Site site) { return {future, site}; }
  template <class T> static FutureValues<T> values(FutureList<T>& list, Site site) {
    return {await_all(list.handles, site).at(site), &list};
  }
  template <class T> WinnerValue<T> winner(FutureList<T>&, Site site) {
    return {await_winner(zone_, site).at(site)};
  }

  /// Cancels the tasks if `exit` asks for it, waits for them, and rewrites `exit` by their outcomes.
  Close close(Exit& exit) noexcept { return {zone_, exit, caught_}; }
  /// Whether the `on fail` handler is to run. Then `exit` has been cleared.
  bool caught() const { return !caught_.is_empty(); }
  Vec<Error> take_errors() { return std::move(caught_); }

private:
  void abandon() noexcept;

  ScopeZone zone_;
  Vec<Error> caught_;
};

} // namespace collet::detail
