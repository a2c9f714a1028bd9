// Finding the function, and what the call yields and does.

#include "sema/infer/calls.hpp"
#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

std::string describe_parameters(const Function& function) {
  std::vector<std::string> parameters;
  for (const Parameter& each : function.parameters) {
    const bool is_capability = each.type->declaration && each.type->declaration->attributes.capability;
    const char* mode = is_capability               ? "cap "
                       : each.mode == Mode::inout  ? "inout "
                       : each.mode == Mode::borrow ? "borrow "
                                                   : "";
    parameters.push_back(fmt::format("{}{}: {}", mode, each.name, *each.type));
  }
  return fmt::format("{}({})", function.full_name(), fmt::join(parameters, ", "));
}

/// Arguments written after a type, as in `Vec<i32>.new()`, go to the function's generics of the same names.
std::vector<Type> written_arguments(const Function& function, const Meaning& callee) {
  if (!callee.has_owner_arguments || !callee.declaration) return callee.arguments;
  Generics& owners = callee.declaration->generics;
  if (callee.arguments.size() != owners.size()) return callee.arguments;
  std::vector<Type> arguments;
  for (const Generic& generic : function.generics) {
    const Generic* same = owners.find(generic.name);
    if (!generic.is_effect) arguments.push_back(same ? callee.arguments[same->position] : nullptr);
  }
  if (std::ranges::count(arguments, nullptr) == std::ssize(arguments) && arguments.size() >= owners.size())
    return callee.arguments;
  return arguments;
}

bool mentions(Type type, Type parameter) {
  return type == parameter || (type->has_parameter && std::ranges::any_of(type->arguments, [&](Type part) {
                                 return mentions(part, parameter);
                               }));
}

/// Whether the result is a type parameter that no argument needs to know, but for closures that write it out.
bool is_decided_by_closure(const Function& function, const CallSite& site) {
  bool is_written = false;
  for (std::size_t i = 0; i < site.given.size() && function.result->is(TypeKind::parameter); ++i) {
    const Type declared = function.parameters[i].type;
    if (!mentions(declared, function.result)) continue;
    const auto* closure = site.given[i].written ? site.given[i].written->get<syntax::Closure>() : nullptr;
    is_written = closure && closure->signature.result && declared->is(TypeKind::function) &&
                 declared->result() == function.result &&
                 std::ranges::none_of(declared->parameters(),
                                      [&](Type each) { return mentions(each, function.result); });
    if (!is_written) break;
  }
  return is_written;
}

/// What the overloads say about an argument before one is chosen: the type that they all want or, for
/// `null`, a pointer that one of them does.
Type overload_hint(const std::vector<Function*>& functions, const CallSite& site, std::size_t position) {
  const syntax::Expression* written = site.given[position].written;
  const auto* name = written ? written->get<syntax::NameUse>() : nullptr;
  Type common = nullptr;
  bool agree = true;
  for (const Function* function : functions) {
    if (function->parameters.size() != site.given.size()) continue;
    Type type = function->parameters[position].type;
    if (name && name->name.text == "None" && type->is(TypeKind::pointer)) return type;
    agree = agree && !type->has_parameter && (!common || common == type);
    common = type;
  }
  return agree ? common : nullptr;
}

} // namespace

Expression* Calls::call(const syntax::Call& written, Type hint, bool is_checked) {
  const auto* instantiation = written.callee->get<syntax::Instantiation>();
  Written& callee = instantiation ? *instantiation->base : *written.callee;
  const auto* member = callee.get<syntax::Member>();
  CallSite site{written.span,      member ? member->name.span : callee.span,       {},
                written.arguments, meanings_.meaning_of(*written.callee, nullptr), hint,
                is_checked};
  site.given.reserve(written.arguments.size() + 1);
  for (const syntax::Expression* each : written.arguments) site.given.push_back({each});

  if (bodies_.is_declaring() && site.callee.kind != MeaningKind::type) return invalid(written.span);
  switch (site.callee.kind) {
  case MeaningKind::invalid: return abandon(site);
  case MeaningKind::functions:
    if (site.callee.functions[0]->kind != FunctionKind::constant)
      return call_one_of(site.callee.functions, site);
    note_use(program_, site.name_span, *site.callee.functions[0]);
    return call_value(conversions_.constant_use(*site.callee.functions[0], callee.span), site);
  case MeaningKind::value:
    if (!member || meanings_.is_context(*member->base))
      return call_value(expressions_.infer(*written.callee), site);
    if (instantiation)
      for (const syntax::Type* each : instantiation->arguments)
        site.callee.arguments.push_back(resolve(*each));
    return method_call(expressions_.infer(*member->base), member->name, site);
  default:
    if (Expression* result = built_in_call(written, callee, site.callee)) return result;
    return abandon(site);
  }
}

