#pragma once

#include "sema/infer/conversions.hpp"
#include "sema/infer/locals.hpp"

namespace collet::sema {

enum class EnclosureKind : std::uint8_t { loop, defer, parallel, timeout };

/// A construct around the code being checked, in the same body.
struct Enclosure {
  EnclosureKind kind = EnclosureKind::loop;
  Span span;
  bool has_break = false;
  Defer* defer = nullptr;
  std::size_t first_variable = 0; ///< the id of the first variable made inside

  Parallel* scope = nullptr;
  bool catches = false;
  std::vector<Type> caught;
};

/// A body being checked: the function's, or that of a closure, task or handler in it.
struct Frame {
  Body* body = nullptr;
  Type node = nullptr;       ///< collects its effects
  Type declared = nullptr;   ///< its `effects` clause, if it is a closure that has one
  Type error_hint = nullptr; ///< optional

  bool drops_result = false; ///< a task whose value nobody gets
  std::vector<Type> raised;
  std::vector<Type> open; ///< the effect parameters that it uses
  std::size_t outer_names = 0;
  LazyDeque<Enclosure> enclosures;
  std::unordered_map<const Variable*, Variable*> captured;
};

/// The bodies and constructs around the code being inferred: what they capture, and the effects and errors
/// that they collect.
class Frames : Builder {
public:
  Frames(const Builder& builder, Locals& locals, Conversions& conversions)
      : Builder(builder), locals_(locals), conversions_(conversions) {}

  Frame& frame();
  /// Whether the innermost body is the function's own.
  [[nodiscard]] bool is_root() const;
  Frame& open_frame(BodyKind kind, Span span, Type node = nullptr);
  Body* close_frame();
  Enclosure& enter(EnclosureKind kind, Span span);
  Enclosure leave();
  Enclosure* innermost(std::initializer_list<EnclosureKind> kinds);
  bool is_in_defer();
  /// A use of `local` from the frame at `depth`, which captures it if it is an outer frame's.
  Expression* use_local(const Local& local, Span span, std::size_t depth);
  Variable* add_capture(Body& body, Expression* source, Mode mode, syntax::Name name);
  void use_effects(const EffectUse& use, Frame* user = nullptr);
  void use_effect(EffectMask mask, Span span, std::string_view what);
  void forbid_suspending(Type effects, Span span, const std::string& subject);
  /// The errors that the innermost body may raise; only a hint if it infers them.
  Type declared_errors();
  bool may_fail();
  /// Adds the errors to the type of what gets them: the `on fail` that catches them, if `can_be_caught`, or
  /// else the body. Whether they may go there is for the rules to say.
  void raise(Type errors, Span span, bool can_be_caught = true);
  /// `check operand`, without raising; `errors` gets what it propagates.
  Expression* unwrap(Expression* operand, std::vector<NamedValue> context, Span span, Type& errors);
  /// `check operand`, in the code that is being inferred.
  Expression* propagate(Expression* operand, std::vector<NamedValue> context, Span span);
  /// For when no type is unknown any more.
  void settle_open_checks();

private:
  Variable* capture(std::size_t depth, Expression* source, Variable& outer);
  void settle_check(Check& check, Type node);

  Locals& locals_;
  Conversions& conversions_;
  std::deque<Frame> stack_;
  /// Those whose errors were not known yet, each with the node that collects the effects around it.
  std::vector<std::pair<Check*, Type>> open_checks_;
};

} // namespace collet::sema
