#include "collet/scope.hpp"
#include "values/sanitizers.hpp"

#include <gtest/gtest.h>

#include <memory>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

namespace {

collet::Async<int> nap_and_give(int value) {
  co_await collet::sleep(std::chrono::microseconds(10));
  co_return value;
}

TEST(Fork, AChildCanUseAndDestroyARuntimeThatWasBusy) {
  if (collet::detail::checks_addresses || __tsan_acquire != nullptr)
    GTEST_SKIP() << "the sanitizers' own locks do not survive a fork";
  auto runtime = std::make_unique<collet::Runtime>(collet::RuntimeOptions{.workers = 2});
  EXPECT_EQ(collet::run(*runtime, nap_and_give(1)), 1);
  const std::jthread caller([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) EXPECT_EQ(collet::run(*runtime, nap_and_give(2)), 2);
  });
  for (int round = 0; round < 20; ++round) {
    const pid_t child = fork();
    if (child == 0) {
      // Only there to end a hang.
      alarm(120);
      const int answer = round % 2 == 0 ? collet::run(*runtime, nap_and_give(7)) : 7;
      runtime.reset();
      _exit(answer);
    }
    int status = 0;
    ASSERT_EQ(waitpid(child, &status, 0), child);
    ASSERT_TRUE(WIFEXITED(status) && WEXITSTATUS(status) == 7) << status;
  }
}

} // namespace
