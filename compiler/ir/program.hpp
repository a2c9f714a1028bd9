#pragma once

// The IR: ordered statements in nested blocks, with every exit written out. A local lives from its `Declare`
// or `Define` to the end of that block. Statements after an exit are unreachable, but may be present.
// `verify` checks the invariants that these headers state.

#include "base/arena.hpp"
#include "ir/conversions.hpp"
#include "ir/exits.hpp"
#include "ir/value.hpp"
#include "sema/policy.hpp"
#include "sema/program.hpp"

#include <deque>
#include <optional>

namespace collet::ir {

using sema::CrashPolicy;
using sema::Link;
using sema::Policy;

enum class Kind : std::uint8_t {
  declare,
  define,
  assign,
  rebind,
  lend,
  evaluate,
  expire,
  dissolve,
  nested,
  branch,
  loop,
  for_range,
  for_each,
  jump,
  return_from,
  fail,
  unreachable,
  defer,
  disarm,
  deferred_error,
  parallel,
  spawn,
  await,
  timeout,
  daemon,
  select,
  guarded,
  with_context,
  set_context,
  emit,
};

struct Statement : Node<Kind> {
  ExitSet exits; ///< those that it may start itself; the statements inside it list their own
  Span span;
  const Cleanup* cleanup = nullptr; ///< the first step of an exit from here, if there is any
};
template <Kind which> using StatementOf = NodeOf<Statement, which>;

struct Block {
  std::vector<Statement*> statements;
  Span span; ///< its last character is where its locals end
};

/// Introduces a local without a value; `Assign` or `Rebind` gives it one later.
struct Declare : StatementOf<Kind::declare> {
  LocalId local = no_local;
};

struct Define : StatementOf<Kind::define> {
  LocalId local = no_local;
  Value value;
};

/// Drops what the place held, if anything. A place with an `element` step is assigned only a plain `use`.
struct Assign : StatementOf<Kind::assign> {
  Place place;
  Span place_span;
  Value value;
};

/// Points a declared reference at a lent place.
struct Rebind : StatementOf<Kind::rebind> {
  LocalId local = no_local;
  Operand target;
};

/// Begins the loan of an operand, so that the operands after it cannot change the place. It runs no code:
/// `local` only holds the loan, until the operand that names it is used.
struct Lend : StatementOf<Kind::lend> {
  LocalId local = no_local;
  Operand target;
};

/// Computes a value and drops it.
struct Evaluate : StatementOf<Kind::evaluate> {
  Value value;
};

/// Ends a temporary's life before the end of its block.
struct Expire : StatementOf<Kind::expire> {
  LocalId local = no_local;
};

/// Consumes what a pattern left of a temporary; nothing linear is left. A `take` consumes the temporary just
/// as well, and more takes and a `Dissolve` may follow it.
struct Dissolve : StatementOf<Kind::dissolve> {
  LocalId local = no_local;
  bool has_remains = false; ///< there may be something to drop
};

/// A block, which a `Jump` may leave.
struct Nested : StatementOf<Kind::nested> {
  Block body;
};

/// What a branch stands for in the source, so that a message can name a path.
enum class BranchOrigin : std::uint8_t { condition, short_circuit, arm, guard, loop_condition, check };

struct Branch : StatementOf<Kind::branch> {
  BranchOrigin origin = BranchOrigin::condition;
  Test test;
  Block then;
  Block otherwise;
};

/// Endless. A `while` starts with its condition's statements and a `loop_condition` branch that leaves.
struct Loop : StatementOf<Kind::loop> {
  Block body;
};

/// The bounds are read once. `counter` belongs to the body, which never changes it.
struct ForRange : StatementOf<Kind::for_range> {
  LocalId counter = no_local;
  Operand low;
  Operand high;
  bool inclusive = false;
  Block body;
};

/// `element` belongs to the body. With a `borrow` subject (no element steps), which stays lent for the whole
/// loop, it is a copy or a `shared` reference. With a `take` subject, a temporary, each element is moved into
/// it.
struct ForEach : StatementOf<Kind::for_each> {
  LocalId element = no_local;
  Operand subject;
  Block body;
};

/// Leaves the enclosing `Nested` or loop `target`, or starts that loop's next round.
struct Jump : StatementOf<Kind::jump> {
  const Statement* target = nullptr;
  bool is_continue = false;
};

/// From here on, `body` runs at every exit of the enclosing block, shielded. No jump or return leaves it; a
/// failure inside it (a panic, an effect parameter's error) ends the body and is merged into the exit.
/// Directly in a `Parallel`'s block, it runs after the closing wait. Its `exits` are those by which it may
/// replace an exit that is no failure.
struct Defer : StatementOf<Kind::defer> {
  bool only_on_failure = false;
  bool can_fail = false;         ///< it may turn a success into a failure
  bool can_disarm = false;       ///< some `Disarm` names it
  bool starts_disarmed = false;  ///< what it consumes has no value yet
  std::vector<LocalId> consumes; ///< the outer locals that the body moves
  Block body;
};

/// Precedes the statement that moves a value which this `errdefer` consumes: it will not run.
struct Disarm : StatementOf<Kind::disarm> {
  const Defer* defer = nullptr;
  bool rearms = false; ///< the opposite: follows the statement that gives that local a value
};

/// In a defer's body: hands over a deferred call's error, and goes on. Members of `declared` may become the
/// result.
struct DeferredError : StatementOf<Kind::deferred_error> {
  Operand error;
  Type declared = nullptr;
};

/// A local that an `errdefer` consumes, and that a `Return` gives back. It moves into the result only once
/// the return has passed the `errdefer`, which therefore still runs if the exit turns into a failure before
/// that.
struct LatePart {
  const Defer* after = nullptr;
  Operand source;
  std::vector<Step> gap; ///< leads from the result to the constant that stands in for it until then
};

/// A success. Every function body ends in an exit.
struct Return : StatementOf<Kind::return_from> {
  Operand value;
  /// The scopes that wait for their tasks, as the return is in their tail position: this many of the
  /// innermost enclosing `Parallel`s. The others cancel first.
  std::uint32_t waiting_scopes = 0;
  std::vector<LatePart> late_parts;
};

struct Frame {
  std::string_view key;
  Operand text;
};

struct Fail : StatementOf<Kind::fail> {
  Operand error;
  bool is_return = false;              ///< `return err`, which `on fail` does not catch
  std::vector<Conversion> conversions; ///< under `check`; all other errors go on as they are
  bool declares_cancelled = false;
  std::vector<Frame> frames;
};

/// Control never gets here.
struct Unreachable : StatementOf<Kind::unreachable> {};

/// Calls `callee`, which is always a coroutine, with the captures (copied, or lent until the scope ends) and
/// the event.
struct Listener {
  Type event = nullptr;
  Callee callee;
  std::vector<Operand> captures;
};

/// Every exit of `body` goes through the closing wait, which may replace it by a panic or one of the
/// statement's `exits`. The scope's value is assigned inside `body` and `handler`.
struct Parallel : StatementOf<Kind::parallel> {
  Policy policy = Policy::fail_fast;
  std::optional<Operand> limit; ///< an i64; with it, each `Spawn` may unwind after starting its task
  bool tasks_can_fail = false;
  ExitSet stops; ///< an `error` goes to `handler`; the wait has replaced the others, or else they panic
  std::vector<Listener> listeners;
  Block body;
  LocalId errors = no_local; ///< set if there is an `on fail`; belongs to `handler`
  Block handler;
};

struct SpawnOptions {
  Link link = Link::linked;
  std::optional<Operand> name, group, background, job, priority, events;
  std::vector<Operand> after; ///< lent for this statement only
};

/// Starts `callee`, which is always a coroutine. What the arguments lend stays lent until the scope's closing
/// wait.
struct Spawn : StatementOf<Kind::spawn> {
  const Parallel* scope = nullptr;
  Callee callee;
  std::vector<Operand> arguments;
  /// None, or a declared local that gets the task: a `Task` handle, a `future` or a `future_list`.
  LocalId destination = no_local;
  SpawnOptions options;
};

/// Waits for a `future`'s value, all of a `future_list`'s or, in a race, the winner's.
struct Await : StatementOf<Kind::await> {
  const Parallel* scope = nullptr;
  LocalId source = no_local;
  LocalId destination = no_local; ///< declared, with the role `awaited`
  bool may_repeat = false;        ///< an earlier `Await` may have run; then this one does nothing
};

/// If the deadline passed and the body saw it, `handler` replaces the body's exit, whichever it was.
/// For a scope without `on timeout`, the handler fails with `TimedOut`.
struct Timeout : StatementOf<Kind::timeout> {
  Operand duration;
  ExitSet stops; ///< `handler` has replaced these, or else they panic
  Block body;
  Block handler;
};

/// Starts `callee`, a coroutine. Its arguments may hold capabilities but no other loan. If it can restart,
/// each run gets clones of them.
struct Daemon : StatementOf<Kind::daemon> {
  Callee callee;
  std::vector<Operand> arguments;
  CrashPolicy policy = CrashPolicy::ignore;
  std::vector<Operand> policy_arguments; ///< none, or `max` and `within`, or the handler, which suspends
  std::optional<Operand> name;
  LocalId destination = no_local; ///< optional; declared
};

struct SelectArm {
  Value operation;           ///< a call of an intrinsic with `@select`; its loans end when the wait does
  LocalId result = no_local; ///< belongs to `body`
  Block body;
};

struct Select : StatementOf<Kind::select> {
  std::vector<SelectArm> arms;
  std::optional<Block> otherwise;
};

/// `shield`, `blocking` or `unsafe`.
struct Guarded : StatementOf<Kind::guarded> {
  syntax::GuardKind guard = syntax::GuardKind::shield;
  Block body;
};

struct ContextBinding {
  std::string_view name;
  const Function* variable = nullptr; ///< set if the name is a declared context variable
  Operand value;
};

struct WithContext : StatementOf<Kind::with_context> {
  std::vector<ContextBinding> bindings;
  Block body;
};

struct SetContext : StatementOf<Kind::set_context> {
  ContextBinding binding;
};

struct Emit : StatementOf<Kind::emit> {
  Operand event;
};

/// Closures, task bodies and event handlers are lifted into functions of their own, whose first parameters
/// are the captures. They share the generics of the declaration that they were written in.
enum class Origin : std::uint8_t { declared, closure, task, listener };

struct Function {
  Origin origin = Origin::declared;
  const sema::Function* source = nullptr;
  Span span;
  std::vector<Local> locals; ///< the parameters come first
  std::uint32_t parameter_count = 0;
  std::uint32_t capture_count = 0;
  Type result = nullptr;
  Type effects = nullptr;     ///< decides the calling convention; a task or listener always has `suspend`
  bool heads_a_cycle = false; ///< of calls, which may never end
  /// Makes its first argument what this one would return.
  const Function* in_place = nullptr;
  std::optional<Block> body; ///< absent for an intrinsic, if the source had errors, and if it was dropped
};

/// A place where `user`, or a body written in it, names a generic function.
struct GenericUse {
  const sema::Function* user = nullptr;
  Callee callee;
  Span span;
};

struct Program {
  sema::Program* checked = nullptr;
  std::unique_ptr<Arena> arena = std::make_unique<Arena>();
  std::deque<Function> functions;
  const Function* main = nullptr; ///< optional
  bool is_optimised = false;      ///< without that, `emit` gives each temporary a variable too
  std::vector<GenericUse> generic_uses;
  std::vector<const Function*> tests;
  std::vector<const Function*> exports;
};

} // namespace collet::ir
