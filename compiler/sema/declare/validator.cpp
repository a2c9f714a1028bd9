#include "sema/declare/validator.hpp"

#include "base/limits.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool is_transparent(Type type) {
  return type->is(TypeKind::tuple) || (type->declaration && type->declaration->attributes.inherits_class);
}

bool carries_payload(Type type, const Prelude& prelude) {
  return type->declaration &&
         (type->declaration->attributes.payload || type->is(prelude.task) || type->is(prelude.shared_task));
}

/// The view or capability that makes `type` second-class.
Type borrowed_part(Type type) {
  return is_transparent(type) ? borrowed_part(*std::ranges::find_if(type->arguments, Types::holds_borrow))
                              : type;
}

std::string_view describe(Position position) {
  switch (position) {
  case Position::result: return "returned";
  case Position::task_result: return "a task's result";
  case Position::scope_value: return "a scope's value";
  case Position::error_field: return "part of an error or an event";
  default: return "stored in a field";
  }
}

std::string_view name_of_strongest(unsigned bounds) {
  if ((bounds & bound::integer) != 0) return "Integer";
  if ((bounds & bound::floating) != 0) return "Float";
  if ((bounds & bound::number) != 0) return "Number";
  if ((bounds & bound::plain) != 0) return "Plain";
  if ((bounds & bound::copy) != 0) return "Copy";
  return (bounds & bound::clone) != 0 ? "Clone" : "Ord";
}

} // namespace

bool Validator::holds_handle(Type type) const {
  if (type->is(prelude_.task)) return true;
  return (type->is(prelude_.maybe) || type->is(prelude_.vec)) && holds_handle(type->arguments[0]);
}

bool Validator::wraps_linear(Type type) {
  if (type->size > limits::type_size || type->is(TypeKind::function) || type->is(TypeKind::pointer) ||
      (type->declaration && type->declaration->attributes.any_class))
    return false;
  if (types_.is_linear(type)) return true;
  const auto in_arguments = [&] {
    return std::ranges::any_of(type->arguments, [this](Type argument) { return wraps_linear(argument); });
  };
  // Only a set of errors has no limit on its parts.
  if (!type->is(TypeKind::errors)) return in_arguments();
  if (const auto known = linear_sets_.find(type); known != linear_sets_.end()) return known->second;
  return linear_sets_[type] = in_arguments();
}

bool Validator::validate(Type type, Span span, Position position) {
  if (type->is_scalar() || type->has_invalid) return true;
  if (position >= Position::error_field && wraps_linear(type)) {
    error("linear-payload", span, "`{}` is linear, so it cannot be {}", *type, describe(position))
        .note("it could be dropped unconsumed there, on a failure or a cancellation")
        .help("wrap it in `Guard.new(value, finalizer)`, and unwrap it with `take()`");
    return false;
  }
  if (!validate_parts(type, span)) return false;
  if (position == Position::local || position == Position::parameter) return true;
  // A scope's value may view what is declared outside the scope; that is for the flow analysis to check.
  if (position == Position::scope_value && !holds_handle(type)) return true;
  return validate_stored(type, span, describe(position));
}

bool Validator::validate_stored(Type type, Span span, std::string_view place) {
  if (holds_handle(type)) {
    error("handle-escapes", span, "a task's handle cannot be {}", place)
        .note("a handle never leaves the scope that made it")
        .help("keep the task's value, from `join()`, or a `SharedTask`, from `share()`");
  } else if (!Types::holds_borrow(type)) {
    return true;
  } else if (Type part = borrowed_part(type); part->is(TypeKind::view)) {
    error("borrow-escapes", span, "a `{}` cannot be {}", *part, place)
        .note("a view borrows its elements, so it only goes down the call stack")
        .help(fmt::format("use a `Vec<{}>`, which owns them, or positions in the original",
                          *part->arguments[0]));
  } else {
    error("capability-escapes", span, "the capability `{}` cannot be {}", *part, place)
        .help("pass it to each function that needs it, as a `cap` parameter");
  }
  return false;
}

bool Validator::validate_parts(Type type, Span span) {
  if (type->is_scalar() || type->has_invalid || well_formed_.contains(type)) return true;
  if (type->size > limits::type_size) {
    error("limit-exceeded", span, "this type has more than {} parts", limits::type_size)
        .help("give a part of it a name, as a record");
    return false;
  }
  for (Type argument : type->arguments) {
    // This says more than that a wrapper inside the payload cannot hold a linear value.
    if (carries_payload(type, prelude_) && wraps_linear(argument)) {
      error("linear-payload", span, "`{}` is linear, so `{}` cannot carry it", *argument,
            type->declaration->spelling())
          .note("a value that is never received is dropped, unconsumed")
          .help("wrap it in `Guard.new(value, finalizer)`, and unwrap it with `take()`");
      return false;
    }
    if (!validate_parts(argument, span)) return false;
  }
  if (!validate_arguments(type, span)) return false;
  if (sizes_.of(type) > limits::value_bytes) {
    error("limit-exceeded", span, "a value of `{}` would take more than {} MiB", *type,
          limits::value_bytes >> 20U)
        .help("keep large data in a `Vec`");
    return false;
  }
  well_formed_.insert(type);
  return true;
}

