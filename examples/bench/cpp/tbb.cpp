// The fork-join workloads of tasks.fe, on oneTBB.

#include <array>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <numeric>
#include <string>
#include <tbb/global_control.h>
#include <tbb/task_group.h>

namespace {

std::int64_t skynet(std::int64_t first, std::int64_t size) {
  if (size == 1) return first;
  std::array<std::int64_t, 10> sums{};
  tbb::task_group children;
  for (std::int64_t i = 0; i < 10; ++i)
    children.run([&sums, i, first, size] { sums[i] = skynet(first + i * (size / 10), size / 10); });
  children.wait();
  return std::accumulate(sums.begin(), sums.end(), std::int64_t{0});
}

std::int64_t fib(std::int64_t n) {
  if (n < 2) return n;
  std::int64_t a = 0;
  std::int64_t b = 0;
  tbb::task_group children;
  children.run([&a, n] { a = fib(n - 1); });
  children.run([&b, n] { b = fib(n - 2); });
  children.wait();
  return a + b;
}

} // namespace

int main(int count, char** arguments) {
  const char* workers = std::getenv("WORKERS");
  if (count != 3 || workers == nullptr) return 2;
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, std::stoul(workers));
  const std::int64_t size = std::stoll(arguments[2]);
  std::cout << (std::string(arguments[1]) == "fib" ? fib(size) : skynet(0, size)) << '\n';
}
