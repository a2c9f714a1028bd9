#include "sema/rules/mutability.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

bool binds(const Pattern& pattern, const Variable& variable) {
  return pattern.variable == &variable ||
         std::ranges::any_of(pattern.parts, [&](const Pattern* part) { return binds(*part, variable); });
}

/// Null if the place is not a variable or a field of one.
const Variable* root_variable(const Expression& place) {
  const Expression* root = &place;
  while (const auto* part = root->get<FieldUse>()) root = part->base;
  return root->kind == Kind::variable ? root->as<VariableUse>().variable : nullptr;
}

bool is_seen_by_guard(const Variable& variable, const Around& around) {
  for (const Around* each = &around; each; each = each->outer)
    if (each->guarded && binds(*each->guarded, variable)) return true;
  return false;
}

bool require_writable(Review& review, const Expression& place, Span span, const Around& around);

bool require_writable(Review& review, const Variable& variable, Span span) {
  if (is_captured_by(variable, BodyKind::closure)) {
    review.error("illegal-capture", span, "a closure cannot change `{}`, which it captured", variable.name)
        .label(variable.span, "declared outside the closure")
        .help("return the new value, take it as an `inout` parameter, or share it through an `Atomic` or a "
              "`Mutex`");
    return false;
  }
  if (variable.captured_by) return require_writable(review, *variable.source, span);
  const bool is_borrowed = variable.mode == Mode::borrow;
  // A `var` pattern over a view copies what it can, and only borrows the rest.
  const bool is_own = !is_borrowed || review.types.is_copy(variable.type);
  if ((variable.is_variable && is_own) || variable.mode == Mode::inout) return true;
  if (variable.type->has_invalid) return false;
  Diagnostic& diagnostic = review.error("not-mutable", span, "`{}` cannot be changed", variable.name);
  diagnostic.label(variable.span, is_borrowed             ? "it is only borrowed"
                                  : variable.is_parameter ? "a parameter is `const`"
                                                          : "it is `const`");
  if (variable.source)
    diagnostic.help(fmt::format("to give the task its own copy, write `spawn({}) {{ … }}`", variable.name));
  else if (variable.is_parameter && is_borrowed)
    diagnostic.help(fmt::format("to change the caller's value, declare it `inout {}`", variable.name));
  else if (variable.is_parameter)
    diagnostic.help(
        fmt::format("write `var {0} = {0}` first or, to change the caller's value, declare it `inout {0}`",
                    variable.name));
  else if (is_borrowed)
    diagnostic.help(
        "change it through its owner, as in `items[i]`; or take it out with `move`, and bind it with `var`");
  else
    diagnostic.help(fmt::format("declare it with `var`, or write `var {0} = {0}` first", variable.name));
  return false;
}

bool require_writable_elements(Review& review, const Expression& sequence, Span span, const Around& around) {
  Type type = sequence.type;
  if (type->is(review.prelude.string)) {
    review.error("not-mutable", span, "a `String` cannot be changed")
        .help("make a new one, with `++` or a `StringBuilder`");
    return false;
  }
  if (type->is(TypeKind::pointer)) {
    if (!type->is_mutable)
      review.error("not-mutable", span, "what a `{}` points to cannot be changed", *type)
          .help(fmt::format("that takes a `*mut {}`", *type->arguments[0]));
    return type->is_mutable;
  }
  if (!type->is(TypeKind::view)) return require_writable(review, sequence, span, around);
  const Variable* variable = root_variable(sequence);
  if (type->is_mutable && variable && is_seen_by_guard(*variable, around)) {
    review.error("not-mutable", span, "a guard only reads `{}`", variable->name)
        .label(variable->span, "the arm gets it once its guard holds")
        .help("change the elements in the arm's body");
    return false;
  }
  // Through a shared borrow, even a mutable view changes nothing.
  if (type->is_mutable && !(variable && variable->mode == Mode::borrow)) return true;
  if (variable && is_captured_by(*variable, BodyKind::closure))
    return require_writable(review, *variable, span);
  Diagnostic& diagnostic = review.error("not-mutable", span, "the elements of a `View<{}>` cannot be changed",
                                        *type->arguments[0]);
  if (variable) diagnostic.label(variable->span, "declared here");
  diagnostic.help(fmt::format("use a `View<mut {}>`, which `inout list` or `inout list[a..b]` makes",
                              *type->arguments[0]));
  return false;
}

bool require_writable(Review& review, const Expression& place, Span span, const Around& around) {
  if (const auto* variable = place.get<VariableUse>())
    return require_writable(review, *variable->variable, span);
  if (const auto* element = place.get<Element>())
    return require_writable_elements(review, *element->base, span, around);
  if (const auto* part = place.get<FieldUse>()) {
    if (!part->base->type->is(TypeKind::errors)) return require_writable(review, *part->base, span, around);
    review.error("not-mutable", span, "the fields of an error cannot be changed").help("make a new error");
    return false;
  }
  const auto* constant = place.get<Operation>();
  if (constant && (constant->op == Operator::adapt || constant->op == Operator::widen))
    constant = constant->operands[0]->get<Operation>();
  if (!constant || (constant->op != Operator::global && constant->op != Operator::context))
    return place.kind != Kind::invalid;
  review.error("not-mutable", span, "`{}` cannot be changed", constant->function->name)
      .label(constant->function->span, "it is shared by all tasks")
      .help("copy it into a `var` first");
  return false;
}

} // namespace

void check_assigned_place(Review& review, const Assignment& assignment, const Around& around) {
  const Expression& target = *assignment.target;
  if (target.type->declaration && target.type->declaration->attributes.capability)
    review.error("capability-escapes", assignment.span, "a capability cannot be assigned");
  else if (require_writable(review, target, target.span, around) && !is_place(target, review.types))
    review.error("not-mutable", target.span, "only a variable, a field or an element can be assigned");
}

void check_assigned_context(Review& review, const SetContext& assignment, const Around& around) {
  const std::string_view name = assignment.binding.name;
  const auto binds_it = [&](const Expression& each) {
    const auto* block = each.get<WithContext>();
    return block && block->binding_index.find(block->bindings, name);
  };
  if (!around.innermost(binds_it))
    review.error("not-mutable", assignment.target_span, "only the block that binds `{}` may assign it", name)
        .help(fmt::format("bind it here: `with context {{ {}: … }} in {{ … }}`", name));
}

void check_lent_arguments(Review& review, const Call& call, const Around& around) {
  for (const Argument& argument : call.arguments) {
    const Expression& value = *argument.value;
    if (argument.mode == Mode::value || value.type->has_invalid) continue;
    if (argument.mode == Mode::inout && !require_writable(review, value, argument.span, around)) continue;
    if (argument.is_receiver || is_place(value, review.types)) continue;
    if (takes_address(call, review.prelude))
      review.error("not-mutable", argument.span, "only a variable, a field or an element has an address")
          .help("bind the value first");
    else if (argument.mode == Mode::inout)
      review
          .error("not-mutable", argument.span,
                 "only a variable, a field or an element can be passed as `inout`")
          .help("bind the value with `var` first");
  }
}

void check_new_view(Review& review, const Operation& view, const Around& around) {
  if (view.type->is(TypeKind::view) && view.type->is_mutable)
    require_writable_elements(review, *view.operands[0], view.operator_span, around);
}

void check_taken_place(Review& review, const Expression& place, const Around& around) {
  if (place.type->is(TypeKind::view) && place.type->is_mutable)
    require_writable_elements(review, place, place.span, around);
}

} // namespace collet::sema