bool Validator::validate_arguments(Type type, Span span) {
  if (type->is(TypeKind::function)) return validate(type->result(), span, Position::result);
  if (type->is(TypeKind::errors) || type->is(TypeKind::effects) || type->is(TypeKind::pointer)) return true;
  const TypeDeclaration* declaration = type->declaration;
  const auto name = [&]() -> std::string {
    if (declaration) return fmt::format("`{}`", declaration->spelling());
    if (type->is(TypeKind::array)) return "an array";
    if (type->is(TypeKind::view)) return "a view";
    return type->is(TypeKind::tuple) ? "a tuple" : "a record";
  };
  const bool may_be_linear = is_transparent(type) || type->is(TypeKind::record) ||
                             (declaration && declaration->attributes.any_class);
  for (std::size_t i = 0; i < type->arguments.size(); ++i) {
    Type argument = type->arguments[i];
    if (argument->is(prelude_.task) && holds_handle(type)) continue;
    if (types_.is_linear(argument) && !may_be_linear) {
      error("restricted-type-argument", span, "`{}` is linear, so {} cannot hold it", *argument, name())
          .note("only `Maybe`, `Result` and tuples keep the duty to consume what they hold")
          .help("wrap it in `Guard.new(value, finalizer)`, and unwrap it with `take()`");
      return false;
    }
    if (holds_handle(argument) || (!is_transparent(type) && Types::holds_borrow(argument)))
      return validate_stored(argument, span, "kept in " + name());
    if (declaration && !validate_bounds(argument, declaration->generics[i], declaration->name, span))
      return false;
  }
  return true;
}

bool Validator::validate_type_argument(Type argument, const Function& function, Span span) {
  if (argument->is_scalar() || argument->has_invalid || argument->is(TypeKind::effects)) return true;
  const bool only_borrows = std::ranges::all_of(
      function.parameters, [](const Parameter& each) { return each.mode == Mode::borrow; });
  const bool any_class = function.attributes.any_class;
  if (any_class && only_borrows) return true;
  if (holds_handle(argument)) {
    if (function.attributes.keeps_handles && argument->is(prelude_.task)) return true;
    error("handle-escapes", span, "a task's handle cannot be given to `{}`", function.full_name())
        .note("generic code could drop it; a `Vec` of handles has only `new`, `push` and `len`")
        .help("join the handles, as in `for handle in move handles { … handle.join() … }`");
    return false;
  }
  const bool is_linear = types_.is_linear(argument);
  if (!Types::holds_borrow(argument) && (!is_linear || any_class)) return validate_parts(argument, span);
  error("restricted-type-argument", span, "`{}` cannot be a type argument of `{}`", *argument,
        function.full_name())
      .note(is_linear ? "it is linear, and generic code may drop its values"
                      : "it is a borrow, and generic code may keep its values")
      .help(is_linear ? "write a function for this type, or wrap the value in a `Guard`"
                      : "write a function for this type, or pass an owned value");
  return false;
}

bool Validator::validate_bounds(Type argument, const Generic& generic, std::string_view user, Span span) {
  if (generic.is_effect || satisfies(argument, generic.bounds)) return true;
  if (!satisfies(argument, generic.bounds & bound::error)) {
    error("unmet-constraint", span, "`{}` needs `{}` to be an error or a domain, which `{}` is not", user,
          generic.name, *argument);
    return false;
  }
  const unsigned missing =
      satisfies(argument, generic.bounds & ~bound::ordered) ? bound::ordered : generic.bounds;
  const std::string_view needed = name_of_strongest(missing);
  Diagnostic& diagnostic = error("unmet-constraint", span, "`{}` needs `{}` to be `{}`, which `{}` is not",
                                 user, generic.name, needed, *argument);
  if (is_effect_parameter(argument))
    diagnostic.help(
        fmt::format("`{}` may stand for any errors; a task's `join()` takes them all", *argument));
  else if (argument->is(TypeKind::parameter))
    diagnostic.help(fmt::format("add `where {} is {}`", *argument, needed));
  else if (needed == "Copy")
    diagnostic.help(
        "a copy type holds no collection, `Box` or resource; use the value where it is, or `clone()` it");
  return false;
}

bool Validator::satisfies(Type type, unsigned bounds) {
  const auto wants = [&](unsigned which) { return (bounds & which) != 0; };
  if (bounds == 0 || type->has_invalid) return true;
  if (type->is(TypeKind::parameter))
    return (bounds & ~(type->generic->bounds | (type->generic->is_effect ? bound::error : 0))) == 0;
  if (wants(bound::error) && !type->is(TypeKind::errors)) return false;
  if (wants(bound::integer) && !type->is(TypeKind::integer)) return false;
  if (wants(bound::floating) && !type->is(TypeKind::floating)) return false;
  if (wants(bound::number) && !type->is_number()) return false;
  if (wants(bound::copy) && !types_.is_copy(type)) return false;
  if (wants(bound::clone) && !types_.is_cloneable(type)) return false;
  const auto is_ordered = [](Type part) -> std::optional<bool> {
    if (part->is(TypeKind::parameter)) return (part->generic->bounds & bound::ordered) != 0;
    return part->is(TypeKind::function) ? std::optional(false) : std::nullopt;
  };
  const auto is_plain = [](Type part) -> std::optional<bool> {
    if (part->is(TypeKind::parameter)) return (part->generic->bounds & bound::plain) != 0;
    if (part->is(TypeKind::array) || part->is(TypeKind::record) || part->is(TypeKind::tuple))
      return std::nullopt;
    if (part->declaration && part->declaration->form == TypeForm::record) return std::nullopt;
    return part->is_number() || part->is(TypeKind::boolean);
  };
  if (!wants(bound::ordered | bound::plain)) return true;
  const auto [entry, is_new] = satisfied_.try_emplace({type, bounds});
  if (is_new)
    entry->second = (!wants(bound::ordered) || types_.all_parts(type, is_ordered)) &&
                    (!wants(bound::plain) || types_.all_parts(type, is_plain));
  return entry->second;
}

} // namespace collet::sema
