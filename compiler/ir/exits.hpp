#pragma once

// The ways out of a statement, and the cleanup on the way. `mark_exits` writes them into the IR, and the
// later stages only read them, so that the paths that are checked are the paths that run.

#include <cstdint>
#include <initializer_list>

namespace collet::ir {

struct Statement;
struct Defer;

enum class ExitKind : std::uint8_t {
  fall, ///< the end of a block
  jump,
  next_round,
  success,
  // The rest are failures.
  error,
  returned_error, ///< which `on fail` does not catch
  task_failure,   ///< a task failed, and that ends its scope's block. No shield holds it off
  cancellation,
  panic, ///< may happen anywhere, so no statement lists it
};

inline constexpr bool is_failure(ExitKind kind) { return kind >= ExitKind::error; }

class ExitSet {
public:
  constexpr ExitSet() = default;
  constexpr ExitSet(std::initializer_list<ExitKind> kinds) {
    for (const ExitKind kind : kinds) add(kind);
  }

  constexpr void add(ExitKind kind, bool condition = true) { bits_ |= condition ? bit(kind) : 0; }
  [[nodiscard]] constexpr bool has(ExitKind kind) const { return (bits_ & bit(kind)) != 0; }
  [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }
  /// At run time these two are one: the failure says that the task is unwinding.
  [[nodiscard]] constexpr bool unwinds() const {
    return has(ExitKind::task_failure) || has(ExitKind::cancellation);
  }

private:
  static constexpr std::uint16_t bit(ExitKind kind) {
    return static_cast<std::uint16_t>(1U << static_cast<unsigned>(kind));
  }

  std::uint16_t bits_ = 0;
};

enum class CleanupKind : std::uint8_t {
  defer,     ///< runs the `Defer`'s body, unless that is only for failures and the exit is none
  wait,      ///< the `Parallel`'s closing wait, which may replace the exit by one of the statement's own
  scope_end, ///< of the `Parallel` or `Timeout`: an exit that it `stops` ends here
  defer_end, ///< of the `Defer`'s body. Every exit ends here, and is merged into the one that ran the body
};

/// One step of an exit. A jump takes the steps as far as its target's own `cleanup`; any other exit goes on
/// until a step stops it, or else leaves the function. Locals are dropped between the steps, last first.
struct Cleanup {
  CleanupKind kind = CleanupKind::defer;
  const Statement* owner = nullptr;
  const Cleanup* next = nullptr;
  const Defer* next_defer = nullptr; ///< the first that this step or a later one runs
};

} // namespace collet::ir
