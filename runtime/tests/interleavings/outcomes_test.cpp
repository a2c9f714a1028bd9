// What a task leaves behind, in its value or its error, is dropped by the time that its scope ends,
// whichever worker is the last to let go of its record.
#include "interleavings/expect.hpp"
#include "tasks/support.hpp"

namespace collet::interleavings {
namespace {

using namespace detail;
using namespace testing_tasks;

struct Audit {
  AtomicCell<int> started;
  AtomicCell<int> alive;
};

/// Counts itself, and its copies, in an audit.
class Tracked {
public:
  static constexpr const char* type_name = "<tracked>";

  Tracked() = default;
  explicit Tracked(Audit* audit) : audit_(audit) {
    if (audit_ != nullptr) audit_->alive.fetch_add(1, Order::relaxed);
  }
  Tracked(const Tracked& other) : Tracked(other.audit_) {}
  Tracked(Tracked&& other) noexcept : audit_(std::exchange(other.audit_, nullptr)) {}
  Tracked& operator=(Tracked other) noexcept {
    std::swap(audit_, other.audit_);
    return *this;
  }
  ~Tracked() {
    if (audit_ != nullptr) audit_->alive.fetch_sub(1, Order::relaxed);
  }

private:
  Audit* audit_ = nullptr;
};

struct Spill {
  static const ErrorType<Spill, needs::show> descriptor;

  Tracked rest{};

  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...) {
    visitor.record("Spill");
  }
};
constinit const ErrorType<Spill, needs::show> Spill::descriptor("Spill");

Async<Tracked> leave_behind(Audit& audit, bool fails) {
  audit.started.store(1, Order::release);
  if (fails) co_return fail(Error::make(Spill{Tracked(&audit)}));
  co_return Result<Tracked>::ok(Tracked(&audit));
}

/// Keeps this worker until another has started the task.
void await_start(const Audit& audit) {
  while (audit.started.load(Order::acquire) == 0) give_way();
}

template <class Body> void expect_nothing_left(Policy policy, Body body) {
  expect_sound(explore_randomly(300, [&] {
    Audit audit;
    static_cast<void>(run_for_result({.kind = SchedulerKind::threads, .workers = 2}, [&]() -> Async<Unit> {
      {
        Async<Unit> call = parallel(policy, [&](Scope& scope) { return body(scope, audit); });
        const Done done = co_await call.at(here);
      }
      require(audit.alive.load(Order::relaxed) == 0, "a task's outcome outlived its scope");
      co_return Done{};
    }));
  }));
}

TEST(Outcome, JoinedErrorIsDroppedByTheJoiner) {
  expect_nothing_left(Policy::supervise, [](Scope& scope, Audit& audit) -> Async<Unit> {
    Task<Tracked> task = scope.spawn(leave_behind(audit, true), here);
    await_start(audit);
    {
      const Result<Tracked> joined = co_await std::move(task).join(here);
    }
    require(audit.alive.load(Order::relaxed) == 0, "an error outlived the result of its join");
    co_return Done{};
  });
}

TEST(Outcome, RaisedErrorEndsWithItsLastUse) {
  expect_nothing_left(Policy::fail_fast, [](Scope& scope, Audit& audit) -> Async<Unit> {
    scope.start(leave_behind(audit, true), here);
    await_start(audit);
    co_return Done{};
  });
}

TEST(Outcome, LoggedErrorEndsWithTheScope) {
  testing::internal::CaptureStderr();
  expect_nothing_left(Policy::supervise, [](Scope& scope, Audit& audit) -> Async<Unit> {
    scope.start(leave_behind(audit, true), here);
    await_start(audit);
    co_return Done{};
  });
  EXPECT_NE(testing::internal::GetCapturedStderr().find("Spill"), std::string::npos);
}

TEST(Outcome, SharedValueEndsWithTheScope) {
  expect_nothing_left(Policy::fail_fast, [](Scope& scope, Audit& audit) -> Async<Unit> {
    const SharedTask<Tracked> shared = scope.spawn(leave_behind(audit, false), here).share();
    await_start(audit);
    co_return Done{};
  });
}

Async<i64> start_and_succeed(Audit& audit) {
  audit.started.store(1, Order::release);
  co_return Result<i64>::ok(1);
}

TEST(Outcome, RecordIsFreedOnceWhenItsHandleIsDroppedAsItEnds) {
  expect_nothing_left(Policy::fail_fast, [](Scope& scope, Audit& audit) -> Async<Unit> {
    const Task<i64> task = scope.spawn(start_and_succeed(audit), here);
    await_start(audit);
    co_return Done{};
  });
}

TEST(Outcome, ValueThatIsSharedLateEndsWithTheScope) {
  expect_nothing_left(Policy::race, [](Scope& scope, Audit& audit) -> Async<Unit> {
    Task<Tracked> task = scope.spawn(leave_behind(audit, false), here);
    while (task.state() != TaskState::Completed) give_way();
    const SharedTask<Tracked> shared = std::move(task).share();
    co_return Done{};
  });
}

TEST(Outcome, ValueOfADependencyEndsWithTheScope) {
  expect_nothing_left(Policy::fail_fast, [](Scope& scope, Audit& audit) -> Async<Unit> {
    const Task<Tracked> first = scope.spawn(leave_behind(audit, false), here);
    SpawnOptions options;
    options.dependencies.push(first.handle.watch());
    scope.start(answer(1), here, std::move(options));
    await_start(audit);
    co_return Done{};
  });
}

} // namespace
} // namespace collet::interleavings
