#pragma once

// Null unless the program is linked with the thread sanitizer.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,cert-*)
extern "C" [[gnu::weak]] void __tsan_acquire(void* address);
extern "C" [[gnu::weak]] void __tsan_release(void* address);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,cert-*)

namespace collet::detail {

/// The address sanitizer must see every block come and go, so under it none is kept for reuse.
#if defined(__has_feature)
inline constexpr bool checks_addresses = __has_feature(address_sanitizer);
#elif defined(__SANITIZE_ADDRESS__)
inline constexpr bool checks_addresses = true;
#else
inline constexpr bool checks_addresses = false;
#endif

} // namespace collet::detail
