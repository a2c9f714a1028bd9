// Comes before every source of this executable. It swaps the compiler's atomic operations, on which
// `AtomicCell` and `std::atomic` are both built, so it needs to know nothing of the code under test.
#pragma once

namespace collet::interleavings {

/// Another thread may run here. Outside an exploration, this and the next do nothing.
void step() noexcept;
/// Another thread must run here, if one can.
void give_way() noexcept;

/// A write can publish something, so another thread may also run just after it.
struct Write {
  Write() noexcept { step(); }
  Write(const Write&) = delete;
  Write& operator=(const Write&) = delete;
  ~Write() { step(); }
};

} // namespace collet::interleavings

// NOLINTBEGIN
#pragma GCC system_header
#define COLLET_READ(operation) (::collet::interleavings::step(), operation)
#define COLLET_WRITE(operation) (::collet::interleavings::Write(), operation)
#define __atomic_load(...) COLLET_READ(__atomic_load(__VA_ARGS__))
#define __atomic_load_n(...) COLLET_READ(__atomic_load_n(__VA_ARGS__))
#define __atomic_store(...) COLLET_WRITE(__atomic_store(__VA_ARGS__))
#define __atomic_store_n(...) COLLET_WRITE(__atomic_store_n(__VA_ARGS__))
#define __atomic_exchange(...) COLLET_WRITE(__atomic_exchange(__VA_ARGS__))
#define __atomic_exchange_n(...) COLLET_WRITE(__atomic_exchange_n(__VA_ARGS__))
#define __atomic_compare_exchange(...) COLLET_WRITE(__atomic_compare_exchange(__VA_ARGS__))
#define __atomic_compare_exchange_n(...) COLLET_WRITE(__atomic_compare_exchange_n(__VA_ARGS__))
#define __atomic_fetch_add(...) COLLET_WRITE(__atomic_fetch_add(__VA_ARGS__))
#define __atomic_fetch_sub(...) COLLET_WRITE(__atomic_fetch_sub(__VA_ARGS__))
#define __atomic_fetch_or(...) COLLET_WRITE(__atomic_fetch_or(__VA_ARGS__))
#define __atomic_fetch_and(...) COLLET_WRITE(__atomic_fetch_and(__VA_ARGS__))
#define __atomic_add_fetch(...) COLLET_WRITE(__atomic_add_fetch(__VA_ARGS__))
#define __atomic_sub_fetch(...) COLLET_WRITE(__atomic_sub_fetch(__VA_ARGS__))
#define __builtin_ia32_pause() ::collet::interleavings::give_way()
// NOLINTEND
