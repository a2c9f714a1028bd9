#include "scheduler/address_space.hpp"

#include "scheduler/system.hpp"

#include <algorithm>
#include <malloc.h>
#include <sys/resource.h>

namespace collet::detail {
namespace {

/// Workers' stacks, stand-ins' stacks and threads' heaps each get this part of the limit.
constexpr usize address_shares = 8;

} // namespace

usize address_limit() noexcept {
  usize tightest = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      tightest = std::min<usize>(tightest, limit.rlim_cur);
  return tightest;
}

StackPlan plan_stacks(usize limit, usize parallelism) noexcept {
  // How many tasks can block their threads at once before the others have to wait for them.
  constexpr usize most_stand_ins = 512;
  constexpr usize fewest_stand_ins = 4;
  constexpr usize usual_stand_ins = 64;
  const usize share = limit / address_shares;
  const auto divide_among = [share](usize threads) {
    return std::clamp<usize>(share / threads / mebibyte, 1, 256) * mebibyte;
  };
  const usize stand_in_bytes = divide_among(std::max(parallelism, usual_stand_ins));
  return {divide_among(parallelism), stand_in_bytes,
          std::clamp(share / (stand_in_bytes + stack_guard_bytes(stand_in_bytes)), fewest_stand_ins,
                     most_stand_ins)};
}

void fit_heaps_to_address_limit() noexcept {
  constexpr usize heap_bytes = 64 * mebibyte;
  // More than glibc would make on all but the largest machines.
  constexpr usize plenty = 1024;
  const usize heaps = address_limit() / address_shares / heap_bytes;
  if (heaps < plenty) mallopt(M_ARENA_MAX, static_cast<int>(std::max<usize>(heaps, 1)));
}

} // namespace collet::detail
