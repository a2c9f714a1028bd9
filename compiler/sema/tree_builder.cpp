#include "sema/tree_builder.hpp"

namespace collet::sema {

Operation* TreeBuilder::operation(Operator op, Span span, Type type, std::vector<Expression*> operands) {
  auto* result = make<Operation>(span, type);
  result->op = op;
  result->operator_span = span;
  result->operands = std::move(operands);
  return result;
}

Literal* TreeBuilder::integer_literal(std::uint64_t value, Type type, Span span) {
  auto* result = make<Literal>(span, type);
  result->magnitude = value;
  result->floating = static_cast<double>(value);
  return result;
}

Block* TreeBuilder::sequence(std::vector<Expression*> statements, Expression* value, Span span) {
  auto* result = make<Block>(span, value ? value->type : types_.unit);
  result->statements = std::move(statements);
  result->value = value;
  return result;
}

Pattern* TreeBuilder::new_pattern(PatternKind kind, Span span, Type type) {
  auto* result = make<Pattern>(span, type);
  result->kind = kind;
  return result;
}

Variable* TreeBuilder::new_variable(syntax::Name name, Type type) {
  auto* variable = program_.arena.make<Variable>();
  variable->name = name.text;
  variable->span = name.span;
  variable->type = type;
  variable->id = program_.variable_count++;
  function_.has_errors |= type->has_invalid;
  return variable;
}

Expression* TreeBuilder::use(Variable* variable, Span span) {
  auto* result = make<VariableUse>(span, variable->type);
  result->variable = variable;
  return result;
}

Call* TreeBuilder::library_call(LibraryItem item, std::vector<Type> type_arguments,
                                std::vector<Argument> arguments, Span span) {
  Function& function = prelude_[item];

  auto* call = make<Call>(span, types_.substitute(function.result, type_arguments));
  call->function = &function;
  call->type_arguments = std::move(type_arguments);
  call->arguments = std::move(arguments);
  call->success = call->type;
  call->name_span = span;
  call->effects = types_.pure;
  return call;
}

} // namespace collet::sema
