#pragma once

#include "sema/infer/builder.hpp"

namespace collet::sema {

/// Makes a value that is already typed fit its place, and says why if it cannot.
class Conversions : Builder {
public:
  explicit Conversions(const Builder& builder) : Builder(builder) {}

  Expression* coerce(Expression* value, Type to);
  Expression* as_view(Expression* value, Type to);
  Expression* adapt(Expression* value, Type to, bool checks_effects);
  Expression* mismatch(Expression* value, Type to);
  /// The type of a construct whose value comes from one of `branches`, which are converted to it.
  Type join(const std::vector<Expression**>& branches, const Target& target);
  Expression* as_integer(Expression* value, Scalar to);
  /// A mutable view of the sequence. Whether its elements may be changed is for the rules to say.
  Expression* lend_mutably(Expression* sequence, Span span);
  /// A handler borrows mutably what it changes.
  void note_change(const Expression& place);
  /// A call of one of the prelude's helpers, whose generics are the result's type and then the argument's.
  Expression* pointer_helper(LibraryItem item, Type to, Span span, Argument argument);
  /// A statement: nothing takes the value. In a `defer`, the error of a `Result` is not dropped with it.
  Expression* discard(Expression* value, bool is_deferred);
  /// Each use of a constant has effects of its own, so that what is done with the use says nothing about the
  /// constant.
  Expression* constant_use(Function& constant, Span span);
  std::optional<Wide> value_of(const Expression& constant);

private:
  Expression* as_pointer(Expression* value, Type to);
};

} // namespace collet::sema
