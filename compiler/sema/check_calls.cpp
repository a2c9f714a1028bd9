// Calls: finding the function, and what the call yields and does.

#include "sema/checker.hpp"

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

Expression* Checker::call(const syntax::Call& written, Type hint, bool is_checked) {
  const auto* instantiation = written.callee->get<syntax::Instantiation>();
  Written& callee = instantiation ? *instantiation->base : *written.callee;
  const auto* member = callee.get<syntax::Member>();
  CallSite site{written.span,      member ? member->name.span : callee.span, {},
                written.arguments, meaning_of(*written.callee, nullptr),     hint,
                is_checked};
  site.given.reserve(written.arguments.size() + 1);
  for (const syntax::Expression* each : written.arguments) site.given.push_back({each});

  switch (site.callee.kind) {
  case MeaningKind::invalid: return abandon(site);
  case MeaningKind::functions:
    if (site.callee.functions[0]->kind != FunctionKind::constant)
      return call_one_of(site.callee.functions, site);
    return call_value(constant_use(*site.callee.functions[0], callee.span), site);
  case MeaningKind::value:
    if (!member || is_context(*member->base)) return call_value(infer(*written.callee), site);
    if (instantiation)
      for (const syntax::Type* each : instantiation->arguments)
        site.callee.arguments.push_back(resolve(*each));
    return method_call(infer(*member->base), member->name, site);
  default:
    if (Expression* result = built_in_call(written, callee, site.callee)) return result;
    return abandon(site);
  }
}

