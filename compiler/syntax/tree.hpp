#pragma once

// The abstract syntax tree; concrete.hpp has the rest of the text. Pointers are never null unless marked
// optional: where parsing fails, the parser reports it and leaves an `invalid` node, which later stages pass
// over in silence.

#include "base/node.hpp"
#include "base/span.hpp"

#include <cstdint>
#include <string_view>
#include <vector>

namespace collet::syntax {

struct Name {
  std::string_view text; ///< empty if absent
  Span span;
};
using Path = std::vector<Name>;

struct Expression;
struct Type;

/// How a parameter receives its argument. `kept` is `move f: …`.
enum class Mode : std::uint8_t { value, borrow, inout, capability, kept };

// ---- Types

/// `effects [io, fail<A | B>, ...F]`, `effects F` and `error D`, merged.
struct Effects {
  bool written = false; ///< there is an `effects` clause
  Span span;            ///< of that clause
  std::vector<Name> names;
  std::vector<Name> parameters;
  std::vector<Type*> errors;
};

enum class TypeKind : std::uint8_t {
  invalid,
  named,    ///< `path<arguments>`
  tuple,    ///< `(arguments)`; `()` has none
  maybe,    ///< `arguments[0]?`
  function, ///< `(arguments) -> result effects`; each argument has a `mode`
  record,   ///< `{ field_names: arguments }`
  errors,   ///< `A | B` as a type argument, after `error` or in parentheses
  length,   ///< an integer literal as a type argument
  pointer,  ///< `*T` or `*mut T`: `arguments[0]`
};

struct Type {
  TypeKind kind = TypeKind::invalid;
  Span span;
  bool is_mutable = false; ///< written with `mut` in front, as a type argument or a pointee
  Mode mode = Mode::value;
  std::uint64_t length = 0;
  Path path;
  std::vector<Type*> arguments;
  std::vector<Name> field_names;
  Type* result = nullptr;
  Effects* effects = nullptr; ///< optional
};

// ---- Patterns

enum class PatternKind : std::uint8_t {
  invalid,
  wildcard,
  name,    ///< `path`: a binding, or a variant, error or constant (`None`, `Shape.Dot`); `null` is `None`
  literal, ///< `low`: a literal, perhaps under a unary minus
  range,   ///< `low..high` or `low..=high`; either bound may be absent or a constant's name
  record,  ///< `path { field_names: parts, .. }`; the path may be empty; `{ x }` has a name pattern as its
           ///< part
  tuple,   ///< `(parts)`
  array,   ///< `[parts]`, of which at most one is `rest`
  rest,    ///< `..`, or `..name` / `...name` with `path[0]`
  alternatives, ///< `parts[0] | parts[1] | …`
  as,           ///< `path[0] as parts[0]`
  ok,  ///< `ok parts[0]`; `ok { value }` and `ok { value: P }` are read as that; bare `ok` has a wildcard
  err, ///< likewise, with `error`
};

struct Pattern {
  PatternKind kind = PatternKind::invalid;
  Span span;
  bool inclusive = false;
  bool has_rest = false;
  Path path;
  std::vector<Pattern*> parts;
  std::vector<Name> field_names;
  Expression* low = nullptr;
  Expression* high = nullptr;
};

// ---- Expressions. Statements are expressions too; those from `binding` on appear only in a block, as an
// arm's body (assignment, discard, ensure, emit) or after `defer`.

enum class Kind : std::uint8_t {
  invalid,
  literal,
  name,
  instantiation,
  member,
  index,
  range,
  call,
  unary,
  binary,
  tuple,
  list,
  record,
  closure,
  block,
  conditional,
  match,
  loop,
  for_loop,
  jump,
  check,
  outcome,
  map_error,
  scope,
  spawn,
  guarded,
  with_context,
  select,
  binding,
  assignment,
  discard,
  ensure,
  defer,
  emit,
};

struct Expression : Node<Kind> {
  Span span;
};
template <Kind which> using ExpressionOf = NodeOf<Expression, which>;

struct Invalid : ExpressionOf<Kind::invalid> {};

enum class LiteralKind : std::uint8_t { integer, floating, boolean, character, string, bytes };
struct Literal : ExpressionOf<Kind::literal> {
  LiteralKind literal = LiteralKind::integer;
  std::uint64_t integer = 0; ///< also a Bool's or a Char's value
  double floating = 0;
  std::string_view text; ///< with escapes resolved; valid UTF-8 for a string
};

struct NameUse : ExpressionOf<Kind::name> {
  Name name;
};

/// `base<arguments>`, where `base` is a name or a member.
struct Instantiation : ExpressionOf<Kind::instantiation> {
  Expression* base = nullptr;
  std::vector<Type*> arguments;
};

/// `base.name`; for `pair.0` the name is the digits. Any word, reserved or not, may follow the dot.
struct Member : ExpressionOf<Kind::member> {
  Expression* base = nullptr;
  Name name;
};

struct Index : ExpressionOf<Kind::index> {
  Expression* base = nullptr;
  Expression* index = nullptr; ///< a `Range` for a slice
};

struct Range : ExpressionOf<Kind::range> {
  Expression* low = nullptr;  ///< optional
  Expression* high = nullptr; ///< optional
  bool inclusive = false;
};

struct Call : ExpressionOf<Kind::call> {
  Expression* callee = nullptr;
  std::vector<Expression*> arguments;
};

/// `inout x` and `borrow x` appear as call arguments (`inout` also on the right of a binding); `move x`
/// anywhere.
enum class UnaryOperator : std::uint8_t { negate, logical_not, complement, inout, borrow, move, dereference };
struct Unary : ExpressionOf<Kind::unary> {
  UnaryOperator op = UnaryOperator::negate;
  Expression* operand = nullptr;
};

enum class BinaryOperator : std::uint8_t {
  add,
  subtract,
  multiply,
  divide,
  remainder,
  shift_left,
  shift_right,
  bit_and,
  bit_or,
  bit_xor,
  concatenate,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  logical_and,
  logical_or,
};
std::string_view spelling(BinaryOperator op);

struct Binary : ExpressionOf<Kind::binary> {
  BinaryOperator op = BinaryOperator::add;
  Span operator_span;
  Expression* left = nullptr;
  Expression* right = nullptr;
};

/// `()` or `(a, b, …)`. Parentheses around one expression leave no node in this tree.
struct Tuple : ExpressionOf<Kind::tuple> {
  std::vector<Expression*> items;
};

struct List : ExpressionOf<Kind::list> {
  std::vector<Expression*> items;
  Expression* count = nullptr; ///< optional: `[items[0]; count]`
};

/// `name: value`; for the short form `name`, the value is a `NameUse`.
struct Field {
  Name name;
  Expression* value = nullptr;
};

struct Record : ExpressionOf<Kind::record> {
  Expression* type = nullptr; ///< optional: a name, a member or an instantiation
  std::vector<Field> fields;
};

struct Block : ExpressionOf<Kind::block> {
  std::vector<Expression*> statements; ///< the last is the value, whether or not a semicolon follows
};

struct Parameter {
  Mode mode = Mode::value;
  Name name;
  Type* type = nullptr; ///< optional for `self` and in a closure
};

struct Signature {
  std::vector<Parameter> parameters; ///< those after `with cap` come last
  Type* result = nullptr;            ///< optional
  Effects effects;
};

struct Closure : ExpressionOf<Kind::closure> {
  Signature signature;
  Block* body = nullptr;
};

struct Conditional : ExpressionOf<Kind::conditional> {
  Expression* condition = nullptr;
  Block* then = nullptr;
  Expression* otherwise = nullptr; ///< optional: a block, a conditional or an `if match`
};

struct Arm {
  Pattern* pattern = nullptr;
  Expression* guard = nullptr; ///< optional
  Expression* body = nullptr;
};

enum class MatchForm : std::uint8_t { exhaustive, if_match, while_match };
struct Match : ExpressionOf<Kind::match> {
  MatchForm form = MatchForm::exhaustive;
  Expression* subject = nullptr;
  std::vector<Arm> arms;
  Expression* otherwise = nullptr; ///< optional: the `else` of an `if match`
};

struct Loop : ExpressionOf<Kind::loop> {
  Expression* condition = nullptr; ///< absent for `loop`
  Block* body = nullptr;
};

struct ForLoop : ExpressionOf<Kind::for_loop> {
  Pattern* pattern = nullptr;
  Expression* subject = nullptr; ///< perhaps a `Range` or a `move`
  Block* body = nullptr;
};

enum class JumpKind : std::uint8_t { return_from, break_loop, continue_loop };
struct Jump : ExpressionOf<Kind::jump> {
  JumpKind jump = JumpKind::return_from;
  Expression* value = nullptr; ///< optional, for `return`
};

struct Check : ExpressionOf<Kind::check> {
  Expression* operand = nullptr;
  std::vector<Field> frames; ///< `with { … }`
};

/// `ok value` or `err value`. `ok { value }`, `ok { value: e }` and their `err` twins are read as that.
struct Outcome : ExpressionOf<Kind::outcome> {
  bool is_ok = true;
  Expression* value = nullptr; ///< optional for a bare `ok`
};

/// `map_error operand using (name => mapping)`.
struct MapError : ExpressionOf<Kind::map_error> {
  Expression* operand = nullptr;
  Name name;
  Expression* mapping = nullptr;
};

/// `on timeout { }`, `on fail(name) { }` or `on event(name: type) { }`.
enum class HandlerKind : std::uint8_t { timeout, fail, event };
struct Handler {
  HandlerKind kind = HandlerKind::timeout;
  Span span; ///< of the two words
  Name name;
  Type* type = nullptr;
  Block* body = nullptr;
};

enum class ScopeKind : std::uint8_t { parallel, race, timeout };
struct Scope : ExpressionOf<Kind::scope> {
  ScopeKind scope = ScopeKind::parallel;
  Span head; ///< of the two words
  std::vector<Expression*> arguments;
  std::vector<Field> options;
  Block* body = nullptr;
  std::vector<Handler> handlers;
};

struct Capture {
  Name name;
  bool borrowed = false;
};

/// `spawn` or `spawn_daemon`. The option `restart(max: 5, within: d)` is a `Record` whose type is `restart`.
struct Spawn : ExpressionOf<Kind::spawn> {
  bool daemon = false;
  Span head; ///< of the word
  std::vector<Capture> captures;
  std::vector<Field> options;
  Expression* body = nullptr; ///< a block, a call, or a check of a call
};

enum class GuardKind : std::uint8_t { shield, blocking, unsafe };
struct Guarded : ExpressionOf<Kind::guarded> {
  GuardKind guard = GuardKind::shield;
  Block* body = nullptr;
};

struct WithContext : ExpressionOf<Kind::with_context> {
  std::vector<Field> bindings;
  Block* body = nullptr;
};

struct SelectArm {
  Name name; ///< may be `_`
  Expression* operation = nullptr;
  Expression* body = nullptr;
};
struct Select : ExpressionOf<Kind::select> {
  std::vector<SelectArm> arms;
  Expression* otherwise = nullptr; ///< optional
};

struct Binding : ExpressionOf<Kind::binding> {
  bool is_variable = false;
  Pattern* pattern = nullptr;
  Type* type = nullptr; ///< optional
  Expression* value = nullptr;
  Block* otherwise = nullptr; ///< optional
};

struct Assignment : ExpressionOf<Kind::assignment> {
  bool compound = false; ///< `op=`
  BinaryOperator op = BinaryOperator::add;
  Span operator_span;
  Expression* target = nullptr;
  Expression* value = nullptr;
};

/// `_ = value`.
struct Discard : ExpressionOf<Kind::discard> {
  Expression* value = nullptr;
};

/// `ensure condition else failure`; the failure is an `err` outcome.
struct Ensure : ExpressionOf<Kind::ensure> {
  Expression* condition = nullptr;
  Expression* failure = nullptr;
};

struct Defer : ExpressionOf<Kind::defer> {
  bool only_on_failure = false;
  Expression* body = nullptr; ///< any statement
};

struct Emit : ExpressionOf<Kind::emit> {
  Expression* event = nullptr;
};

} // namespace collet::syntax
