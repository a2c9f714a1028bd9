#pragma once

// The typed tree of a function's body: names are resolved, conversions are explicit, and every type is final.
// What is marked as sugar mirrors the source for the rules' sake; `ir::desugar` rewrites it before lowering.

#include "base/node.hpp"
#include "sema/policy.hpp"
#include "sema/program.hpp"

namespace collet::sema {

using syntax::BinaryOperator;
struct Expression;
struct Body;

struct Variable {
  std::string_view name;
  Span span;
  Type type = nullptr;
  std::size_t id = 0; ///< unique in the program
  /// With `borrow`, the variable names a place that lives elsewhere, unless it is a copy of a copy value.
  Mode mode = Mode::value;
  bool is_variable = false;
  bool is_parameter = false;
  bool is_awaited = false;           ///< the value of a call that runs as a task
  const Body* captured_by = nullptr; ///< set on what a closure or handler captures
  Variable* source = nullptr;        ///< what a capture that was not listed stands for
  Span annotation;                   ///< of its written type, for a closure's parameter and a task's value
};

// ---- Patterns

enum class PatternKind : std::uint8_t {
  wildcard,
  binding,  ///< `variable`, and `parts[0]` if there is one
  range,    ///< `low` to `high`, inclusive: integers, characters and Bools
  literal,  ///< equal to `value`: strings and floats
  fields,   ///< one part for each field of a record or tuple
  variant,  ///< likewise, of the union's `variant`
  error,    ///< likewise, of the one member of `errors`; no parts if there are several members
  sequence, ///< `parts`, with any number of elements at `rest`, which `variable` may view
  alternatives,
};

struct Pattern {
  PatternKind kind = PatternKind::wildcard;
  Span span;
  Type type = nullptr;
  std::vector<Pattern*> parts;
  Variable* variable = nullptr;
  std::uint32_t variant = 0;
  Type errors = nullptr;
  Wide low = 0;
  Wide high = 0;
  Expression* value = nullptr; ///< what was written for a literal, or for the start of a range
  Expression* end = nullptr;   ///< likewise, for the end of a range
  std::optional<std::size_t> rest;
};

// ---- Expressions

enum class Kind : std::uint8_t {
  invalid,
  literal,
  variable,
  field,
  element,
  operation,
  call,
  closure,
  block,
  conditional,
  match,
  loop,
  for_loop,
  jump,
  return_from,
  fail,
  check,
  parallel,
  spawn,
  timeout,
  daemon,
  select,
  guarded,
  with_context,
  set_context,
  binding,
  assignment,
  discard,
  defer,
  emit,
  // Sugar.
  ensure,
  map_error,
  for_next,
};

struct Expression : Node<Kind> {
  Span span;
  Type type = nullptr;
};
template <Kind which> using ExpressionOf = NodeOf<Expression, which>;

struct Invalid : ExpressionOf<Kind::invalid> {
  std::vector<Expression*> parts; ///< what was sound in it, for the rules to judge
};

struct Literal : ExpressionOf<Kind::literal> {
  std::uint64_t magnitude = 0;
  bool negative = false;
  double floating = 0; ///< set for an integer literal too, which may turn out to be a float
  std::string_view text;
};

struct VariableUse : ExpressionOf<Kind::variable> {
  Variable* variable = nullptr;
};

struct FieldUse : ExpressionOf<Kind::field> {
  Expression* base = nullptr;
  std::uint32_t index = 0;
};

struct Element : ExpressionOf<Kind::element> {
  Expression* base = nullptr;
  Expression* key = nullptr;
};

enum class Operator : std::uint8_t {
  negate,
  logical_not,
  complement,
  binary,
  convert,
  aggregate, ///< operands in written order; `positions` says which field each is, unless they are in order
  repeat,
  view,
  slice, ///< base, from and perhaps to; of a `String` it is sugar
  format,
  show,
  clone,
  drop,
  adapt,
  widen,
  diverge, ///< a `Never` where another type is wanted
  consume, ///< `move x`
  global,
  context,
  function_value, ///< sugar if it is the library's, or if its type asks for lists in place of views
};

struct Operation : ExpressionOf<Kind::operation> {
  Operator op = Operator::negate;
  BinaryOperator binary = BinaryOperator::add;
  std::uint32_t variant = 0;
  Span operator_span; ///< the operator; a format's text, the `inout` that lends, or the name of what is made
  bool is_inclusive = false; ///< sugar: a slice `from..=to`
  std::vector<Expression*> operands;
  std::vector<std::uint32_t> positions;
  std::string_view text;
  const Function* function = nullptr;
  std::vector<Type> type_arguments;
};

struct Argument {
  Expression* value = nullptr;
  Mode mode = Mode::value;
  bool is_receiver = false;
  Span span = {}; ///< with its `inout`, if it has one
};

/// Without a `function`, the first argument is the function value.
struct Call : ExpressionOf<Kind::call> {
  const Function* function = nullptr;
  std::vector<Type> type_arguments;
  std::vector<Argument> arguments;
  Type effects = nullptr;
  Type success = nullptr;
  Span name_span;
  Span idle_check; ///< of a `check` in front of it that finds no `Result`, if there is one
};

/// `source` is evaluated where the body is written, and used as `inner->mode` says.
struct Capture {
  Variable* inner = nullptr;
  Expression* source = nullptr;
  bool copies_if_it_can = false;
};

enum class BodyKind : std::uint8_t { function, closure, task, daemon, listener };

struct Body {
  BodyKind kind = BodyKind::function;
  Span span;
  std::vector<Capture> captures;
  std::vector<Variable*> parameters;
  Expression* value = nullptr;
  Type result = nullptr;
  Type effects = nullptr;
  Span head; ///< a closure's written result, or a handler's two words
  bool infers_errors = true;
  std::vector<Type> effect_parameters; ///< those whose effects it has
};

struct Closure : ExpressionOf<Kind::closure> {
  Body* body = nullptr;
};

struct Block : ExpressionOf<Kind::block> {
  std::vector<Expression*> statements;
  Expression* value = nullptr; ///< optional
  bool is_spliced = false;     ///< its statements belong to the enclosing block
};

struct Conditional : ExpressionOf<Kind::conditional> {
  Expression* condition = nullptr;
  Expression* then = nullptr;
  Expression* otherwise = nullptr; ///< optional
};

struct Arm {
  Pattern* pattern = nullptr;
  Expression* guard = nullptr; ///< optional
  Expression* body = nullptr;
};

/// Always exhaustive: `if match` and `while match` end in a wildcard arm.
struct Match : ExpressionOf<Kind::match> {
  Expression* subject = nullptr;
  bool consumes = false;
  /// The subject is a tuple that is never made: its items are borrowed where they are.
  bool is_itemwise = false;
  bool repeats = false; ///< sugar: `while match`, which its last arm ends
  std::vector<Arm> arms;
};

struct Loop : ExpressionOf<Kind::loop> {
  Expression* condition = nullptr; ///< optional
  Expression* body = nullptr;
};

/// Over `subject..high` if there is a `high`, else over the elements of `subject`.
struct ForLoop : ExpressionOf<Kind::for_loop> {
  Variable* element = nullptr;
  Expression* parts = nullptr; ///< sugar, optional: binds the loop's pattern to `element`
  Expression* subject = nullptr;
  Expression* high = nullptr;
  bool inclusive = false;
  bool consumes = false;
  Expression* body = nullptr;
};

/// `for` over a type with a method `next`. The receiver of `next` is the subject if that is a place, and else
/// `source`, which holds the value of `subject`.
struct ForNext : ExpressionOf<Kind::for_next> {
  Expression* subject = nullptr; ///< optional
  Variable* source = nullptr;    ///< optional
  Expression* next = nullptr;
  Variable* element = nullptr;
  Expression* parts = nullptr; ///< as in a `ForLoop`
  Expression* body = nullptr;
};

/// Of the innermost loop.
struct Jump : ExpressionOf<Kind::jump> {
  bool is_continue = false;
};

struct Return : ExpressionOf<Kind::return_from> {
  Expression* value = nullptr;
  std::uint32_t waiting_scopes = 0;
};

struct Fail : ExpressionOf<Kind::fail> {
  Expression* error = nullptr;
  bool is_return = true;
};

struct Ensure : ExpressionOf<Kind::ensure> {
  Expression* condition = nullptr;
  Expression* exit = nullptr;
};

struct MapError : ExpressionOf<Kind::map_error> {
  Expression* operand = nullptr;
  Variable* error = nullptr;
  Expression* mapping = nullptr;
};

struct NamedValue {
  std::string_view name;
  Expression* value = nullptr;
  const Function* variable = nullptr; ///< the declared context variable of that name, if any
};

struct Check : ExpressionOf<Kind::check> {
  Expression* operand = nullptr;
  std::vector<NamedValue> frames;
  bool needs_conversion = false;
  bool declares_cancelled = false;
};

struct Parallel : ExpressionOf<Kind::parallel> {
  Policy policy = Policy::fail_fast;
  Expression* limit = nullptr; ///< optional
  Span head;
  bool catches = false; ///< it has `on fail`
  bool tasks_can_fail = false;
  std::vector<Body*> listeners;
  Block* body = nullptr;
  Type winner = nullptr;         ///< the type of a race's value
  Variable* errors = nullptr;    ///< optional
  Expression* handler = nullptr; ///< optional