/// `drop(x)` and conversions. Reports anything else, and returns null.
Expression* Checker::built_in_call(const syntax::Call& written, Written& callee, const Meaning& meaning) {
  if (meaning.kind == MeaningKind::drop) {
    if (written.arguments.size() != 1) {
      error("argument-count", written.span, "`drop` takes one value");
      return nullptr;
    }
    Expression* value = infer(*written.arguments[0]);
    when_known(value->type, [this, value](Type type) {
      if (analysis_.holds_handle(type))
        error("handle-unconsumed", value->span, "a task's handle cannot be dropped")
            .help("call `join()` to wait for the task, or `cancel()` to stop it");
    });
    return operation(Operator::drop, written.span, types_.unit, {value});
  }
  Type type = meaning.type;
  if (meaning.kind == MeaningKind::type && meaning.declaration &&
      meaning.declaration->form == TypeForm::alias)
    type = meaning.declaration->aliased;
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

/// Still checks the arguments of a call that cannot be made.
Expression* Checker::abandon(CallSite& site) {
  for (Given& given : site.given) argument_value(given, types_.invalid, false);
  return invalid(site.span);
}

std::vector<Function*> Checker::find_methods(Type type, std::string_view name) {
  for (const Owner& owner : analysis_.owners_of(type)) {
    std::vector<Function*> found = analysis_.names.members(module_, owner, name);
    std::erase_if(found, [](const Function* each) { return !each->has_self; });
    if (!found.empty()) return found;
  }
  return {};
}

Expression* Checker::method_call(Expression* receiver, syntax::Name name, CallSite& site) {
  Type type = settled_type(receiver);
  if (type->is(TypeKind::invalid)) return abandon(site);
  if (const std::vector<Function*> methods = find_methods(type, name.text); !methods.empty()) {
    site.given.insert(site.given.begin(), {nullptr, receiver, true});
    return call_one_of(methods, site);
  }
  const bool is_choice = type->declaration && type->declaration->form == TypeForm::choice;
  const auto same = is_choice ? std::nullopt : Types::find_field(type, 0, name.text);
  if (same && (name.text != "clone" || types_.field(type, 0, *same).type->is(TypeKind::function)))
    return call_value(field(receiver, name), site);
  if (name.text == "clone") return clone(receiver, site);
  if (type->has_invalid || analysis_.names.is_damaged(module_)) return abandon(site);

  std::vector<std::string_view> candidates{"clone"};
  for (const Owner& owner : analysis_.owners_of(type)) {
    const std::vector<Function*> hidden = analysis_.names.members(module_, owner, name.text, true);
    if (!hidden.empty() && !hidden[0]->module->is_standard && hidden[0]->has_self) {
      error("private-item", name.span, "`{}` is private to the module `{}`", hidden[0]->full_name(),
            hidden[0]->module->name)
          .label(hidden[0]->span, "declared here")
          .help("write `pub` in front of its declaration");
      return abandon(site);
    }
    std::ranges::copy(analysis_.names.member_names(module_, owner), std::back_inserter(candidates));
  }
  Diagnostic& diagnostic = error("unknown-name", name.span, "`{}` has no method `{}`", *type, name.text);
  suggest(diagnostic, name.text, candidates);
  const bool wraps_it = !type->arguments.empty() && !find_methods(type->arguments[0], name.text).empty();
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
  return abandon(site);
}

Expression* Checker::clone(Expression* receiver, const CallSite& site) {
  if (!site.given.empty()) error("argument-count", site.span, "`clone` takes no arguments");
  use_effect(effect::alloc, site.name_span, "`clone`");
  when_known(receiver->type, [this, span = site.name_span](Type type) {
    if (types_.is_cloneable(type)) return;
    Diagnostic& diagnostic = error("unmet-constraint", span, "`{}` cannot be cloned", *type);
    if (type->has_parameter)
      diagnostic.help("add `where T is Clone` for each type parameter in it");
    else if (type->is(prelude_.sender) || !find_methods(type, "share").empty())
      diagnostic.help("call `share()` first; what that gives can be cloned");
    else
      diagnostic.note("it is, or holds, a resource or a type declared `move` or `linear`");
  });
  return operation(Operator::clone, site.span, receiver->type, {receiver});
}

bool Checker::has_arity(CallSite& site, std::size_t wanted, std::string_view name, const Function* function) {
  if (site.given.size() == wanted) return true;
  const std::size_t receiver = !site.given.empty() && site.given[0].is_receiver ? 1 : 0;
  if (function && function->item->damaged && function->result->has_invalid) return false;
  Diagnostic& diagnostic =
      error("argument-count", site.span, "{} takes {} argument{}, not {}", name, wanted - receiver,
            wanted - receiver == 1 ? "" : "s", site.given.size() - receiver);
  if (function) diagnostic.help(fmt::format("it is declared as `{}`", describe_parameters(*function)));
  return false;
}

Expression* Checker::call_value(Expression* callee, CallSite& site) {
  Type type = settled_type(callee);
  if (!type->is(TypeKind::function)) {
    if (!type->has_invalid) error("type-mismatch", callee->span, "`{}` is not a function", *type);
    return abandon(site);
  }
  if (!has_arity(site, type->modes.size(), "this function", nullptr)) return abandon(site);
  auto* result = make<Call>(site.span, type->result());
  result->arguments.push_back({callee, Mode::borrow});
  for (std::size_t i = 0; i < site.given.size(); ++i) {
    const Parameter parameter{"", {}, type->arguments[i], type->modes[i]};
    result->arguments.push_back({argument(site.given[i], parameter, parameter.type), parameter.mode});
  }
  result->success = type->result();
  result->effects = type->effects();
  return finish_call(result, nullptr, site.name_span);
}

Expression* Checker::call_one_of(const std::vector<Function*>& functions, CallSite& site) {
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
    if (type->has_invalid) return invalid(site.span);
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
  return invalid(site.span);
}

Expression* Checker::call_function(Function& function, CallSite& site) {
  if (!is_available(function, site.name_span)) return abandon(site);
  analysis_.reach(function, function_, site.name_span, site.is_checked);
  if (const std::size_t fixed = function.parameters.size() - 1;
      function.attributes.format && site.given.size() >= fixed) {
    Expression* text = formatted(site.written.last(site.given.size() - fixed), site.span);
    site.given.resize(fixed);
    site.given.push_back({nullptr, text});
  }
  if (site.given.size() != function.parameters.size() &&
      !has_arity(site, function.parameters.size(), fmt::format("`{}`", function.full_name()), &function))
    return abandon(site);

  auto* result = make<Call>(site.span, types_.unit);
  result->function = &function;
  result->type_arguments =
      type_arguments(function.generics, written_arguments(function, site.callee), site.span);
  if (site.hint && function.result->has_parameter) {
    Type hint = site.hint->is(prelude_.result) && (site.is_checked || !function.result->is(prelude_.result))
                    ? site.hint->arguments[0]
                    : site.hint;
    // Only guidance: a result may still be converted to what is wanted.
    if (!hint->is(TypeKind::view) && !hint->is(TypeKind::errors) && hint != types_.unit)
      site.expected_success = hint;
  }
  check_arguments(function, site, *result);
  result->success = types_.substitute(function.result, result->type_arguments);
  result->effects = types_.substitute(function.effects, result->type_arguments);
  validate_instance(function, result->type_arguments, site.span);
  return finish_call(result, &function, site.name_span);
}

Expression* Checker::finish_call(Call* call, const Function* callee, Span name_span) {
  call->effects = unifier_.known(call->effects);
  use_effects({call->effects, name_span, callee, "this call"});
  call->type = call->success;
  if (call->effects->fails()) {
    Type passed_on = types_.passed_on_errors(call->effects);
    raise(passed_on, name_span, "this call");
    if (Type own = types_.without(call->effects->errors(), passed_on); !own->is_empty_set())
      call->type = analysis_.result_type(call->success, own);
  }
  function_.has_errors |= call->type->has_invalid;
  return call;
}

Call* Checker::prelude_call(LibraryItem item, std::vector<Type> type_arguments,
                            std::vector<Argument> arguments, Span span) {
  Function& function = prelude_[item];
  analysis_.reach(function, function_, span);
  auto* call = make<Call>(span, types_.substitute(function.result, type_arguments));
  call->function = &function;
  call->type_arguments = std::move(type_arguments);
  call->arguments = std::move(arguments);
  call->success = call->type;
  call->effects = types_.pure;
  return call;
}

void Checker::validate_instance(const Function& function, std::vector<Type> arguments, Span span) {
  if (arguments.empty()) return;
  auto validate = [this, &function, arguments = std::move(arguments), span]() mutable {
    for (Type& each : arguments) each = unifier_.known(each);
    if (std::ranges::any_of(arguments, [this](Type each) { return each->has_invalid || is_blamed(each); })) {
      function_.has_errors = true;
      return;
    }
    // What the signature makes of a restricted argument says best why it is wrong, so that goes first.
    const auto is_restricted = [this](Type each) {
      return !each->is(TypeKind::effects) && (analysis_.wraps_linear(each) || Types::holds_borrow(each));
    };
    const auto is_valid = [&](Type type) {
      return analysis_.validate(types_.substitute(type, arguments), span, Position::local);
    };
    bool holds =
        std::ranges::none_of(arguments, is_restricted) ||
        (is_valid(function.result) && std::ranges::all_of(function.parameters, is_valid, &Parameter::type));
    for (const Generic& generic : function.generics)
      holds = holds && analysis_.validate_type_argument(arguments[generic.position], function, span) &&
              analysis_.validate_bounds(arguments[generic.position], generic, function.name, span);
    if (holds && is_valid(function.result)) return;
    for (Type each : arguments)
      if (!each->is(TypeKind::effects)) blame(each);
  };
  postponed_.emplace_back(std::move(validate));
}

} // namespace collet::sema