/// `drop(x)` and conversions. Reports anything else, and returns null.
Expression* Calls::built_in_call(const syntax::Call& written, Written& callee, const Meaning& meaning) {
  if (meaning.kind == MeaningKind::drop) {
    if (written.arguments.size() != 1) {
      error("argument-count", written.span, "`drop` takes one value");
      return nullptr;
    }
    Expression* value = expressions_.infer(*written.arguments[0]);

    return operation(Operator::drop, written.span, types_.unit, {value});
  }
  Type type = meaning.type;
  if (meaning.kind == MeaningKind::type && meaning.declaration &&
      meaning.declaration->form == TypeForm::alias)
    type = resolver_.aliased_type(*meaning.declaration);
  if (meaning.kind == MeaningKind::type && type && (type->is_scalar() || type->is(TypeKind::parameter)))
    return conversion(written, type);
  Diagnostic& diagnostic = error("type-mismatch", callee.span, "this is not a function");
  if (const TypeDeclaration* declaration = meaning.declaration;
      declaration && !declaration->variants.empty() && declaration != prelude_.box) {
    const Variant& variant = declaration->variants[meaning.variant];
    std::vector<std::string_view> fields;
    for (const Field& each : variant.fields) fields.push_back(each.name);
    diagnostic.help(fields.empty() ? fmt::format("write `{}`, without parentheses", variant.name)
                                   : fmt::format("name the fields, in braces: `{} {{ {}: … }}`", variant.name,
                                                 fmt::join(fields, ": …, ")));
  } else if (declaration) {
    diagnostic.help(declaration == prelude_.string
                        ? "`format(\"{}\", …)` turns any value into text"
                        : fmt::format("did you mean `{}.new(…)`?", declaration->name));
  }
  return nullptr;
}

Expression* Calls::conversion(const syntax::Call& call, Type to) {
  if (call.arguments.size() != 1) {
    error("argument-count", call.span, "a conversion takes one value: `{}(x)`", *to);
    return invalid(call.span);
  }
  Expression* value = expressions_.infer(*call.arguments[0]);
  // A literal gets room enough, so that only the conversion itself can be out of range.
  if (is_whole_literal(type_of(value))) {
    const bool is_widest_unsigned =
        to->is(TypeKind::integer) && !to->is_signed() && bit_width(to->scalar) == 64;
    unifier_.unify(value->type, is_widest_unsigned ? to : types_.scalar(Scalar::i64), call.span);
  }
  Type from = settled_type(value);
  if (from == to || from->has_invalid || from == types_.never) return conversions_.coerce(value, to);
  const bool is_possible = (is_numeric(to) && is_numeric(from)) ||
                           (to == types_.character && is_integral(from)) ||
                           (is_integral(to) && (from == types_.character || from == types_.boolean));
  if (is_possible) return operation(Operator::convert, call.span, to, {value});
  error("type-mismatch", call.span, "`{}` cannot be converted to `{}`", *from, *to)
      .help(
          from->is(prelude_.string)
              ? "to read a number from text, call one of the `parse_…` methods of `String`"
              : "conversions are among numbers, between integers and `Char`, and from `Bool` to an integer");
  return invalid(call.span);
}

/// Still infers the arguments of a call that cannot be made.
Expression* Calls::abandon(CallSite& site, Expression* callee) {
  std::vector<Expression*> parts;
  if (callee) parts.push_back(callee);
  for (Given& given : site.given) parts.push_back(argument_value(given, types_.invalid, false));
  return invalid(site.span, std::move(parts));
}

