#include "collet/detail/scheduler/random.hpp"

#include "jobs/output.hpp"
#include "scheduler/scheduler.hpp"
#include "scheduler/simulation.hpp"

#include <array>
#include <cerrno>
#include <cstring>
#include <sys/random.h>

namespace collet::detail {
namespace {

u64 kernel_bits() {
  // The kernel never cuts a request of this size short.
  thread_local std::array<u64, 32> pool;
  thread_local usize left = 0;
  while (left == 0) {
    if (getrandom(pool.data(), sizeof pool, 0) == sizeof pool)
      left = pool.size();
    else if (errno != EINTR)
      abort_program("panic: the system gives no random numbers\n", panic_status);
  }
  return std::exchange(pool[--left], 0);
}

} // namespace

u64 random_bits() noexcept {
  Worker* worker = current_worker_if_any();
  return worker != nullptr && worker->simulated ? worker->scheduler.simulation()->random_bits()
                                                : kernel_bits();
}

u64 random_below(u64 bound) noexcept {
  // Without the lowest values, the rest divide evenly among the results.
  const u64 surplus = (0 - bound) % bound;
  for (;;)
    if (const u64 bits = random_bits(); bits >= surplus) return bits % bound;
}

f64 random_fraction() noexcept { return static_cast<f64>(random_bits() >> 11) * 0x1p-53; }

void random_bytes(View<u8> bytes) noexcept {
  for (usize done = 0; done < bytes.len(); done += sizeof(u64)) {
    const u64 bits = random_bits();
    std::memcpy(&bytes.slot(done), &bits, std::min(sizeof bits, bytes.len() - done));
  }
}

} // namespace collet::detail
