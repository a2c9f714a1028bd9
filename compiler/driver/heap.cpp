#include "driver/heap.hpp"

#include "driver/environment.hpp"
#include "driver/fatal.hpp"

#include <cerrno>
#include <cstddef>
#include <malloc.h>
#include <memory>
#include <sys/mman.h>

#ifdef COLLET_HAS_MIMALLOC
#include <mimalloc.h>
#endif

namespace collet::driver {

#ifdef COLLET_HAS_MIMALLOC

/// Faulting the heap in by small pages would take a third of a check's time, so it starts in a range that
/// asks for huge ones. Only what is touched costs memory; if the range is refused or runs out, mimalloc maps
/// its own.
void prepare_heap() {
  constexpr std::size_t heap_bytes = std::size_t{512} << 20U;
  constexpr std::size_t alignment = std::size_t{64} << 20U; // of mimalloc's segments
  // Its `operator new` would abort, without calling the handler.
  mi_register_error(
      [](int error, void*) {
        if (error == ENOMEM) exit_out_of_memory();
      },
      nullptr);
  // A limit counts the whole range, touched or not.
  if (memory_limit().value_or(8 * heap_bytes) < 8 * heap_bytes) return;
  std::size_t mapped_bytes = heap_bytes + alignment;
  void* start = ::mmap(nullptr, mapped_bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) return;
  std::align(alignment, heap_bytes, start, mapped_bytes);
  ::madvise(start, heap_bytes, MADV_HUGEPAGE);
  // Giving freed memory back would split the pages again.
  mi_option_disable(mi_option_allow_decommit);
  mi_manage_os_memory(start, heap_bytes, /*is_committed=*/true, /*is_large=*/false, /*is_zero=*/true,
                      /*numa_node=*/-1);
}

#else

void prepare_heap() {
#ifdef M_ARENA_MAX
  // Only one thread does much work, and a second arena would grow by a system call for every few pages.
  ::mallopt(M_ARENA_MAX, 1);
  ::mallopt(M_TOP_PAD, 4 << 20);
#endif
}

#endif

} // namespace collet::driver
