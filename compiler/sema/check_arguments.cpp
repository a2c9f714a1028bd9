// Arguments: their modes, the effect parameters that they decide, and the choice among overloads.

#include "sema/checker.hpp"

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
  return use && use->variable->captured_by && use->variable->captured_by->kind == BodyKind::closure;
}

} // namespace

Expression* Checker::argument_value(Given& given, Type hint, bool is_firm) {
  if (given.value) return given.value;
  const syntax::Unary* word = mode_word(given);
  Written& written = word ? *word->operand : *given.written;
  return given.value = expression(written, is_firm ? Target::exactly(unifier_.known(hint)) : Target{hint});
}

Expression* Checker::inout_argument(Given& given, const Parameter& parameter, Type type) {
  Expression* value = argument_value(given, type, false);
  if (type_of(value)->has_invalid) return coerce(value, type);
  const Span span = given.written ? given.written->span : value->span;
  if (!given.is_receiver && !says_inout(given) && given.written) {
    Diagnostic& diagnostic =
        error("type-mismatch", span, "the function may change this argument, so the call must say so");
    if (parameter.span.known() && !parameter.name.empty())
      diagnostic.here(fmt::format("`{}` is an `inout` parameter", parameter.name));
    diagnostic.help("write `inout` in front of it");
  } else if (require_writable(*value, span) && !given.is_receiver && !is_place(*value, types_)) {
    error("not-mutable", span, "only a variable, a field or an element can be passed as `inout`")
        .help("bind the value with `var` first");
  }
  return unifier_.unify(value->type, type, span) ? value : mismatch(value, type);
}

Expression* Checker::argument(Given& given, const Parameter& parameter, Type type) {
  if (parameter.mode == Mode::inout) return inout_argument(given, parameter, type);
  type = unifier_.known(type);
  if (type->is(TypeKind::view) && type->is_mutable) {
    Expression* value = argument_value(given, type, false);
    Type from = type_of(value);
    const bool is_lent = given.is_receiver || says_inout(given) ||
                         (from->is(TypeKind::view) && (from->is_mutable || is_closure_capture(*value)));
    if (is_lent && element_type(from))
      value = lend_mutably(value, given.written ? given.written->span : value->span);
    return coerce(value, type);
  }
  const syntax::Unary* word = mode_word(given);
  if (word && type->is(TypeKind::pointer) && parameter.mode == Mode::value)
    return address_argument(given, says_inout(given), type);
  const bool is_lent = parameter.mode == Mode::borrow || type->is(TypeKind::view);
  if (word && !type->has_invalid && (says_inout(given) || !is_lent))
    error("type-mismatch", word->span, "the function {} this argument", is_lent ? "only reads" : "takes")
        .help(fmt::format("remove `{0}` here, or declare the parameter `{0}`",
                          says_inout(given) ? "inout" : "borrow"));
  if (parameter.any_integer) return as_integer(argument_value(given, nullptr, false), Scalar::usize);
  return coerce(argument_value(given, type, true), type);
}

void Checker::check_arguments(Function& function, CallSite& site, Call& call) {
  call.arguments.resize(site.given.size());
  const auto check_one = [&](std::size_t i) {
    const Parameter& parameter = function.parameters[i];
    Type type = types_.substitute(parameter.type, call.type_arguments);
    Given& given = site.given[i];
    call.arguments[i].mode = parameter.mode;
    if (!parameter.is_polymorphic()) {
      call.arguments[i].value = argument(given, parameter, type);
      return;
    }
    // Its shape is checked now, and its effects are taken as they are.
    Expression* value = argument_value(given, type, false);
    Expression* shaped = type_of(value)->is(TypeKind::function) ? adapt(value, unifier_.known(type), false)
                                                                : coerce(value, type);
    call.arguments[i].value = shaped;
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
    unifier_.unify(types_.substitute(function.result, call.type_arguments), site.expected_success, site.span);
  // An argument whose type mentions an effect parameter waits for those that decide it.
  for (const bool waiting : {false, true}) {
    for (const bool closures : {false, true})
      for (std::size_t i = first; i < site.given.size(); ++i)
        if (is_closure(i) == closures && waits(i) == waiting) check_one(i);
    if (!has_polymorphic) return;
    infer_effect_arguments(function, call, waiting);
  }
}

/// Each effect parameter becomes all that the functions given for it do. `waiting` chooses the arguments.
void Checker::infer_effect_arguments(const Function& function, Call& call, bool waiting) {
  std::vector<std::pair<Operation*, Type>> adapters;
  for (std::size_t i = 0; i < call.arguments.size(); ++i) {
    const Parameter& parameter = function.parameters[i];
    if (!parameter.is_polymorphic() || parameter.needs_effects() != waiting) continue;
    auto* adapter = call.arguments[i].value->get<Operation>();
    if (!adapter || adapter->op != Operator::adapt) continue;
    adapters.emplace_back(adapter, parameter.type);
    Type given = type_of(adapter->operands[0])->effects();
    std::vector<Type> errors = members(given->errors());
    Type declared = parameter.type->effects();
    for (Type listed : members(declared->errors()))
      if (!is_effect_parameter(listed))
        std::erase(errors, unifier_.known(types_.substitute(listed, call.type_arguments)));
    Type& argument = call.type_arguments[declared->open()[0]->generic->position];
    errors.push_back(argument->errors());
    argument = types_.effects(0, types_.errors(errors), {argument, given});
    if (function.attributes.no_suspend)
      forbid_suspending(given, adapter->span, fmt::format("a function given to `{}`", function.full_name()));
  }
  for (const auto& [adapter, type] : adapters) adapter->type = types_.substitute(type, call.type_arguments);
}

/// How well the arguments suit an overload: 0 if they do not, and more for each one that needs no conversion.
int Checker::fitness(const Function& function, CallSite& site) {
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

} // namespace collet::sema