  /// Whether the error of a linked task or of a listener becomes the scope's.
  [[nodiscard]] bool takes_failures() const { return policy != Policy::supervise || catches; }
};

/// What becomes of a task's value.
enum class Delivery : std::uint8_t { none, handle, variable, race };

struct GivenOption {
  TaskOption option = TaskOption::name;
  Expression* value = nullptr;
};

struct Spawn : ExpressionOf<Kind::spawn> {
  Body* body = nullptr;
  Span head;
  /// Sugar, optional: the call in the body that is the task, and whose arguments are evaluated at once.
  Call* call = nullptr;
  /// Sugar, optional: a parallel `map` as it was written. `call`, without arguments, then stands for each
  /// call of its function.
  Call* map = nullptr;
  /// What `map` becomes: one task for each element of this view, which is the body's one parameter.
  Expression* elements = nullptr;
  bool fails_scope = false; ///< its errors are raised where it is written
  Delivery delivery = Delivery::none;
  Variable* variable = nullptr;
  Link link = Link::linked;
  std::vector<GivenOption> options; ///< in written order; `after` may repeat, and `link` is not among them
};

struct Timeout : ExpressionOf<Kind::timeout> {
  Expression* duration = nullptr;
  Expression* clock = nullptr;
  Span head;
  Expression* body = nullptr;
  Expression* handler = nullptr; ///< as sugar it may be absent, and the scope raises `TimedOut`
};

struct Daemon : ExpressionOf<Kind::daemon> {
  Body* body = nullptr;
  CrashPolicy policy = CrashPolicy::ignore;
  std::vector<Expression*> policy_arguments;
  Expression* name = nullptr; ///< optional
};

struct SelectArm {
  Call* operation = nullptr;
  Variable* result = nullptr;
  Expression* body = nullptr;
};

struct Select : ExpressionOf<Kind::select> {
  std::vector<SelectArm> arms;
  Expression* otherwise = nullptr; ///< optional
};

struct Guarded : ExpressionOf<Kind::guarded> {
  syntax::GuardKind guard = syntax::GuardKind::shield;
  Expression* body = nullptr;
};

struct WithContext : ExpressionOf<Kind::with_context> {
  std::vector<NamedValue> bindings;
  NameIndex binding_index;
  Expression* body = nullptr;
};

struct SetContext : ExpressionOf<Kind::set_context> {
  NamedValue binding;
  std::optional<BinaryOperator> op; ///< sugar: `op=`
  Span target_span;
  Span operator_span;
};

struct Binding : ExpressionOf<Kind::binding> {
  Pattern* pattern = nullptr;
  Expression* value = nullptr;
  bool consumes = false;
  Expression* otherwise = nullptr; ///< optional
  Span pattern_span;
  Span annotation; ///< of its written type, if it has one
};

struct Assignment : ExpressionOf<Kind::assignment> {
  Expression* target = nullptr;
  Expression* value = nullptr;
  std::optional<BinaryOperator> op;
  Span operator_span;
  /// `map[key] = value` calls this, with the map's type arguments.
  const Function* insert = nullptr;
};

struct Discard : ExpressionOf<Kind::discard> {
  Expression* value = nullptr;
  bool is_written = false;         ///< `_ = value`, rather than a statement whose value nothing takes
  bool is_deferred_result = false; ///< its error becomes the function's, or is logged
};

struct Defer : ExpressionOf<Kind::defer> {
  bool only_on_failure = false;
  Expression* body = nullptr;
  std::vector<Expression*> awaited; ///< uses of tasks' values, which wait where the `defer` is written
};

struct Emit : ExpressionOf<Kind::emit> {
  Expression* event = nullptr;
};

inline bool is_captured_by(const Variable& variable, BodyKind kind) {
  return variable.captured_by && variable.captured_by->kind == kind;
}

inline bool is_comparison(BinaryOperator op) {
  return op >= BinaryOperator::equal && op <= BinaryOperator::greater_equal;
}

/// Whether the expression names storage that outlives it, rather than making a temporary.
bool is_place(const Expression& expression, Types& types);

} // namespace collet::sema
