// The scheduler that runs Collet code for a C++ program.
#pragma once

#include "collet/result.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>

namespace collet {

namespace detail {
class Engine;
struct RuntimeAccess;
} // namespace detail

enum class Scheduler : std::uint8_t {
  threads, ///< work stealing
  single,  ///< one thread
  sim,     ///< one thread, an order drawn from the seed, and a virtual clock
};

struct RuntimeOptions {
  Scheduler scheduler = Scheduler::threads;
  /// For `threads`. 0 means one for each core, within the cgroup's CPU quota.
  std::size_t workers = 0;
  /// For `sim`.
  std::uint64_t seed = 0;
};

/// Any number of threads may call into one runtime at once, and a program may have several runtimes.
/// It installs no signal handler. In a forked child it starts afresh, without the parent's tasks.
class Runtime {
public:
  /// Throws `std::invalid_argument` for more than 1024 workers.
  explicit Runtime(const RuntimeOptions& options = {});
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  /// Every call must have returned. It cancels the daemons, gives them 5 s, and joins its threads.
  ~Runtime();

private:
  friend struct detail::RuntimeAccess;

  std::unique_ptr<detail::Engine> engine_;
};

} // namespace collet
