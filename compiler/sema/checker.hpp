#pragma once

// Checks the body of one function, with the closures and tasks in it, and builds its typed tree.
// The member functions are spread over the `check_*.cpp` files, one group of constructs in each.

#include "sema/checker_state.hpp"
#include "sema/unifier.hpp"

#include <functional>

namespace collet::sema {

class Checker {
public:
  Checker(Analysis& analysis, Function& function)
      : analysis_(analysis), types_(analysis.types), prelude_(analysis.prelude), function_(function),
        module_(*function.module), unifier_(analysis, function) {}

  void run();

private:
  using Written = const syntax::Expression;

  // ---- checker.cpp: dispatch, frames and what waits for final types
  Expression* expression(Written& written, const Target& target);
  Expression* infer(Written& written, Type hint = nullptr) { return expression(written, {hint}); }
  Expression* check(Written& written, Type type) {
    return coerce(expression(written, Target::exactly(type)), type);
  }
  /// One of the expressions that may give `target` its value.
  Expression* produce(Written& written, const Target& target);
  Expression* deliver(Expression* value, const Target& target);
  Expression* statement(Written& written, Target target = {});
  Expression* discard(Expression* value);
  Frame& frame() { return frames_.back(); }
  Frame& open_frame(BodyKind kind, Span span, Type node = nullptr);
  void check_body(Written& written);
  Body* close_frame();
  void check_function();
  void check_constant();
  void finish();
  /// Runs `work` when all types are final, or at once if `type` already is.
  template <class Work> void when_known(Type type, Work work) {
    Type known = unifier_.known(type);
    if (known->has_unknown)
      postpone(type, std::move(work));
    else if (!known->has_invalid)
      work(known);
  }
  void postpone(Type type, std::function<void(Type)> work);
  void validate_later(Type type, Span span, Position position);
  [[nodiscard]] bool is_blamed(Type type) const;
  void blame(Type type);
  Type resolve(const syntax::Type& written) {
    return analysis_.resolve_type(written, {&module_, &function_.generics});
  }
  Type type_of(const Expression* value) { return unifier_.known(value->type); }
  /// The type, which must be known by now; reports if it is not.
  Type settled_type(const Expression* value);

  template <class T> T* make(Span span, Type type) {
    T* node = analysis_.program.arena.make<T>();
    node->span = span;
    node->type = type;
    function_.has_errors |= type->has_invalid;
    return node;
  }
  Expression* invalid(Span span) { return make<Invalid>(span, types_.invalid); }
  Operation* operation(Operator op, Span span, Type type, std::vector<Expression*> operands);
  template <class... Arguments>
  Diagnostic& error(std::string_view code, Span span, fmt::format_string<Arguments...> text,
                    Arguments&&... arguments) {
    return analysis_.error(code, span, text, std::forward<Arguments>(arguments)...);
  }

  // ---- check_conversions.cpp
  Expression* coerce(Expression* value, Type to);
  Expression* as_view(Expression* value, Type to);
  Expression* adapt(Expression* value, Type to, bool checks_effects);
  Expression* mismatch(Expression* value, Type to);
  /// The type of a construct whose value comes from one of `branches`, which are converted to it.
  Type join(const std::vector<Expression**>& branches, const Target& target);
  Expression* any_integer(Written& written, Scalar literal_type = Scalar::i64);
  Expression* as_integer(Expression* value, Scalar to);
  Expression* conversion(const syntax::Call& call, Type to);

  // ---- check_names.cpp
  Variable* new_variable(syntax::Name name, Type type);
  void declare(Variable* variable);
  void forget_names(std::size_t count);
  [[nodiscard]] const Local* find_local(std::string_view name) const;
  Expression* use(Variable* variable, Span span);
  Expression* use_local(const Local& local, Span span, std::size_t depth);
  Meaning meaning_of(Written& written, Type hint);
  Meaning meaning_of(syntax::Name name, Type hint);
  Meaning meaning_of(const syntax::Member& path);
  Meaning member_of(Meaning base, syntax::Name name);
  Meaning meaning_of(const Symbol& symbol);
  Meaning case_by_type(std::string_view name, Type type);
  Meaning case_by_name(syntax::Name name, std::span<const Case> cases);
  void report_unknown(syntax::Name name);
  Expression* named_value(Written& written, const Target& target);
  Expression* constant_use(Function& constant, Span span);
  std::vector<Type> type_arguments(const Generics& generics, const std::vector<Type>& given, Span span);

