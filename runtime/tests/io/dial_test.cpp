#include "io/dial.hpp"
#include "io/resolver.hpp"
#include "io/support.hpp"
#include "support/name_service.hpp"

namespace collet::detail {
namespace {

TEST(Dial, TheFamiliesTakeTurns) {
  Addresses addresses;
  for (const char* host : {"::1", "::2", "::1", "::3", "127.0.0.1", "127.0.0.2"})
    addresses.push_back(resolve_blocking(host, 1, {}).value.front());
  std::string order;
  for (const Address& address : in_dialling_order(addresses)) order += text_of(address.text()) + " ";
  EXPECT_EQ(order, "[::1]:1 127.0.0.1:1 [::2]:1 127.0.0.2:1 [::3]:1 ");
}

TEST(Dial, ADeadAddressHoldsUpNoOther) {
  on_each_scheduler([]() -> Async<Unit> {
    const Result<Listener> listener = Listener::open("127.0.0.1", 0);
    const u16 port = listener.value.port();
    const Result<Socket> past_a_refusal = co_await Socket::connect("pair.test", port);
    EXPECT_EQ(kind_of(past_a_refusal), "ok");

    const SilentAddress silent(port);
    // The kernel would give up on the first address only after two minutes.
    const Timeout limit({100'000'000'000}, test_site);
    const Result<Socket> past_silence = co_await Socket::connect("pair.test", port);
    EXPECT_EQ(kind_of(past_silence), "ok");
    if (past_silence.is_ok()) {
      EXPECT_EQ(past_silence.value.peer_address(), format("127.0.0.1:{}", port));
    }
    const Result<bool> finished = co_await cancel_after(Socket::connect("127.0.0.2", port), yields(5));
    EXPECT_FALSE(finished.value);
    co_return Result<Unit>{};
  });
}

Async<Unit> ask_for_dead_name(String name) {
  const Result<Socket> socket = co_await Socket::connect(name, 1);
  EXPECT_TRUE(socket.unwinding() || kind_of(socket) == "UnknownHost") << kind_of(socket);
  co_return Result<Unit>{};
}

Async<Unit> connect_past_stuck_lookups(usize stuck, u16 port) {
  while (StuckNames::lookups_inside() < stuck) co_await sleep({1'000'000}, test_site);
  const Result<Socket> socket = co_await Socket::connect("good.test", port);
  EXPECT_EQ(kind_of(socket), "ok");
  co_return Result<Unit>{};
}

TEST(Resolver, DeadNamesHoldUpNoOther) {
  run_task(SchedulerKind::threads, []() -> Async<Unit> {
    constexpr usize names = 40;
    const Result<Listener> listener = Listener::open("127.0.0.1", 0);
    const StuckNames stuck;
    // The second round meets the lookups that the first has abandoned.
    for (int round = 0; round < 2; ++round) {
      Scope scope(Policy::supervise, test_site);
      std::vector<Task<Unit>> tasks;
      for (usize count = 0; count < 20 * names; ++count)
        tasks.push_back(scope.spawn(ask_for_dead_name(format("stuck{}.test", count % names)), test_site));
      co_await connect_past_stuck_lookups(names, listener.value.port());
      for (Task<Unit>& task : tasks) task.cancel();
      Exit exit;
      co_await scope.close(exit);
      EXPECT_EQ(StuckNames::lookups_inside(), names);
    }
    co_return Result<Unit>{};
  });
}

Async<Unit> expect_own_port(u16 port) {
  const Attempt attempt = network_attempt("find", "it");
  const Result<Addresses> addresses = co_await resolve("good.test", port, attempt);
  EXPECT_EQ(addresses.value.at(0).port(), port);
  co_return Result<Unit>{};
}

TEST(Resolver, ASharedAnswerHasEachAskersPort) {
  on_each_scheduler([]() -> Async<Unit> {
    std::vector<Async<Unit>> calls;
    for (u16 port = 1; port < 100; ++port) calls.push_back(expect_own_port(port));
    calls.push_back(ask_for_dead_name("unknown.test"));
    co_await concurrently(std::move(calls));
    co_return Result<Unit>{};
  });
}

} // namespace
} // namespace collet::detail
