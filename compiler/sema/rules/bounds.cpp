#include "sema/rules/bounds.hpp"

#include "base/limits.hpp"

#include <algorithm>
#include <cmath>

namespace collet::sema {
namespace {

/// The largest literal that every number type holds.
constexpr Wide largest_generic_literal = 127;
/// From here on a value rounds to infinity.
constexpr double f32_overflow = 0x1.ffffffp127;

bool has_order(Type type, const Prelude& prelude) {
  if (type->is(TypeKind::parameter)) return (type->generic->bounds & bound::ordered) != 0;
  if (type->is(TypeKind::tuple))
    return std::ranges::all_of(type->arguments, [&](Type item) { return has_order(item, prelude); });
  return type->is_number() || type->is(TypeKind::character) || type->is(prelude.string) ||
         type->is(prelude.duration) || type->is(prelude.instant);
}

void require_operand(Review& review, Type known, unsigned bounds, std::string_view op, Span span) {
  if (known->is(TypeKind::integer) || known->has_invalid) return;
  if (bounds == bound::ordered ? has_order(known, review.prelude) : review.validator.satisfies(known, bounds))
    return;
  Diagnostic& diagnostic = review.error("type-mismatch", span, "`{}` does not work on `{}`", op, *known);
  const char* needed = bounds == bound::ordered ? "Ord" : bounds == bound::integer ? "Integer" : "Number";
  if (known->is(TypeKind::parameter))
    diagnostic.help(fmt::format("add `where {} is {}`", *known, needed));
  else if (known->is(review.prelude.string) && op == "+")
    diagnostic.help("join text with `++`");
  else if (known->is(review.prelude.result))
    diagnostic.help("this may fail: write `check` in front of it");
  else if (known == review.types.boolean && bounds == bound::integer)
    diagnostic.help("for `Bool` there are `&&`, `||`, `!` and `!=`");
  else if (known == review.types.character)
    diagnostic.help("convert it first: `u32(c)`");
  else if (bounds == bound::ordered)
    diagnostic.help("numbers, characters, text, times and tuples of them have an order");
}

bool is_time_arithmetic(BinaryOperator op, Type left, Type right, Type whole, const Prelude& prelude) {
  if (op == BinaryOperator::multiply || op == BinaryOperator::divide)
    return left->is(prelude.duration) && right != left;
  if (op == BinaryOperator::subtract && right == left) return whole->is(prelude.duration);
  return (op == BinaryOperator::add || op == BinaryOperator::subtract) &&
         (right->is(prelude.duration) || right->has_invalid);
}

void check_adapter(Review& review, const Operation& adapter) {
  Type from = adapter.operands[0]->type;
  for (std::size_t i = 0; i < from->modes.size(); ++i) {
    const Mode has = from->modes[i];
    Type type = adapter.type->arguments[i];
    if (has == adapter.type->modes[i] || type->has_invalid) continue;
    if (has == Mode::value && !review.types.is_copy(type))
      review
          .error("move-from-borrow", adapter.span,
                 "this function takes its `{}`, but it would only be lent one", *type)
          .help("declare its parameter `borrow`");
    else if (review.types.is_linear(type))
      review.error("linear-unconsumed", adapter.span,
                   "this function only borrows its `{}`, which nothing would consume", *type);
  }
}

void check_clone(Review& review, const Operation& clone) {
  Type type = clone.type;
  if (review.types.is_cloneable(type)) return;
  Diagnostic& diagnostic =
      review.error("unmet-constraint", clone.operator_span, "`{}` cannot be cloned", *type);
  if (type->has_parameter)
    diagnostic.help("add `where T is Clone` for each type parameter in it");
  else if (type->declaration &&
           !review.declared.names.members(*review.function.module, {type->declaration, ""}, "share").empty())
    diagnostic.help("call `share()` first; what that gives can be cloned");
  else
    diagnostic.note("it is, or holds, a resource or a type declared `move` or `linear`");
}

void check_repetition(Review& review, const Operation& list) {
  check_type(review, list.type, list.span, Position::local);
  const Expression* item = list.operands[0];
  Type known = item->type;
  if (!review.types.is_copy(known) && !is_blamed(review, known))
    review
        .error("unmet-constraint", item->span,
               "`[value; count]` copies its value, and `{}` is not a copy type", *known)
        .help("write `Vec.repeat(value, count)`, which clones it");
}

} // namespace

bool is_blamed(const Review& review, Type type) {
  if (review.blamed.empty()) return false;
  return review.blamed.contains(type) ||
         std::ranges::any_of(type->arguments, [&](Type part) { return is_blamed(review, part); });
}

void blame(Review& review, Type type) {
  review.function.has_errors = true;
  if (type->is_scalar()) return;
  review.blamed.insert(type);
  for (Type part : type->arguments)
    if (!part->is_scalar() && !part->is_empty_set()) review.blamed.insert(part);
}

void check_type(Review& review, Type type, Span span, Position position) {
  if (type->is_scalar() || type->has_invalid || is_blamed(review, type)) return;
  if (!review.validator.validate(type, span, position)) blame(review, type);
}

void check_place_length(Review& review, const Expression& place) {
  unsigned steps = 0;
  for (const Expression* part = &place; steps <= limits::place_steps + 1; ++steps) {
    if (const auto* field = part->get<FieldUse>())
      part = field->base;
    else if (const auto* element = part->get<Element>())
      part = element->base;
    else
      break;
  }
  // The longer places that contain this one say nothing more.
  if (steps == limits::place_steps + 1)
    review
        .error("limit-exceeded", place.span, "this goes through more than {} fields and elements",
               limits::place_steps)
        .help("reach it in a loop, or in steps");
}

void check_literal(Review& review, const Literal& literal) {
  Type type = literal.type;
  if (type->has_invalid) return;
  const Wide value = literal.negative ? -Wide{literal.magnitude} : Wide{literal.magnitude};
  if (type->is(TypeKind::integer)) {
    if (const auto [least, greatest] = value_range(type); value < least || value > greatest)
      review.error("literal-out-of-range", literal.span, "{} does not fit in `{}`", value, *type)
          .help(fmt::format("`{}` holds {} to {}; ask for another type, as in `const n: i64 = …`", *type,
                            least, greatest));
  } else if (type->is(TypeKind::parameter) && (value < 0 || value > largest_generic_literal)) {
    review
        .error("literal-out-of-range", literal.span, "{} does not fit in every type that `{}` may be", value,
               *type)
        .help(fmt::format("write `{}({})`, which is checked when it runs", *type, value));
  } else if (type == review.types.scalar(Scalar::f32) && std::abs(literal.floating) >= f32_overflow) {
    review.error("literal-out-of-range", literal.span, "{} does not fit in `f32`", literal.floating)
        .help("use `f64`");
  }
}

void check_operator(Review& review, BinaryOperator op, Type left, Type right, Type whole, Span span) {
  if (left->is(TypeKind::integer) || left->has_invalid) return;
  const std::string_view spelled = syntax::spelling(op);
  if (op == BinaryOperator::equal || op == BinaryOperator::not_equal) {
    if (left->is(TypeKind::function)) review.error("type-mismatch", span, "functions cannot be compared");
  } else if (is_comparison(op)) {
    require_operand(review, left, bound::ordered, spelled, span);
  } else if (op == BinaryOperator::concatenate || op == BinaryOperator::logical_and ||
             op == BinaryOperator::logical_or) {
    return;
  } else if (!left->is(review.prelude.duration) && !left->is(review.prelude.instant)) {
    require_operand(review, left, op <= BinaryOperator::remainder ? bound::number : bound::integer, spelled,
                    span);
  } else if (!is_time_arithmetic(op, left, right, whole, review.prelude)) {
    review.error("type-mismatch", span, "`{}` does not work on `{}`", spelled, *left);
  }
}

void check_operation(Review& review, const Operation& operation) {
  Type type = operation.type;
  if (operation.op == Operator::binary)
    return check_operator(review, operation.binary, operation.operands[0]->type, operation.operands[1]->type,
                          type, operation.operator_span);
  if (type->has_invalid) return;
  switch (operation.op) {
  case Operator::complement: return require_operand(review, type, bound::integer, "~", operation.span);
  case Operator::negate:
    if (type->is(TypeKind::integer) && !type->is_signed())
      review.error("type-mismatch", operation.span, "`{}` has no negative values", *type)
          .help("convert it to a signed type first");
    return require_operand(review, type, bound::number, "-", operation.span);
  case Operator::aggregate:
    // A declared type without arguments was checked where it is declared.
    if (!type->arguments.empty() && !type->is(review.prelude.result) && !type->is(TypeKind::errors))
      check_type(review, type, operation.operator_span, Position::local);
    return;
  case Operator::repeat: return check_repetition(review, operation);
  case Operator::clone: return check_clone(review, operation);
  case Operator::adapt: return check_adapter(review, operation);
  case Operator::drop:
    if (review.validator.holds_handle(operation.operands[0]->type))
      review.error("handle-unconsumed", operation.operands[0]->span, "a task's handle cannot be dropped")
          .help("call `join()` to wait for the task, or `cancel()` to stop it");
    return;
  default: return;
  }
}

void check_counted_range(Review& review, const ForLoop& loop) {
  if (loop.high && loop.high->kind != Kind::invalid)
    require_operand(review, loop.subject->type, bound::integer, "..", loop.subject->span.to(loop.high->span));
}

void check_instance(Review& review, const Function& function, std::span<const Type> arguments, Span span) {
  if (std::ranges::any_of(arguments, [&](Type each) { return each->has_invalid || is_blamed(review, each); }))
    return;
  // What the signature makes of a restricted argument says best why it is wrong, so that goes first.
  const auto is_restricted = [&](Type each) {
    return !each->is(TypeKind::effects) && (review.validator.wraps_linear(each) || Types::holds_borrow(each));
  };
  const auto is_valid = [&](Type type) {
    return review.validator.validate(review.types.substitute(type, arguments), span, Position::local);
  };
  bool holds =
      std::ranges::none_of(arguments, is_restricted) ||
      (is_valid(function.result) && std::ranges::all_of(function.parameters, is_valid, &Parameter::type));
  for (const Generic& generic : function.generics)
    holds = holds && review.validator.validate_type_argument(arguments[generic.position], function, span) &&
            review.validator.validate_bounds(arguments[generic.position], generic, function.name, span);
  if (holds && is_valid(function.result)) return;
  for (Type each : arguments)
    if (!each->is(TypeKind::effects)) blame(review, each);
}

void check_task_options(Review& review, const Spawn& task) {
  for (const auto& [option, value] : task.options) {
    Type type = value->type;
    if (type->has_invalid) continue;
    if (option == TaskOption::events) {
      const TypeDeclaration* event =
          type->is(review.prelude.sender) ? type->arguments[0]->declaration : nullptr;
      if (!event || event->form != TypeForm::event)
        review.error("type-mismatch", value->span, "expected a `Sender` of an event, found `{}`", *type);
    } else if (option == TaskOption::after) {
      Type errors = (type->is(review.prelude.vec) ? type->arguments[0] : type)->arguments[1];
      if (!review.types.is_copy(errors))
        review.error("unmet-constraint", value->span,
                     "a task that others depend on passes them its error, so `{}` must hold only copy values",
                     *errors);
    }
  }
}

void check_sent_values(Review& review, const Select& select) {
  for (const SelectArm& arm : select.arms) {
    for (std::size_t i = 1; arm.operation && i < arm.operation->arguments.size(); ++i) {
      const Expression& sent = *arm.operation->arguments[i].value;
      if (!sent.type->has_invalid && !review.types.is_copy(sent.type))
        review
            .error("invalid-select", sent.span, "`select` sends only copy values, which `{}` is not",
                   *sent.type)
            .note("it would be lost if another arm were chosen");
    }
  }
}

void check_context_values(Review& review, const WithContext& block) {
  for (const NamedValue& each : block.bindings) {
    Type type = each.value->type;
    const Span span = each.value->span;
    if (type->has_invalid) continue;
    if (review.validator.validate(type, span, Position::field) && !review.types.is_copy(type))
      review.error("unmet-constraint", span, "a context holds copy values, which `{}` is not", *type)
          .help("bind a `String` that describes it");
  }
}

} // namespace collet::sema
