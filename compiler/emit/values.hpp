#pragma once

#include "emit/exits.hpp"

namespace collet::emit {

/// Places, operands, tests and values as C++ expressions. It writes the statements that must come before one.
class Values {
public:
  Values(const Subject& subject, const Folding& folding, Locals& locals, Exits& exits, Code& code)
      : subject_(subject), folding_(folding), locals_(locals), exits_(exits), code_(code) {}

  /// The position that a panic at `span` reports.
  std::string site(Span span);
  /// In a test build, notes that the task may stop at `span` without blocking.
  void reach(Span span);
  /// Names the parameter that holds the caller's position.
  void report_at(std::string parameter) { site_parameter_ = std::move(parameter); }
  [[nodiscard]] bool has_reported() const { return has_reported_; }

  Expression operand(const ir::Operand& operand, Typing typing = Typing::exact);
  /// The left side of an assignment.
  Expression target(const ir::Place& place);
  /// What follows the name of a variable of the type `whole`, to reach the part that `steps` lead to.
  std::string member(Type whole, std::span<const ir::Step> steps);
  /// As `operand`, but a variable unless the operand is a scalar: GCC 12 mishandles temporaries in a
  /// `co_await`.
  Expression named_operand(const ir::Operand& operand);
  Expression test(const ir::Test& test, bool negated = false);
  /// Whether the error `error` is one of `members`.
  Expression is_one_of(const Expression& error, const std::vector<Type>& members);

  /// For Unit, it writes the whole computation.
  Expression value(const ir::Value& value, Typing typing);
  /// Writes a statement that computes the value and drops it.
  void discard(const ir::Value& value);

  /// A coroutine's call, which has not started. What it borrows outlives the statement.
  std::string task_call(const ir::Callee& callee, std::span<const ir::Operand> arguments, Span span);
  std::string call_text(const Instance& callee, std::vector<std::string> arguments, Span span);
  /// `callee` as a value of the function type `type`.
  Expression closure(const ir::Callee& callee, std::span<const ir::Operand> captures, Type type, Span span);
  /// The template in the callee's attribute `attribute`.
  Expression intrinsic(const ir::Value& call, std::string_view sema::Attributes::* attribute);
  /// Writes `auto name = co_await awaitable;` and gives the name.
  std::string await(const std::string& awaitable);

private:
  /// What is done to a place.
  enum class Access : std::uint8_t { read, take, assign };
  Expression place(const ir::Place& place, Access access);
  Expression step_into(const Expression& base, Type type, const ir::Step& step, Access access);
  Expression constant(const ir::Operand& operand, Typing typing);
  /// The IR has seen to it that the operands of one operation may be evaluated in any order.
  std::vector<Expression> ordered(std::span<const ir::Operand> operands, Typing typing,
                                  bool are_awaited = false);

  Expression variant_test(const ir::Operand& subject, std::size_t variant, bool negated);
  Expression joined_tests(const ir::Test& test);
  Expression comparison(ir::BinaryOperator op, std::span<const ir::Operand> operands);
  Expression operation(const ir::Value& value, Typing typing);
  Expression unary(const ir::Value& value);
  Expression binary(const ir::Value& value);
  Expression aggregate(const ir::Value& value);
  Expression record(Type type, std::size_t variant, const std::vector<Expression>& fields);
  Expression view(const ir::Value& value);
  Expression global(const ir::Value& value);

  Expression call(const ir::Value& call, bool is_discarded);
  Expression raw_call(const ir::Value& call, Convention convention);
  Expression settle(const Expression& outcome, const CallShape& shape, bool is_discarded, Span span);
  Expression expand(const ir::Value& call, std::string_view sema::Attributes::* attribute, bool is_awaited);

  const Subject& subject_;
  const Folding& folding_;
  Locals& locals_;
  Exits& exits_;
  Code& code_;
  std::string site_parameter_;
  bool has_reported_ = false;
};

inline const Expression unit_value{"rt::Unit{}"};

std::vector<std::string> texts_of(const std::vector<Expression>& expressions);

} // namespace collet::emit
