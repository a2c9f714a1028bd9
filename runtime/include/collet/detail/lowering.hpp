// The small pieces that keep generated code short.
#pragma once

#include "collet/detail/jobs.hpp"
#include "collet/detail/supervision.hpp"
#include "collet/detail/values.hpp"

// These warnings judge the Collet program, not its translation: it may compare an unsigned number with zero,
// recurse for ever, or call a function only where control never gets. GCC also warns about paths that a
// checked index or a union's tag rules out, takes a union for its first member, and takes what a
// search found for a part of its key. Older ones do not know that last warning.
#if defined(__clang__)
#define COLLET_GENERATED_CODE                                                                                \
  _Pragma("clang diagnostic ignored \"-Wtautological-compare\"")                                             \
      _Pragma("clang diagnostic ignored \"-Winfinite-recursion\"")                                           \
          _Pragma("clang diagnostic ignored \"-Wunused-const-variable\"")                                    \
              _Pragma("clang diagnostic ignored \"-Wxor-used-as-pow\"")                                      \
                  _Pragma("clang diagnostic ignored \"-Wunused-function\"")
#else
#define COLLET_GENERATED_CODE                                                                                \
  _Pragma("GCC diagnostic ignored \"-Wtautological-compare\"")                                               \
      _Pragma("GCC diagnostic ignored \"-Winfinite-recursion\"")                                             \
          _Pragma("GCC diagnostic ignored \"-Wtype-limits\"")                                                \
              _Pragma("GCC diagnostic ignored \"-Wbool-compare\"")                                           \
                  _Pragma("GCC diagnostic ignored \"-Warray-bounds\"")                                       \
                      _Pragma("GCC diagnostic ignored \"-Wstringop-overflow\"")                              \
                          _Pragma("GCC diagnostic ignored \"-Wstringop-overread\"")                          \
                              _Pragma("GCC diagnostic ignored \"-Wmaybe-uninitialized\"")                    \
                                  _Pragma("GCC diagnostic ignored \"-Wuse-after-free\"")                     \
                                      _Pragma("GCC diagnostic ignored \"-Wunused-function\"")                \
                                          _Pragma("GCC diagnostic ignored \"-Wpragmas\"")                    \
                                              _Pragma("GCC diagnostic ignored \"-Wdangling-reference\"")
#endif

namespace collet::detail {

/// C++ may assume that a loop or a recursion without side effects ends; Collet may not. This is such an
/// effect. It hinders the optimiser, so a build that passes `-fno-finite-loops` says so, and does without.
[[gnu::always_inline]] inline void progress() {
#ifndef COLLET_NO_FINITE_LOOPS
  asm volatile("");
#endif
}

/// Steps an inclusive range, whose `last` may be the type's greatest value. False at its end.
template <class T> constexpr bool advance(T& counter, T last) {
  if (counter == last) return false;
  ++counter;
  return true;
}

/// A pattern has established the length for these two. The last element is at `distance` 1.
template <class Sequence> decltype(auto) from_end(Sequence& sequence, usize distance) {
  return sequence.slot(sequence.len() - distance);
}
template <class T> View<T> without_last(View<T> elements, usize count) {
  return {elements.data(), elements.len() - count};
}

/// A generated function whose result is `Unit` returns nothing.
template <class T> auto result_of(T (*compute)()) {
  if constexpr (std::is_void_v<T>)
    return compute(), Unit{};
  else
    return compute();
}

/// A constant, computed at its first use. It is never destroyed: a task may outlast `main`'s return.
template <auto compute> const auto& constant() {
  static const auto* const value = new auto(result_of(compute));
  return *value;
}

template <class T, class Default> T context_or(const ContextKey<T>& key, Default (*default_value)()) {
  Maybe<T> bound = context_get(key);
  return bound.is_some() ? std::move(bound.value) : result_of(default_value);
}

/// Leaves a function that fails but does not suspend, where a panic is an exception.
inline Failure fail_or_rethrow(Error error) {
  if (error.unwinding()) rethrow(std::move(error));
  return fail(std::move(error));
}

/// Merges the failure that ended a defer's body into the exit of the defer's block.
inline void fail_in_defer(Exit& exit, Error failure, bool may_become_result) {
  if (failure.unwinding())
    exit.deferred_panic(std::move(failure));
  else
    exit.deferred_error(std::move(failure), may_become_result);
}

/// Whether `on fail` runs. A panic in one of the block's defers passes it by, and then its errors are logged.
inline bool handles_failure(Scope& scope, Exit& exit) {
  if (exit.failed())
    for (Error& error : scope.take_errors()) exit.deferred_error(std::move(error), false);
  return scope.caught();
}

} // namespace collet::detail