Expression* Calls::method_call(Expression* receiver, syntax::Name name, CallSite& site) {
  Type type = settled_type(receiver);
  if (type->is(TypeKind::invalid)) return abandon(site, receiver);
  if (const std::vector<Function*> methods = meanings_.find_methods(type, name.text); !methods.empty()) {
    site.given.insert(site.given.begin(), {nullptr, receiver, true});
    return call_one_of(methods, site);
  }
  const bool is_choice = type->declaration && type->declaration->form == TypeForm::choice;
  const auto same = is_choice ? std::nullopt : Types::find_field(type, 0, name.text);
  if (same && (name.text != "clone" || types_.field(type, 0, *same).type->is(TypeKind::function)))
    return call_value(expressions_.field(receiver, name), site);
  if (name.text == "clone") return clone(receiver, site);
  if (type->has_invalid || names_.is_damaged(module_)) return abandon(site, receiver);

  std::vector<std::string_view> candidates{"clone"};
  for (const Owner& owner : owners_of(type, prelude_)) {
    const std::vector<Function*> hidden = names_.members(module_, owner, name.text, true);
    if (!hidden.empty() && !hidden[0]->module->is_standard && hidden[0]->has_self) {
      error("private-item", name.span, "`{}` is private to the module `{}`", hidden[0]->full_name(),
            hidden[0]->module->name)
          .label(hidden[0]->span, "declared here")
          .help("write `pub` in front of its declaration");
      return abandon(site, receiver);
    }
    std::ranges::copy(names_.member_names(module_, owner), std::back_inserter(candidates));
  }
  Diagnostic& diagnostic = error("unknown-name", name.span, "`{}` has no method `{}`", *type, name.text);
  suggest(diagnostic, name.text, candidates);
  const bool wraps_it =
      !type->arguments.empty() && !meanings_.find_methods(type->arguments[0], name.text).empty();
  if (std::ranges::find(candidates, name.text) != candidates.end())
    diagnostic.help("it takes no `self`: call it on the type's name");
  else if (name.text == "size" || name.text == "length")
    diagnostic.help("did you mean `len`?");
  else if (name.text == "iter" || name.text == "collect")
    diagnostic.help("there are no iterators: `for`, `map` and `filter` work on the list itself");
  else if (name.text == "to_string")
    diagnostic.help("`format(\"{}\", …)` turns any value into text");
  else if (wraps_it && type->is(prelude_.box))
    diagnostic.help(fmt::format("write `.value.{}(…)` to reach into the box", name.text));
  else if (wraps_it && type->is(prelude_.result))
    diagnostic.help("this may fail: bind it with `check` first, or write `(check …).`");
  else if (wraps_it && type->is(prelude_.maybe))
    diagnostic.help("it may be `None`: `match` on it, or call `unwrap()` first");
  return abandon(site, receiver);
}

Expression* Calls::clone(Expression* receiver, const CallSite& site) {
  if (!site.given.empty()) error("argument-count", site.span, "`clone` takes no arguments");
  frames_.use_effect(effect::alloc, site.name_span, "`clone`");
  Operation* result = operation(Operator::clone, site.span, receiver->type, {receiver});
  result->operator_span = site.name_span;
  return result;
}

bool Calls::has_arity(CallSite& site, std::size_t wanted, std::string_view name, const Function* function) {
  if (site.given.size() == wanted) return true;
  const std::size_t receiver = !site.given.empty() && site.given[0].is_receiver ? 1 : 0;
  if (function && function->item->damaged && function->result->has_invalid) return false;
  Diagnostic& diagnostic =
      error("argument-count", site.span, "{} takes {} argument{}, not {}", name, wanted - receiver,
            wanted - receiver == 1 ? "" : "s", site.given.size() - receiver);
  if (function) diagnostic.help(fmt::format("it is declared as `{}`", describe_parameters(*function)));
  return false;
}

