#pragma once

// Places, operands and the operations that compute one value from them. Nothing here nests: the order of
// evaluation is the order of statements. Types are final, but may mention the function's generics.

#include "base/node.hpp"
#include "base/span.hpp"
#include "sema/type.hpp"
#include "syntax/tree.hpp"

namespace collet::ir {

using sema::Type;
using syntax::BinaryOperator;
struct Function;
struct Operand;

/// A position in `Function::locals`.
using LocalId = std::uint32_t;
inline constexpr LocalId no_local = ~LocalId{0};

/// A `shared` or `exclusive` local names a place that lives elsewhere; its type is that place's.
enum class Storage : std::uint8_t { value, shared, exclusive };

enum class Role : std::uint8_t {
  plain,
  future,      ///< a call running as a task; the type is its value's
  future_list, ///< the tasks of a parallel `map` or a race; the type is one task's value's
  awaited, ///< the name of such a value: it counts as set from its `Declare`, as an `Await` precedes each use
};

struct Local {
  std::string_view name; ///< empty for a temporary; not unique
  Span span;
  Type type = nullptr;
  Storage storage = Storage::value;
  Role role = Role::plain;
  bool is_variable = false; ///< the source may change it
  bool is_unlisted = false; ///< a capture that the source does not list
  bool is_kept = false;     ///< a capture of a body that may run many times, and so cannot consume it
  /// A temporary that keeps one operand as it was when its turn came. It is used once, and whole.
  bool is_operand = false;
  /// From `flow`'s plan of drops: a local declared directly in a parallel block that a task borrows or one of
  /// that block's defers uses, however indirectly. It is dropped after the closing wait; all others before.
  bool outlives_wait = false;
};

enum class StepKind : std::uint8_t {
  field,         ///< `index` among `Types::fields`: of a record, tuple, event or `Box`
  variant_field, ///< `index` in `variant`; a test has established the variant
  error_field,   ///< `index` in the set's member `error`; a test or the type has established it
  element,       ///< `[key]`: checked, so it may panic
  item,          ///< a sequence's element at `index`; a test has established the length
  item_from_end, ///< likewise; 1 is the last
};

struct Step {
  StepKind kind = StepKind::field;
  std::uint32_t index = 0;
  std::uint32_t variant = 0;
  Type error = nullptr;
  const Operand* key = nullptr; ///< a constant, or a copy or borrow of a place without elements
  Type type = nullptr;          ///< of the place after this step
  Span span;
};

struct Place {
  LocalId local = no_local;
  std::vector<Step> steps;
};

/// Read by the operand's type: an integer, float, Bool, Char, String, Unit, a byte string (`Array<u8, N>`),
/// or a small number for a numeric type parameter. A `Never` or Unit constant of any other type is
/// unreachable, or is the gap of a `LatePart`.
struct Constant {
  std::uint64_t magnitude = 0;
  bool negative = false;
  double floating = 0;
  std::string_view text;
};

enum class Use : std::uint8_t {
  constant,
  copy,   ///< of a copy-class value
  move,   ///< the source asked to consume the place: an error unless it is a whole local that owns its value
  take,   ///< moves a part (or all) of a temporary that a pattern takes apart; see `Dissolve`
  borrow, ///< lends the place for the statement, or to the reference or closure that it makes
  inout,  ///< likewise, mutably
};

struct Operand {
  Use use = Use::constant;
  Type type = nullptr;
  Span span;
  Place place;
  Constant constant;
  LocalId loan = no_local; ///< of a `borrow` that began earlier: the local of its `Lend`
};

/// A function with its type arguments, which are for the generics of `function->source`.
struct Callee {
  const Function* function = nullptr;
  std::vector<Type> arguments;
};

enum class Operation : std::uint8_t {
  use,    ///< operands[0]; with `borrow` or `inout` it binds a reference
  negate, ///< checked
  logical_not,
  complement,
  binary,    ///< `op`, never `&&` or `||`. Comparisons and `++` borrow operands that are not scalars
  convert,   ///< between scalars; checked
  aggregate, ///< the value's type from its fields or elements, in declared order: a record, tuple, event
             ///< (without `source`), `variant` of a union, Array, Vec, or the one member of a set of errors
  repeat,    ///< an Array or Vec of operands[0], operands[1] (a usize) times
  view,      ///< of operands[0], which is lent (`inout` for a mutable view): a Vec, Array, String or view
  slice,  ///< likewise, from operands[1] up to operands[2] or, without it, to `variant` elements before the
          ///< end
  format, ///< `text` with the lent operands
  show,   ///< the lent operands[0] as a String
  clone,  ///< of the lent operands[0]
  drop,   ///< consumes operands[0]; gives Unit
  call,   ///< `callee`, with operands used as its parameters' modes say
  call_value, ///< the lent operands[0], a function value, with the other operands
  closure,    ///< `callee` as a function value, with the operands (copied or lent) as its first parameters
  adapt,      ///< the copied function value operands[0], as a type with more effects or other modes
  widen,      ///< operands[0] as a type that differs only by larger sets of errors: the same representation
  global,     ///< the value of the constant `callee`; may define a `shared` local
  context,    ///< the current value of the context variable `callee`, whose body gives the default
};

/// Calls are the only values that can suspend or fail. `effects` decides:
/// - with `suspend` or an effect parameter, the call may unwind, unless the callee has `@no_unwind`;
/// - the errors that `effects` `passes_on` are propagated as by `check`;
/// - `type` is `success`, or `Result<success, the other errors>`. Inference may have left those empty.
struct Value {
  Operation operation = Operation::use;
  BinaryOperator op = BinaryOperator::add;
  /// On a call: the next statement is an `If` that propagates every error, so unwinding needs no test of its
  /// own.
  bool is_checked_next = false;
  /// On an aggregate: a `LatePart` completes it, and until then nothing need consume it for its own sake.
  bool has_gap = false;
  std::uint32_t variant = 0;
  Type type = nullptr;
  Span span;
  std::vector<Operand> operands;
  std::string_view text;
  Callee callee;
  Type effects = nullptr;
  Type success = nullptr;
};

enum class TestKind : std::uint8_t {
  truth,   ///< operands[0]
  variant, ///< the lent operands[0] is variant `number`
  error,   ///< the lent operands[0] is a member of the set `errors`
  length,  ///< the length of the lent operands[0], `op`, `number`
  compare, ///< operands[0] `op` operands[1]
  all,     ///< of `parts`, from left to right; true if there are none
  any,
  negation, ///< of parts[0]
};

/// A condition without side effects.
struct Test {
  TestKind kind = TestKind::all;
  BinaryOperator op = BinaryOperator::equal;
  std::uint64_t number = 0;
  Type errors = nullptr;
  std::vector<Operand> operands;
  std::vector<Test> parts;
};

} // namespace collet::ir
