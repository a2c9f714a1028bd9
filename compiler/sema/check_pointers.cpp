// Raw pointers, and what else foreign code needs: `unsafe`, and members that did not come across.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

/// `null`, which is `None` until a pointer is wanted.
bool is_null(const Expression& value, Type type, const Prelude& prelude) {
  const auto* made = value.get<Operation>();
  return made && made->op == Operator::aggregate && type->is(prelude.maybe) && made->variant == none_variant;
}

} // namespace

bool Checker::require_unsafe(Span span, std::string_view what) {
  const auto is_inside = [](const Frame& each) {
    return std::ranges::find(each.enclosures, EnclosureKind::unsafe, &Enclosure::kind) !=
           each.enclosures.end();
  };
  if (std::ranges::any_of(frames_, is_inside)) return true;
  error("needs-unsafe", span, "{} needs `unsafe`", what)
      .note("nothing checks that a raw pointer is valid, or that tasks do not share what it points to")
      .help("put it in `unsafe { … }`, best inside a function that is safe to call");
  return false;
}

bool Checker::is_available(const Function& function, Span span) {
  if (!function.attributes.unavailable.empty()) {
    error("unsupported-import", span, "`{}` cannot be called, because {}", function.full_name(),
          function.attributes.unavailable)
        .help("wrap it in a function of your own header, with types that come across, and import that");
    return false;
  }
  if (function.attributes.unsafe)
    require_unsafe(span, fmt::format("`{}` works with raw pointers, so it", function.full_name()));
  return true;
}

/// A call of one of the prelude's helpers, whose generics are the result's type and then the argument's.
Expression* Checker::pointer_helper(LibraryItem item, Type to, Span span, Argument argument) {
  return argument.value ? prelude_call(item, {to, argument.value->type}, {argument}, span)
                        : prelude_call(item, {to}, {}, span);
}

/// Any pointer converts to a `*Unit`, as to `void*`, and a `*mut T` to a `*T`.
Expression* Checker::as_pointer(Expression* value, Type to) {
  Type from = type_of(value);
  if (is_null(*value, from, prelude_)) {
    unifier_.unify(from->arguments[0], types_.unit, value->span);
    return pointer_helper(LibraryItem::null_pointer, to, value->span, {});
  }
  if (!from->is(TypeKind::pointer) || (to->is_mutable && !from->is_mutable)) return nullptr;
  const bool is_untyped = to->arguments[0] == types_.unit;
  if (!is_untyped && !unifier_.unify(from->arguments[0], to->arguments[0], value->span)) return nullptr;
  return type_of(value) == unifier_.known(to)
             ? value
             : pointer_helper(LibraryItem::converted_pointer, to, value->span, {value, Mode::value});
}

/// `inout x` or `borrow x`, where a pointer is wanted.
Expression* Checker::address_argument(Given& given, bool changes, Type to) {
  const Span span = given.written->span;
  const bool is_untyped = to->arguments[0] == types_.unit;
  Expression* place = argument_value(given, is_untyped ? nullptr : to->arguments[0], false);
  Type type = type_of(place);
  if (type->has_invalid || !require_unsafe(span, "taking an address")) return invalid(span);
  const bool is_indirect = type->is(prelude_.vec) || type->is(prelude_.string) || type->is(TypeKind::view);
  if (is_indirect || (to->is_mutable && !changes) ||
      (!is_untyped && !unifier_.unify(type, to->arguments[0], span))) {
    error("type-mismatch", span, "expected `{}`, found the address of {} `{}`", *to,
          changes ? "a" : "a borrowed", *type)
        .help(is_indirect || element_type(type)
                  ? "`as_ptr()` and `as_mut_ptr()` point at the elements"
                  : fmt::format("pass a variable of type `{}`, as `{} x`", *to->arguments[0],
                                to->is_mutable ? "inout" : "borrow"));
    return invalid(span);
  }
  if (changes && !require_writable(*place, span)) return invalid(span);
  if (!is_place(*place, types_)) {
    error("not-mutable", span, "only a variable, a field or an element has an address")
        .help("bind the value first");
    return invalid(span);
  }
  return pointer_helper(changes ? LibraryItem::pointer_to_changeable : LibraryItem::pointer_to_borrowed, to,
                        span, {place, changes ? Mode::inout : Mode::borrow});
}

/// Like `fitness`, for one argument.
int Checker::pointer_fitness(const Expression& value, std::optional<Mode> address, Type to) {
  constexpr int exact = 3;
  Type from = type_of(&value);
  if (!address && is_null(value, from, prelude_)) return 1;
  if (!address && !from->is(TypeKind::pointer)) return 0;
  Type target = address ? from : from->arguments[0];
  const bool is_mutable = address ? address == Mode::inout : from->is_mutable;
  if (to->is_mutable && !is_mutable) return 0;
  if (target == to->arguments[0] || to->has_parameter || target->has_unknown)
    return is_mutable == to->is_mutable ? exact : exact - 1;
  return to->arguments[0] == types_.unit ? 1 : 0;
}

/// `*pointer`, or `pointer[key]`.
Expression* Checker::pointee(Expression* pointer, Expression* key, Span span) {
  Type target = type_of(pointer)->arguments[0];
  if (!require_unsafe(span, "following a raw pointer")) return invalid(span);
  if (target == types_.unit || (target->declaration && target->declaration->attributes.foreign_class)) {
    error("type-mismatch", span, "what a `{}` points to is opaque", *type_of(pointer))
        .help(target == types_.unit ? "say what it is with `cast<T>()`"
                                    : "only foreign functions can look behind it");
    return invalid(span);
  }
  auto* result = make<Element>(span, target);
  result->base = pointer;
  result->key = key ? key : integer_literal(0, analysis_.usize(), span);
  return result;
}

} // namespace collet::sema