  // ---- check_places.cpp
  Expression* field(Expression* base, syntax::Name name);
  /// For suggestions; nothing once the diagnostics are flooded.
  std::vector<std::string_view> field_names(Type type, std::size_t variant);
  Expression* index(const syntax::Index& written);
  Expression* slice(Expression* base, const syntax::Range& range, Span span);
  Expression* string_slice(Expression* base, Expression* from, Expression* to, Span span);
  [[nodiscard]] Type element_type(Type sequence) const;
  Type signature_result(Type type, const Function* TypeDeclaration::* which, Type* key = nullptr);
  bool is_shared(const Expression& place);
  /// Reports and returns false if the place may not be changed.
  bool require_writable(const Expression& place, Span span);
  bool require_writable(Variable& variable, Span span);
  bool require_writable_elements(const Expression& sequence, Span span);
  Expression* lend_mutably(Expression* sequence, Span span);
  Expression* assignment(const syntax::Assignment& written);

  // ---- check_data.cpp
  Expression* literal(const syntax::Literal& written, Type hint);
  Literal* integer_literal(std::uint64_t value, Type type, Span span);
  void check_range(const Literal& literal);
  Expression* tuple(const syntax::Tuple& written, Type hint);
  Expression* list(const syntax::List& written, Type hint);
  Expression* repetition(const syntax::List& written, Type element, bool is_vec);
  [[nodiscard]] bool mentions_local(Written& constant) const;
  Expression* record(const syntax::Record& written, Type hint);
  Expression* anonymous_record(const syntax::Record& written);
  Type constructed_type(const Meaning& meaning, Type hint, Span span);
  Expression* construct(Type type, std::uint32_t variant, const std::vector<syntax::Field>& fields,
                        Span span);

  // ---- check_operators.cpp
  Expression* unary(const syntax::Unary& written, const Target& target);
  Expression* binary(const syntax::Binary& written, Type hint);
  /// The right operand of `left op right`, and the type of the whole.
  std::pair<Expression*, Type> right_operand(BinaryOperator op, Span span, Expression*& left, Written& right);
  std::pair<Expression*, Type> time_operand(BinaryOperator op, Span span, Type left, Written& right);
  Expression* compared_operand(BinaryOperator op, Span span, Expression*& left, Written& right);
  void require_operand(Type type, unsigned bounds, std::string_view op, Span span);

  // ---- check_format.cpp
  Expression* formatted(std::span<syntax::Expression* const> arguments, Span span);
  void check_format(const Operation& format, Span text_span);

  // ---- check_calls.cpp
  Expression* call(const syntax::Call& written, Type hint, bool is_checked = false);
  Expression* built_in_call(const syntax::Call& written, Written& callee, const Meaning& meaning);
  Expression* method_call(Expression* receiver, syntax::Name name, CallSite& site);
  std::vector<Function*> find_methods(Type type, std::string_view name);
  Expression* clone(Expression* receiver, const CallSite& site);
  Expression* call_value(Expression* callee, CallSite& site);
  Expression* call_one_of(const std::vector<Function*>& functions, CallSite& site);
  Expression* call_function(Function& function, CallSite& site);
  Expression* finish_call(Call* call, const Function* callee, Span name_span);
  /// A call of one of the pure functions that the prelude keeps for the checker.
  Call* prelude_call(LibraryItem item, std::vector<Type> type_arguments, std::vector<Argument> arguments,
                     Span span);
  Expression* abandon(CallSite& site);
  bool has_arity(CallSite& site, std::size_t wanted, std::string_view name, const Function* function);
  void validate_instance(const Function& function, std::vector<Type> arguments, Span span);

  // ---- check_arguments.cpp
  void check_arguments(Function& function, CallSite& site, Call& call);
  Expression* argument(Given& given, const Parameter& parameter, Type type);
  Expression* argument_value(Given& given, Type hint, bool is_firm);
  Expression* inout_argument(Given& given, const Parameter& parameter, Type type);
  void infer_effect_arguments(const Function& function, Call& call, bool waiting);
  int fitness(const Function& function, CallSite& site);

