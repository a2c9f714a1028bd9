// Tasks without a parent, which live until the program ends.
#pragma once

#include "collet/detail/jobs/task.hpp"
#include "collet/detail/values/function.hpp"
#include "collet/detail/values/time.hpp"

namespace collet::detail {

enum class CrashAction : u8 { Restart, Ignore, Shutdown };
const char* name_of(const CrashAction& action);

struct CrashPolicy {
  CrashAction action = CrashAction::Ignore;
  /// With `limited`, a crash after `max` restarts in the last `within` is ignored.
  bool limited = false;
  i64 max = 0;
  Duration within{};
  /// If set, it decides instead.
  Function<Async<CrashAction>(String)> handler{};

  static CrashPolicy ignore() { return {}; }
  static CrashPolicy restart() { return {CrashAction::Restart}; }
  static CrashPolicy restart(i64 max, Duration within) { return {CrashAction::Restart, true, max, within}; }
  static CrashPolicy shutdown() { return {CrashAction::Shutdown}; }
  static CrashPolicy custom(Function<Async<CrashAction>(String)> handler) {
    return {CrashAction::Ignore, false, 0, {}, std::move(handler)};
  }
};

struct Daemon {
  static constexpr const char* type_name = "<daemon>";

  JobReference reference;

  /// Cancels the daemon and returns at once. It is not restarted.
  void stop() const noexcept;
  const void* identity() const { return reference.get(); }
};

/// Makes the call for each start of a daemon.
class DaemonBody {
public:
  virtual ~DaemonBody() = default;
  virtual Async<Unit> start() = 0;
};

template <class T> Async<Unit> ignore_value(Async<T> call) {
  Result<T> result = co_await std::move(call);
  co_return Result<Unit>{{}, std::move(result.error), {}};
}
inline Async<Unit> ignore_value(Async<Unit> call) { return call; }

template <class Start> class DaemonBodyOf final : public DaemonBody {
public:
  explicit DaemonBodyOf(Start start) : start_(std::move(start)) {}

  Async<Unit> start() override { return ignore_value(start_()); }

private:
  Start start_;
};

/// Takes over `body`, which was made with `new`.
Daemon start_daemon(CrashPolicy policy, String name, Site site, DaemonBody* body, bool owns_linear);

template <class Start>
Daemon spawn_daemon(CrashPolicy policy, String name, Site site, Start start, bool owns_linear = false) {
  return start_daemon(std::move(policy), std::move(name), site, new DaemonBodyOf<Start>(std::move(start)),
                      owns_linear);
}

} // namespace collet::detail
