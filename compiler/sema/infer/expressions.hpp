#pragma once

#include "sema/infer/tasks.hpp"

#include <algorithm>

namespace collet::sema {

inline bool lists_errors(const syntax::Effects& clause) {
  return std::ranges::any_of(clause.errors, [&](const syntax::Type* each) {
    return each->span.begin > clause.span.begin && each->span.end < clause.span.end;
  });
}

/// Types the sequential constructs, and hands the others on.
class Expressions : Builder {
public:
  Expressions(const Builder& builder, Locals& locals, Meanings& meanings, Conversions& conversions,
              Frames& frames, Patterns& patterns, Calls& calls, Tasks& tasks)
      : Builder(builder), locals_(locals), meanings_(meanings), conversions_(conversions), frames_(frames),
        patterns_(patterns), calls_(calls), tasks_(tasks) {}

  // expressions.cpp
  void infer_function();
  void infer_constant();
  void infer_body(Written& written);
  Expression* expression(Written& written, const Target& target);
  Expression* infer(Written& written, Type hint = nullptr);
  Expression* check(Written& written, Type type);
  /// One of the expressions that may give `target` its value.
  Expression* produce(Written& written, const Target& target);
  Expression* deliver(Expression* value, const Target& target);
  Expression* statement(Written& written, Target target = {});
  Expression* any_integer(Written& written, Scalar literal_type = Scalar::i64);

  // data.cpp
  Expression* formatted(std::span<syntax::Expression* const> arguments, Span span);

  // operators.cpp
  Expression* field(Expression* base, syntax::Name name);
  /// The right side of `target op= value`.
  Expression* compound_operand(const syntax::Assignment& written, Expression* target);

  // control.cpp
  Block* block(const syntax::Block& written, const Target& target, Enclosure* scope = nullptr);

  // outcomes.cpp
  Expression* checked_operand(const syntax::Check& written, Type hint);
  /// What `check … with { … }` adds to an error.
  std::vector<NamedValue> context_frames(const syntax::Check* written);

private:
  // expressions.cpp
  void finish();
  Expression* by_kind(Written& written, const Target& given);
  Expression* named_value(Written& written, const Target& target);

  // data.cpp
  Expression* literal(const syntax::Literal& written, Type hint);
  Expression* tuple(const syntax::Tuple& written, Type hint);
  Expression* list(const syntax::List& written, Type hint);
  Expression* repetition(const syntax::List& written, Type element, bool is_vec);
  Expression* record(const syntax::Record& written, Type hint);
  Expression* anonymous_record(const syntax::Record& written);
  Operation* construct(Type type, std::uint32_t variant, const std::vector<syntax::Field>& written,
                       Span span);
  Type function_type(const Body& body);
  Expression* closure(const syntax::Closure& written, Type hint);

  // operators.cpp
  Expression* unary(const syntax::Unary& written, const Target& target);
  Expression* binary(const syntax::Binary& written, Type hint);
  /// The right operand of `left op right`, and the type of the whole.
  std::pair<Expression*, Type> right_operand(BinaryOperator op, Span span, Expression*& left, Written& right);
  std::pair<Expression*, Type> time_operand(BinaryOperator op, Type left, Written& right);
  Expression* compared_operand(Expression*& left, Written& right);
  Expression* index(const syntax::Index& written);
  Expression* pointee(Expression* pointer, Expression* key, Span span);
  Expression* slice(Expression* base, const syntax::Range& range, Span span);
  Expression* assignment(const syntax::Assignment& written);

  // control.cpp
  Expression* conditional(const syntax::Conditional& written, const Target& target);
  Match* match_arms(const syntax::Match& written, const Target& target);
  Expression* match(const syntax::Match& written, const Target& target);
  Expression* while_match(const syntax::Match& written);
  Expression* loop(const syntax::Loop& written);
  void range_bounds(const syntax::Range& range, ForLoop& loop);
  Expression* loop_body(const syntax::ForLoop& written, Variable*& element, Expression*& parts, Type type,
                        bool borrows);
  Expression* for_loop(const syntax::ForLoop& written);
  Expression* for_next(const syntax::ForLoop& written, Expression* subject, Function& next);
  Expression* jump(const syntax::Jump& written, const Target& target);
  Expression* return_from(const syntax::Jump& written, const Target& target);
  Expression* binding(const syntax::Binding& written);
  Expression* defer(const syntax::Defer& written);

  // outcomes.cpp
  Expression* check_result(const syntax::Check& written, Type hint);
  Expression* fail(const syntax::Outcome& written);
  Expression* outcome(const syntax::Outcome& written, const Target& target);
  Expression* ensure(const syntax::Ensure& written);
  Expression* map_error(const syntax::MapError& written, Type hint);

  Locals& locals_;
  Meanings& meanings_;
  Conversions& conversions_;
  Frames& frames_;
  Patterns& patterns_;
  Calls& calls_;
  Tasks& tasks_;
};

} // namespace collet::sema
