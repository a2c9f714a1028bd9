#pragma once

// The control-flow graph of one function, with every exit. Its blocks hold events: what the statements do to
// the ownership of their locals, with all else left out.

#include "flow/shapes.hpp"
#include "ir/program.hpp"

#include <cstdint>
#include <vector>

namespace collet::flow {

using ir::ExitKind;

inline constexpr std::uint32_t none = ~std::uint32_t{0};

/// A local's id, or past them a holder that the analysis adds.
using SlotId = std::uint32_t;
using LoanId = std::uint32_t;
using EventId = std::uint32_t;
using BlockId = std::uint32_t;

enum class SlotKind : std::uint8_t {
  local,
  operands, ///< the operands of the current operation, and then its value
  result,   ///< a returned value on its way out
  scope,    ///< the tasks of a scope; the caller stands in as the scope of a handle parameter
  loop,     ///< the position of a `for` loop in its subject
};

struct Slot {
  SlotKind kind = SlotKind::local;
  std::string_view name;
  Span span;
  ir::Type type = nullptr;
  Duty duty = Duty::none;
  bool is_reference = false;
  bool is_holder = false;
  bool is_lent = false;
  bool is_moved = false;    ///< somewhere
  bool is_reported = false; ///< one error for each slot is enough
  bool outlives_wait = false;
  std::uint32_t depth = 0; ///< the parallel blocks around its declaration; a scope counts its own
  SlotId scope = none;     ///< whose block declares it directly
  std::uint32_t loops = 0; ///< around its declaration
  /// An event after which nothing looks at a local's loans. Forgetting them there keeps the states small.
  EventId last_use = none;

  [[nodiscard]] bool matters() const { return is_holder || is_lent || is_moved || duty != Duty::none; }
};

enum class LoanKind : std::uint8_t {
  place,
  // The rest never break; they only keep their holders from escaping.
  parameter,  ///< whatever the caller lent through the parameter `owner`
  capture,    ///< whatever the captured function value `owner` holds, which may be nothing
  capability, ///< a closure's hold on one
  trial,      ///< marks what depends on the reference `owner`, which is on trial
  scope,      ///< a handle's tie to its scope
};

struct Loan {
  LoanKind kind = LoanKind::place;
  bool is_mutable = false;
  bool is_for_handler = false;
  SlotId owner = none;
  Span span;
  std::span<const ir::Step> steps;
  /// If the place is the content of a mutable view: the number of steps that lead to the view.
  std::uint32_t view_at = none;
};

enum class Action : std::uint8_t {
  /// Uses `slot` as `access` says, and breaks the loans that this conflicts with. If it reads an operand
  /// ahead
  /// of its operation, `other` holds that operand.
  access,
  lend,      ///< `slot` gains the loan `other`
  carry,     ///< `slot` gains the loans of `other`
  store,     ///< `slot` takes over the loans and duties of `other`
  clear,     ///< `slot` starts afresh
  owe,       ///< `slot` must be consumed
  hand_over, ///< `slot` takes over the duties of `other`
  discharge, ///< `slot` need not be consumed
  lose,      ///< the value in `slot` is dropped, as `loss` says
  forgive,   ///< a panic may drop anything
  settle,    ///< the scope `slot` ends, by `exit`
  confine,   ///< `slot` goes where loans cannot, by `route`; `other` is an `inout` parameter that it goes to
  keep,      ///< the owners of what `slot` holds are needed after the wait of the scope `other`
  // The `errdefer` that consumes `slot` …
  arm,     ///< takes over its duty
  release, ///< gives the duty back
  resume,  ///< runs: paths on which it is disarmed do not count
  skip,    ///< does not run: paths on which it is armed do not count
};

enum class Access : std::uint8_t { read, change, assign, move, take, end };
enum class Loss : std::uint8_t { ended, overwritten, discarded, replaced, unmatched };
enum class Route : std::uint8_t { returned, stored, by_value, generic, inout, daemon, unlisted, captured };

struct Event {
  Action action = Action::access;
  Access access = Access::read;
  Loss loss = Loss::ended;
  Route route = Route::returned;
  ExitKind exit = ExitKind::fall;
  SlotId slot = none;
  std::uint32_t other = none;
  Span span;
  std::span<const ir::Step> steps;
  const ir::Defer* defer = nullptr; ///< the innermost one that it is part of
};

/// Why control follows an edge, so that a message can name a path.
enum class Reason : std::uint8_t {
  plain,
  condition_true,
  condition_false,
  arm_taken,
  arm_not_taken,
  short_circuit,
  loop_ends,
  select_arm,
  deadline,
  // The rest start an exit.
  jumps,
  continues,
  returns,
  check_fails,
  callback_fails,
  cancelled,
  task_fails,
  value_fails,
  defer_fails,
};

struct Edge {
  BlockId from = none;
  BlockId to = none;
  Reason reason = Reason::plain;
  Span span;
  std::uint32_t next = none; ///< the next edge out of `from`
};

struct Block {
  EventId begin = 0;
  EventId end = 0;
  std::uint32_t first_edge = none;
  std::uint32_t rank = none; ///< its position in `Graph::order`
  bool is_reached = false;
};

struct Graph {
  std::vector<Slot> slots;
  std::vector<Loan> loans;
  std::vector<Event> events;
  std::vector<Edge> edges;
  std::vector<Block> blocks;
  /// The entry comes first, and only a loop's edge to its head goes backward.
  std::vector<BlockId> order;
  /// Operands that the analysis made up, whose steps the events and loans refer to.
  std::vector<std::vector<ir::Operand>> narrowed_captures;
};

} // namespace collet::flow
