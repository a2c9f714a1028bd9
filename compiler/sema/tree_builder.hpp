#pragma once

#include "sema/tree.hpp"

namespace collet::sema {

/// Makes the nodes of one function's tree.
class TreeBuilder {
public:
  TreeBuilder(Program& program, Function& function)
      : program_(program), types_(program.types), prelude_(program.prelude), function_(function) {}

protected:
  template <class T> T* make(Span span, Type type) {
    T* node = program_.arena.make<T>();
    node->span = span;
    node->type = type;
    function_.has_errors |= type->has_invalid;
    return node;
  }
  Operation* operation(Operator op, Span span, Type type, std::vector<Expression*> operands);
  Literal* integer_literal(std::uint64_t value, Type type, Span span);
  Block* sequence(std::vector<Expression*> statements, Expression* value, Span span);
  Pattern* new_pattern(PatternKind kind, Span span, Type type);
  Variable* new_variable(syntax::Name name, Type type);
  Expression* use(Variable* variable, Span span);
  /// A call of an intrinsic that has no effects.
  Call* library_call(LibraryItem item, std::vector<Type> type_arguments, std::vector<Argument> arguments,
                     Span span);
  Type result_type(Type value, Type errors) { return types_.named(prelude_.result, {value, errors}); }

  Program& program_;
  Types& types_;
  const Prelude& prelude_;
  Function& function_;
};

} // namespace collet::sema
