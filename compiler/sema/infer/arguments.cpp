// Arguments: their modes, and the choice among overloads.

#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

/// The `inout` or `borrow` in front of an argument, if any.
const syntax::Unary* mode_word(const Given& given) {
  const auto* unary = given.written ? given.written->get<syntax::Unary>() : nullptr;
  const bool is_mode =
      unary && (unary->op == syntax::UnaryOperator::inout || unary->op == syntax::UnaryOperator::borrow);
  return is_mode ? unary : nullptr;
}

bool says_inout(const Given& given) {
  const syntax::Unary* word = mode_word(given);
  return word && word->op == syntax::UnaryOperator::inout;
}

/// A closure sees a mutable view as a plain one; the capture, not the type, is then what is wrong.
bool is_closure_capture(const Expression& value) {
  const auto* use = value.get<VariableUse>();
  return use && is_captured_by(*use->variable, BodyKind::closure);
}

} // namespace

Expression* Calls::argument_value(Given& given, Type hint, bool is_firm) {
  if (given.value) return given.value;
  const syntax::Unary* word = mode_word(given);
  Written& written = word ? *word->operand : *given.written;
  return given.value =
             expressions_.expression(written, is_firm ? Target::exactly(unifier_.known(hint)) : Target{hint});
}

Expression* Calls::inout_argument(Given& given, const Parameter& parameter, Type type) {
  Expression* value = argument_value(given, type, false);
  if (type_of(value)->has_invalid) return conversions_.coerce(value, type);
  const Span span = given.written ? given.written->span : value->span;
  if (!given.is_receiver && !says_inout(given) && given.written) {
    Diagnostic& diagnostic =
        error("type-mismatch", span, "the function may change this argument, so the call must say so");
    if (parameter.span.known() && !parameter.name.empty())
      diagnostic.here(fmt::format("`{}` is an `inout` parameter", parameter.name));
    diagnostic.help("write `inout` in front of it");
    return invalid(span, {value});
  }
  conversions_.note_change(*value);
  return unifier_.unify(value->type, type, span) ? value : conversions_.mismatch(value, type);
}

/// `inout x` or `borrow x`, where a pointer is wanted.
Expression* Calls::address_argument(Given& given, bool changes, Type to) {
  const Span span = given.written->span;
  const bool is_untyped = to->arguments[0] == types_.unit;
  Expression* place = argument_value(given, is_untyped ? nullptr : to->arguments[0], false);
  Type type = type_of(place);
  if (type->has_invalid) return invalid(span);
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
  if (changes) conversions_.note_change(*place);
  return conversions_.pointer_helper(changes ? LibraryItem::pointer_to_changeable
                                             : LibraryItem::pointer_to_borrowed,
                                     to, span, {place, changes ? Mode::inout : Mode::borrow, false, span});
}

Expression* Calls::argument(Given& given, const Parameter& parameter, Type type) {
  if (parameter.mode == Mode::inout) return inout_argument(given, parameter, type);
  type = unifier_.known(type);
  if (type->is(TypeKind::view) && type->is_mutable) {
    Expression* value = argument_value(given, type, false);
    Type from = type_of(value);
    const bool is_lent = given.is_receiver || says_inout(given) ||
                         (from->is(TypeKind::view) && (from->is_mutable || is_closure_capture(*value)));
    if (is_lent && element_type(from))
      value = conversions_.lend_mutably(value, given.written ? given.written->span : value->span);
    return conversions_.coerce(value, type);
  }
  const syntax::Unary* word = mode_word(given);
  if (word && type->is(TypeKind::pointer) && parameter.mode == Mode::value)
    return address_argument(given, says_inout(given), type);
  const bool is_lent = parameter.mode == Mode::borrow || type->is(TypeKind::view);
  if (word && !type->has_invalid && (says_inout(given) || !is_lent))
    error("type-mismatch", word->span, "the function {} this argument", is_lent ? "only reads" : "takes")
        .help(fmt::format("remove `{0}` here, or declare the parameter `{0}`",
                          says_inout(given) ? "inout" : "borrow"));
  if (parameter.any_integer)
    return conversions_.as_integer(argument_value(given, nullptr, false), Scalar::usize);
  return conversions_.coerce(argument_value(given, type, true), type);
}

