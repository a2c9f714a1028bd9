// Collet's runtime from plain C++: three producers, one consumer, and a deadline over a task that hangs.

#include <collet/channel.hpp>
#include <collet/scope.hpp>

#include <iostream>

using namespace std::chrono_literals;

namespace {

collet::Async<> produce(collet::Sender<int> numbers, int first) {
  for (int number = first; number < first + 100; ++number) {
    const bool is_wanted = co_await numbers.send(number);
    if (!is_wanted) break;
  }
}

collet::Async<int> add_up(collet::Receiver<int> numbers) {
  int sum = 0;
  while (const std::optional<int> number = co_await numbers.recv()) sum += *number;
  co_return sum;
}

collet::Async<int> pipeline(collet::Scope& scope) {
  auto [sender, receiver] = collet::channel<int>(16);
  for (const int first : {0, 100, 200}) scope.start(produce(sender, first));
  sender.close();
  collet::Task<int> sum = scope.spawn(add_up(std::move(receiver)));
  co_return co_await sum.join();
}

collet::Async<> report() {
  const int sum = co_await collet::parallel(pipeline);
  std::cout << "sum: " << sum << '\n';
  try {
    co_await collet::with_timeout(10ms, collet::sleep(1h));
  } catch (const collet::TimedOut&) {
    std::cout << "the sleeper was cancelled\n";
  }
}

} // namespace

int main() {
  collet::Runtime runtime;
  collet::run(runtime, report());
}