  // ---- check_pointers.cpp
  bool require_unsafe(Span span, std::string_view what);
  /// Reports a foreign function that cannot be used here; false if its signature means nothing.
  bool is_available(const Function& function, Span span);
  Expression* pointer_helper(LibraryItem item, Type to, Span span, Argument argument);
  /// Null if there is no such conversion.
  Expression* as_pointer(Expression* value, Type to);
  Expression* address_argument(Given& given, bool changes, Type to);
  int pointer_fitness(const Expression& value, std::optional<Mode> address, Type to);
  Expression* pointee(Expression* pointer, Expression* key, Span span);

  // ---- check_closures.cpp
  Expression* closure(const syntax::Closure& written, Type hint);
  Expression* function_value(Function& function, const Meaning& meaning, Span span, Type hint);
  Type function_type(const Body& body);
  Variable* capture(std::size_t depth, Expression* source, Variable& outer);
  Variable* add_capture(Body& body, Expression* source, Mode mode, syntax::Name name);
  void check_silent_capture(const Variable& outer, Span span, const Body& body);

  // ---- check_control.cpp
  Block* block(const syntax::Block& written, const Target& target, Enclosure* scope = nullptr);
  Block* sequence(std::vector<Expression*> statements, Expression* value, Span span);
  Expression* conditional(const syntax::Conditional& written, const Target& target);
  Expression* match(const syntax::Match& written, const Target& target);
  Expression* while_match(const syntax::Match& written);
  Match* match_arms(const syntax::Match& written, const Target& target);
  Expression* loop(const syntax::Loop& written);
  Expression* jump(const syntax::Jump& written, const Target& target);
  Expression* return_from(const syntax::Jump& written, const Target& target);
  Expression* binding(const syntax::Binding& written);
  Binding* bind(const syntax::Pattern& written, Expression* value, bool is_variable,
                Expression* otherwise = nullptr);
  Binding* bind_temporary(Expression* value);
  Expression* defer(const syntax::Defer& written);
  Enclosure& enter(EnclosureKind kind, Span span);
  Enclosure leave();
  Enclosure* innermost(std::initializer_list<EnclosureKind> kinds);
  void report_defer_exit(Span span, std::string_view what, const Enclosure& defer);

  // ---- check_loops.cpp
  Expression* for_loop(const syntax::ForLoop& written);
  void range_bounds(const syntax::Range& range, ForLoop& loop);
  Expression* for_next(const syntax::ForLoop& written, Expression* subject, Function& next);
  Expression* loop_body(const syntax::ForLoop& written, Variable*& element, Type type, bool borrows);

  // ---- check_patterns.cpp
  Pattern* pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* new_pattern(PatternKind kind, Span span, Type type);
  Pattern* binding_pattern(syntax::Name name, Type type, PatternContext& context);
  Pattern* name_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* as_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* value_pattern(Expression* value, std::optional<Wide> number, Type type);
  Pattern* range_pattern(const syntax::Pattern& written, Type type);
  Pattern* case_pattern(const syntax::Pattern& written, const Meaning& meaning, Type type,
                        PatternContext& context);
  Pattern* parts_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* sequence_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* alternatives_pattern(const syntax::Pattern& written, Type type, PatternContext& context);
  Pattern* wrong_pattern(const syntax::Pattern& written, Type type, std::string_view what,
                         PatternContext& context);
  void field_patterns(const syntax::Pattern& written, Type type, Pattern& result, PatternContext& context);
  Meaning meaning_of(const syntax::Path& path, Type hint);
  void report_unknown_case(syntax::Name name, Type type);
  void check_coverage_later(std::vector<Arm> arms, Type type, Span span, bool consumes, bool is_binding);