Expression* Calls::call_value(Expression* callee, CallSite& site) {
  Type type = settled_type(callee);
  if (!type->is(TypeKind::function)) {
    if (!type->has_invalid) error("type-mismatch", callee->span, "`{}` is not a function", *type);
    return abandon(site, callee);
  }
  if (!has_arity(site, type->modes.size(), "this function", nullptr)) return abandon(site, callee);
  auto* result = make<Call>(site.span, type->result());
  result->arguments.push_back({callee, Mode::borrow});
  for (std::size_t i = 0; i < site.given.size(); ++i) {
    const Parameter parameter{"", {}, type->arguments[i], type->modes[i]};
    result->arguments.push_back(
        passed(site.given[i], argument(site.given[i], parameter, parameter.type), parameter.mode));
  }
  result->success = type->result();
  result->effects = type->effects();
  return finish_call(result, nullptr, site.name_span);
}

Expression* Calls::call_one_of(const std::vector<Function*>& functions, CallSite& site) {
  if (functions.size() == 1) return call_function(*functions[0], site);
  // When the count decides, the parameters can give the arguments their types.
  const auto has_count = [&](const Function* each) { return each->parameters.size() == site.given.size(); };
  if (std::ranges::count_if(functions, has_count) == 1)
    return call_function(**std::ranges::find_if(functions, has_count), site);
  for (std::size_t i = 0; i < site.given.size(); ++i)
    argument_value(site.given[i], overload_hint(functions, site, i), false);
  std::vector<Function*> best;
  int best_fitness = 0;
  for (Function* function : functions) {
    const int score = fitness(*function, site);
    if (score > best_fitness) best.clear();
    best_fitness = std::max(best_fitness, score);
    if (score == best_fitness && score > 0) best.push_back(function);
  }
  if (best.size() == 1) return call_function(*best[0], site);
  std::vector<std::string> given;
  for (Given& each : site.given) {
    Type type = type_of(argument_value(each, nullptr, false));
    if (type->has_invalid) return abandon(site);
    given.push_back(to_string(type));
  }
  Diagnostic& diagnostic = best.empty()
                               ? error("type-mismatch", site.span, "no `{}` takes `({})`", functions[0]->name,
                                       fmt::join(given, ", "))
                               : error("ambiguous-name", site.span, "more than one `{}` takes `({})`",
                                       functions[0]->name, fmt::join(given, ", "));
  for (const Function* function : best.empty() ? functions : best)
    diagnostic.note(fmt::format("there is `{}`", describe_parameters(*function)));
  diagnostic.help("convert the arguments to the types of the one that you mean");
  return abandon(site);
}

bool Calls::is_available(const Function& function, Span span) {
  if (!function.attributes.unavailable.empty()) {
    error("unsupported-import", span, "`{}` cannot be called, because {}", function.full_name(),
          function.attributes.unavailable)
        .help("wrap it in a function of your own header, with types that come across, and import that");
    return false;
  }

  return true;
}

Expression* Calls::call_function(Function& function, CallSite& site) {
  if (!is_available(function, site.name_span)) return abandon(site);
  if (!site.is_implied) note_use(program_, site.name_span, function);
  bodies_.reach(function, function_, site.name_span, site.is_checked);
  if (const std::size_t fixed = function.parameters.size() - 1;
      function.attributes.format && site.given.size() >= fixed) {
    Expression* text = expressions_.formatted(site.written.last(site.given.size() - fixed), site.span);
    site.given.resize(fixed);
    site.given.push_back({nullptr, text});
  }
  if (site.given.size() != function.parameters.size() &&
      !has_arity(site, function.parameters.size(), fmt::format("`{}`", function.full_name()), &function))
    return abandon(site);

  auto* result = make<Call>(site.span, types_.unit);
  result->function = &function;
  result->type_arguments =
      meanings_.type_arguments(function.generics, written_arguments(function, site.callee), site.span);
  site.expected_success = expected_success(function, site);
  start_effect_arguments(function, site, *result);
  infer_arguments(function, site, *result);
  result->success = types_.substitute(function.result, result->type_arguments);
  result->effects = types_.substitute(function.effects, result->type_arguments);

  return finish_call(result, &function, site.name_span);
}