void Calls::infer_arguments(Function& function, CallSite& site, Call& call) {
  call.arguments.resize(site.given.size());
  const auto check_one = [&](std::size_t i) {
    const Parameter& parameter = function.parameters[i];
    Type type = types_.substitute(parameter.type, call.type_arguments);
    Given& given = site.given[i];

    if (!parameter.is_polymorphic()) {
      call.arguments[i] = passed(given, argument(given, parameter, type), parameter.mode);
      return;
    }
    // Its shape is checked now, and its effects are taken as they are.
    Expression* value = argument_value(given, type, false);
    Expression* shaped = type_of(value)->is(TypeKind::function)
                             ? conversions_.adapt(value, unifier_.known(type), false)
                             : conversions_.coerce(value, type);
    call.arguments[i] = passed(given, shaped, parameter.mode);
  };
  const auto is_closure = [&](std::size_t i) {
    return site.given[i].written && site.given[i].written->kind == syntax::Kind::closure;
  };

  // The receiver knows the type arguments best, then the surroundings; a closure needs all that the others
  // know.
  const bool has_polymorphic = std::ranges::any_of(function.parameters, &Parameter::is_polymorphic);
  const auto waits = [&](std::size_t i) { return has_polymorphic && function.parameters[i].needs_effects(); };
  const std::size_t first = !site.given.empty() && site.given[0].is_receiver && !waits(0) ? 1 : 0;
  if (first == 1) check_one(0);
  if (site.expected_success)
    unifier_.guide(types_.substitute(function.result, call.type_arguments), site.expected_success);
  // An argument whose type mentions an effect parameter waits for those that decide it.
  for (const bool waiting : {false, true}) {
    for (const bool closures : {false, true})
      for (std::size_t i = first; i < site.given.size(); ++i)
        if (is_closure(i) == closures && waits(i) == waiting) check_one(i);
    if (!has_polymorphic) return;
    infer_effect_arguments(function, call, waiting);
  }
}

/// How well the arguments suit an overload: 0 if they do not, and more for each one that needs no conversion.
int Calls::fitness(const Function& function, CallSite& site) {
  if (function.parameters.size() != site.given.size()) return 0;
  int score = 1;
  for (std::size_t i = 0; i < site.given.size(); ++i) {
    const Parameter& parameter = function.parameters[i];
    Given& given = site.given[i];
    Type from = type_of(argument_value(given, nullptr, false));
    Type to = parameter.type;
    if (to->is(TypeKind::pointer) && parameter.mode != Mode::inout) {
      const auto address =
          mode_word(given) ? std::optional(says_inout(given) ? Mode::inout : Mode::borrow) : std::nullopt;
      const int points = pointer_fitness(*given.value, address, to);
      if (points == 0) return 0;
      score += points;
      continue;
    }
    const bool changes = parameter.mode == Mode::inout || (to->is(TypeKind::view) && to->is_mutable);
    if (!given.is_receiver &&
        changes != (says_inout(given) || (from->is(TypeKind::view) && from->is_mutable && changes)))
      return 0;
    if (is_literal_type(from)) {
      const bool is_whole = static_cast<Unknown>(from->number) == Unknown::integer;
      if (!to->is(TypeKind::floating) && !(is_whole && to->is(TypeKind::integer))) return 0;
      if (to == types_.scalar(is_whole ? Scalar::i32 : Scalar::f64))
        score += 3;
      else if (is_whole && to->is(TypeKind::integer))
        score += to == types_.scalar(Scalar::i64) ? 2 : 1;
    } else if (from == to) {
      score += 3;
    } else if (to->is(TypeKind::errors) && from->is(TypeKind::errors)) {
      if (unifier_.join(from, to) != to) return 0;
    } else if (to->is(TypeKind::view)) {
      Type element = from->is(prelude_.string) ? types_.scalar(Scalar::u8) : element_type(from);
      if (!element || (element != to->arguments[0] && !element->has_unknown && !to->has_parameter)) return 0;
    } else if (!to->has_parameter &&
               !(from->has_unknown && from->kind == to->kind && from->declaration == to->declaration)) {
      return 0;
    }
  }
  return score;
}

/// Like `fitness`, for one argument.
int Calls::pointer_fitness(const Expression& value, std::optional<Mode> address, Type to) {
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

} // namespace collet::sema