  // ---- check_errors.cpp
  void use_effects(const EffectUse& use, Frame* user = nullptr);
  void use_effect(EffectMask mask, Span span, std::string_view what);
  void forbid_suspending(Type effects, Span span, const std::string& subject);
  /// Sends errors to the `on fail` that catches them, if `can_be_caught`, or else out of the body.
  void raise(Type errors, Span span, std::string_view what, bool can_be_caught = true);
  void report_undeclared(const std::vector<Type>& missing, Span span, std::string_view what);
  Type declared_errors();
  bool may_fail();
  Expression* check_result(const syntax::Check& written, Type hint);
  /// `check operand`, without raising; `errors` gets what it propagates.
  Expression* unwrap(Expression* operand, const syntax::Check* written, Span span, Type& errors);
  Expression* propagate(Expression* operand, const syntax::Check* written, Span span);
  Expression* checked_operand(const syntax::Check& written, Type hint);
  Expression* outcome(const syntax::Outcome& written, const Target& target);
  Expression* fail(const syntax::Outcome& written);
  Expression* ensure(const syntax::Ensure& written);
  Expression* map_error(const syntax::MapError& written, Type hint);
  Expression* with_frames_of(Variable* old, Expression* mapping);

  // ---- check_scopes.cpp
  Expression* parallel(const syntax::Scope& written, const Target& target);
  void scope_options(const syntax::Scope& written, Parallel& scope);
  void listener(const syntax::Handler& written, Enclosure& scope);
  void fail_handler(const syntax::Handler& written, const Enclosure& scope, const Target& target);
  Expression* timeout(const syntax::Scope& written, const Target& target);
  Expression* guarded(const syntax::Guarded& written, const Target& target);
  Expression* select(const syntax::Select& written, const Target& target);
  Expression* with_context(const syntax::WithContext& written, const Target& target);
  [[nodiscard]] bool is_context(Written& base) const;
  Function* context_variable(syntax::Name name);
  Expression* set_context(const syntax::Assignment& written, const syntax::Member& target);
  Expression* emit(const syntax::Emit& written);
  /// The position in `words` of the bare name `written`; reports anything else.
  std::optional<std::size_t> keyword(Written& written, std::span<const std::string_view> words);
  bool is_new_option(const syntax::Field& option, const std::vector<syntax::Field>& all,
                     std::initializer_list<std::string_view> known);

  // ---- check_call_tasks.cpp
  /// A statement directly in a parallel block, if it has a form that may start a task; else null.
  Expression* scope_statement(Written& written, const Target& target, Enclosure& scope);
  Expression* race_entry(Written& written, Enclosure& scope);
  Started start_call(Written& written, Type hint, Enclosure& scope, bool any_call);
  Spawn* call_task(Expression* call, const syntax::Check* check, Span span);
  Spawn* map_tasks(Call& map, const syntax::Check* check, Span span);
  Expression* hand_over(Body& task, Expression* argument, Mode mode);
  Expression* await(Spawn* task, syntax::Name name);
  Expression* spliced(Spawn* task, Expression* value);
  void drop_value(Body& task);
  void count_task(const Spawn& task, Enclosure& scope, bool is_awaited);

  // ---- check_spawn.cpp
  Expression* spawn(const syntax::Spawn& written, const Target& target);
  Expression* daemon(const syntax::Spawn& written);
  Body* task_body(const syntax::Spawn& written, Type result, bool discards);
  void list_captures(const syntax::Spawn& written, Body& body);
  void spawn_option(const syntax::Field& option, Spawn& task, std::vector<Type>& errors);
  Expression* dependency(Written& written, std::vector<Type>& errors);
  void crash_policy(Written& written, Daemon& daemon);
  void check_daemon_capture(const Variable& captured, bool can_restart);

  Analysis& analysis_;
  Types& types_;
  const Prelude& prelude_;
  Function& function_;
  const Module& module_;
  Unifier unifier_;
  std::deque<Frame> frames_;
  llvm::SmallVector<Local, 16> locals_; ///< those in scope, oldest first
  llvm::SmallDenseMap<llvm::StringRef, std::size_t, 32, ShortName> latest_locals_; ///< counted from 1
  std::vector<std::function<void()>> postponed_;
  std::vector<const Literal*> literals_;
  llvm::DenseSet<const syntax::Member*> field_paths_; ///< long paths that are known to be values
  std::size_t omitted_fields_ = 0;
  llvm::DenseSet<Type> blamed_; ///< types that broke a rule, which is said once
};

} // namespace collet::sema