/// What the surroundings say about the value of a generic call, if anything. It is only guidance: the result
/// may still be converted to what is wanted.
Type Calls::expected_success(const Function& function, const CallSite& site) {
  if (!site.hint || !function.result->has_parameter) return nullptr;
  const bool can_fail = function.effects->fails();
  const bool is_result = function.result->is(prelude_.result);
  // The success may then be the very `Result` that `check` unwraps.
  if (site.is_checked && !can_fail && (is_result || function.result->is(TypeKind::parameter))) return nullptr;
  const bool is_unwrapped = site.hint->is(prelude_.result) && (site.is_checked || (can_fail && !is_result));
  // The expected `Result` may be the call's outcome or the closure's own value, and the closure knows which.
  if (is_unwrapped && is_decided_by_closure(function, site)) return nullptr;
  Type hint = is_unwrapped ? site.hint->arguments[0] : site.hint;
  // An open type takes whatever the call yields, unless it is a body's result: the body then has the call's
  // outcome as its own.
  if (is_open(hint) && !is_unwrapped)
    return can_fail && hint == unifier_.known(frames_.frame().body->result) && frames_.may_fail() ? hint
                                                                                                  : nullptr;
  if (is_open(hint) && !can_fail) return nullptr;
  return hint->is(TypeKind::view) || hint->is(TypeKind::errors) || hint == types_.unit ? nullptr : hint;
}

Expression* Calls::finish_call(Call* call, const Function* callee, Span name_span) {
  call->effects = unifier_.known(call->effects);
  frames_.use_effects({call->effects, name_span, callee, "this call"});
  call->type = call->success;
  call->name_span = name_span;
  if (call->effects->fails()) {
    Type passed_on = types_.passed_on_errors(call->effects);
    frames_.raise(passed_on, name_span);
    if (Type own = types_.without(call->effects->errors(), passed_on); !own->is_empty_set())
      call->type = result_type(call->success, own);
  }
  function_.has_errors |= call->type->has_invalid;
  return call;
}

Expression* Calls::function_value(Function& function, const Meaning& meaning, Span span, Type hint) {
  if (!is_available(function, span)) return invalid(span);
  bodies_.reach(function, function_, span);
  Operation* value = operation(Operator::function_value, span, types_.unit, {});
  value->function = &function;
  value->type_arguments = meanings_.type_arguments(function.generics, meaning.arguments, span);
  const bool has_hint = hint && hint->is(TypeKind::function);
  bool is_wrapped = function.module->is_standard;
  std::vector<Type> parameters;
  std::vector<Mode> modes;
  for (const Parameter& each : function.parameters) {
    Type own = types_.substitute(each.type, value->type_arguments);
    // It may be given a list or a text for a view, as in `rows.map(total)`.
    Type given = has_hint && hint->modes.size() == function.parameters.size()
                     ? unifier_.known(hint->arguments[modes.size()])
                     : own;
    const bool makes_view =
        own->is(TypeKind::view) && !own->is_mutable && each.mode == Mode::value &&
        (given->is(prelude_.vec) || given->is(TypeKind::array) || given->is(prelude_.string));
    if (makes_view) conversions_.as_view(make<Invalid>(span, given), own);
    is_wrapped |= makes_view;
    parameters.push_back(makes_view ? given : own);
    modes.push_back(makes_view ? Mode::borrow : each.mode);
  }
  if (is_wrapped && (function.attributes.borrows_receiver || function.attributes.no_suspend ||
                     meaning.functions.size() > 1)) {
    error("type-mismatch", span, "`{}` can only be called", function.full_name())
        .help("wrap the call in a closure");
    return invalid(span);
  }
  Type effects = types_.substitute(function.effects, value->type_arguments);
  value->type = types_.function(std::move(parameters), std::move(modes),
                                types_.substitute(function.result, value->type_arguments), effects);
  function_.has_errors |= value->type->has_invalid;
  if (has_hint && traces_of(function) == 0) return value;
  // Without an expected type it gets effects of its own, which grow if it shares a variable or a list with
  // others.
  return operation(Operator::adapt, span,
                   unifier_.with_new_effects(value->type, {nullptr, span, &function, ""}), {value});
}

} // namespace collet::sema
