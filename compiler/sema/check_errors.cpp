// Where effects and errors go: `check`, `ok`, `err`, `ensure` and `map_error`.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool contains(const std::vector<Type>& types, Type type) {
  return std::ranges::find(types, type) != types.end();
}

} // namespace

Propagation Analysis::propagation_of(Type errors) {
  if (const auto known = propagations_.find(errors); known != propagations_.end()) return known->second;
  Propagation result;
  std::vector<Type> raised;
  for (Type member : members(errors)) {
    const TypeDeclaration* declaration = member->declaration;
    if (declaration && declaration->plain_twin) {
      declaration = declaration->plain_twin;
      member = types.named(declaration);
      result.needs_conversion = true;
    }
    result.may_be_cancelled |= declaration == prelude.cancelled;
    if (declaration == prelude.cancelled || declaration == prelude.panicked)
      result.needs_conversion = true;
    else
      raised.push_back(member);
  }
  result.raised = result.needs_conversion ? types.errors(raised) : types.errors({errors});
  return propagations_[errors] = result;
}

void Checker::use_effects(const EffectUse& use, Frame* user) {
  if (!user) user = &frame();
  if (use.effects->mask == 0 && use.effects->open().empty()) return;
  analysis_.effects.add_use(user->node, use);
  Type declared = user->declared ? user->declared : user == &frames_.front() ? function_.effects : nullptr;
  for (Type open : use.effects->open()) {
    if (!open->is(TypeKind::parameter) || contains(user->open, open)) continue;
    user->open.push_back(open);
    if (declared && std::ranges::find(declared->open(), open) == declared->open().end())
      error("effect-undeclared", use.span, "this has the effects `{}`, which the function does not declare",
            *open)
          .help(fmt::format("add `...{}` to its `effects`", *open));
  }
}

void Checker::use_effect(EffectMask mask, Span span, std::string_view what) {
  use_effects({types_.effects(mask, types_.no_errors), span, nullptr, what});
}

void Checker::forbid_suspending(Type effects, Span span, const std::string& subject) {
  if (const auto open = std::ranges::find_if(effects->open(), is_effect_parameter);
      open != effects->open().end())
    error("effect-undeclared", span, "{} may not suspend, and the effects `{}` might", subject, **open)
        .help("give the function parameter a fixed list of effects, without `suspend`");
  Type node = analysis_.effects.new_node();
  analysis_.effects.add_use(node, {effects, span, nullptr, "this"});
  analysis_.effects.add_limit(
      {node, effect::all & ~effect::suspend, LimitKind::no_suspend, span, subject, false, &function_});
}

/// The errors that the innermost body may raise; only a hint if it infers them.
Type Checker::declared_errors() {
  const Frame& current = frame();
  if (current.infers_errors) return current.error_hint;
  if (current.declared) return current.declared->errors();
  if (!analysis_.decide_default_errors(function_, true))
    error("cannot-infer", function_.span, "`{}` calls itself before it is known to raise errors",
          function_.name)
        .help("name its errors: write `error Domain` after its result type");
  return function_.effects->errors();
}

bool Checker::may_fail() {
  if (frame().infers_errors || (frames_.size() == 1 && analysis_.awaits_default_errors(function_)))
    return true;
  return !has_only_effect_parameters(declared_errors());
}

void Checker::raise(Type errors, Span span, std::string_view what, bool can_be_caught) {
  errors = unifier_.known(errors);
  if (errors->is_empty_set() || errors->has_invalid) return;
  const bool is_passed_on = has_only_effect_parameters(errors);
  LazyDeque<Enclosure>& enclosures = frame().enclosures;
  for (auto each = enclosures.rbegin(); each != enclosures.rend(); ++each) {
    if (each->catches && can_be_caught) return each->caught.push_back(errors);
    if (each->kind != EnclosureKind::defer) continue;
    if (!is_passed_on) return report_defer_exit(span, fmt::format("an error from {}", what), *each);
    can_be_caught = false;
  }
  if (frame().infers_errors) return frame().raised.push_back(errors);
  // An effect parameter that the body uses and does not declare was reported as an effect.
  Type effects = frame().declared ? frame().declared : function_.effects;
  const auto is_reported = [&](Type member) {
    return contains(frame().open, member) && !effects->passes_on(member);
  };
  const auto is_settled = [&](Type member) {
    return has_member(effects->errors(), member) || is_reported(member);
  };
  if (is_passed_on && std::ranges::all_of(members(errors), is_settled)) return;
  Type declared = declared_errors();
  if (declared->has_invalid || unifier_.fits(errors, declared, span)) return;
  std::vector<Type> missing;
  for (Type member : members(errors))
    if (!has_member(declared, member) && !is_reported(member)) missing.push_back(member);
  if (!missing.empty()) report_undeclared(missing, span, what);
}

void Checker::report_undeclared(const std::vector<Type>& missing, Span span, std::string_view what) {
  Type errors = types_.errors(missing);
  const bool is_root = frames_.size() == 1;
  Diagnostic& diagnostic =
      error("error-undeclared", span, "{} may fail with `{}`, which {} does not declare", what, *errors,
            is_root ? fmt::format("`{}`", function_.full_name()) : "the closure");
  if (is_root) diagnostic.label(function_.span, "declared here");
  // A domain with exactly these errors is shorter to write, and goes on fitting when the domain grows.
  std::string name = to_string(errors);
  if (missing.size() > 1 && !analysis_.diagnostics.is_flooded())
    for (const TypeDeclaration& declaration : analysis_.program.declarations)
      if (declaration.aliased == errors && analysis_.names.find(module_, declaration.name))
        name = declaration.name;
  Type own = types_.errors({declared_errors()});
  if (is_root && function_.kind != FunctionKind::function)
    diagnostic.help("a constant cannot fail: compute the value in `main`");
  else if (frame().body->result->is(prelude_.result))
    diagnostic.help(fmt::format("a function that uses `check` is declared `-> {} error {}`",
                                *frame().body->result->arguments[0], name));
  else if (own->is_empty_set())
    diagnostic.help(fmt::format(
        "write `error {0}` after the result type, or `fail<{0}>` in `effects`; or handle it with `match`",
        name));
  else
    diagnostic.help(
        fmt::format("add `{}` to its errors, convert it with `map_error`, or handle it with `match`", name));
}

Expression* Checker::checked_operand(const syntax::Check& written, Type hint) {
  Type wanted = hint ? analysis_.result_type(hint, unifier_.unknown({})) : nullptr;
  if (const auto* operand = written.operand->get<syntax::Call>()) return call(*operand, wanted, true);
  return infer(*written.operand, wanted);
}

Expression* Checker::check_result(const syntax::Check& written, Type hint) {
  return propagate(checked_operand(written, hint), &written, written.span);
}

Expression* Checker::unwrap(Expression* operand, const syntax::Check* written, Span span, Type& errors) {
  errors = types_.no_errors;
  std::vector<NamedValue> frames;
  if (written)
    for (const syntax::Field& each : written->frames)
      frames.push_back({each.name.text, formatted({&each.value, 1}, each.value->span)});
  Type type = settled_type(operand);
  if (type->has_invalid) return invalid(span);
  if (!type->is(prelude_.result)) {
    const auto* call = operand->get<Call>();
    if (!call || type->is(prelude_.maybe)) {
      error("type-mismatch", operand->span, "`check` needs a `Result`, but this is `{}`", *type)
          .help(type->is(prelude_.maybe) ? "for a `Maybe`, write `const Some { value } = … else { … }`"
                                         : "remove `check`");
      return invalid(span);
    }
    if (!call->effects->fails() &&
        !(call->function && !call->function->effects->open().empty() && call->function->module->is_standard))
      analysis_.diagnostics.warning("needless-check", span, "this call cannot fail").help("remove `check`");
    return operand;
  }
  if (Type failure = type->arguments[1]; !is_open(failure) && !analysis_.satisfies(failure, bound::error)) {
    error("type-mismatch", operand->span, "`check` passes on errors, and `{}` is not one", *failure)
        .help(failure->is(TypeKind::parameter) ? fmt::format("declare `fail<{}>`", *failure)
                                               : "convert it with `map_error`, or `match` on it");
    return invalid(span);
  }
  auto* result = make<Check>(span, type->arguments[0]);
  result->operand = operand;
  result->frames = std::move(frames);
  const Propagation propagation = analysis_.propagation_of(type->arguments[1]);
  if (propagation.may_be_cancelled) use_effect(effect::suspend, span, "`check` on a possible `Cancelled`");
  result->needs_conversion = propagation.needs_conversion;
  errors = propagation.raised;
  return result;
}

Expression* Checker::propagate(Expression* operand, const syntax::Check* written, Span span) {
  Type errors = nullptr;
  Expression* value = unwrap(operand, written, span, errors);
  auto* result = value->get<Check>();
  if (!result || value == operand) return value;
  const LazyDeque<Enclosure>& enclosures = frame().enclosures;
  const auto is_stopped = [](const Enclosure& each) {
    return each.catches || each.kind == EnclosureKind::defer;
  };
  const auto stop = std::find_if(enclosures.rbegin(), enclosures.rend(), is_stopped);
  if (stop != enclosures.rend() && !stop->catches) {
    report_defer_exit(span, "`check`", *stop);
    return value;
  }
  raise(errors, span, "this");
  if (result->needs_conversion && stop == enclosures.rend() && !frame().infers_errors) {
    Type declared = frame().declared ? frame().declared : function_.effects;
    result->declares_cancelled = has_member(declared->errors(), types_.named(prelude_.cancelled));
  }
  return value;
}

Expression* Checker::fail(const syntax::Outcome& written) {
  auto* result = make<Fail>(written.span, types_.never);
  result->error = infer(*written.value, declared_errors());
  Type type = settled_type(result->error);
  if (const Enclosure* defer = innermost({EnclosureKind::defer}))
    report_defer_exit(written.span, "`err`", *defer);
  else if (analysis_.satisfies(type, bound::error))
    raise(type, result->error->span, "this", false);
  else
    error("type-mismatch", result->error->span, "expected an error, found `{}`", *type)
        .help(
            "declare one, as in `error Invalid { message: String }`, and write `err Invalid { message: … }`");
  return result;
}

Expression* Checker::outcome(const syntax::Outcome& written, const Target& target) {
  const bool wants_result = target.type && target.type->is(prelude_.result);
  if (target.returns && (!wants_result || (!frame().infers_errors && may_fail()))) {
    if (!written.is_ok) return fail(written);
    if (frames_.size() == 1 && analysis_.awaits_default_errors(function_)) declared_errors();
    return written.value ? produce(*written.value, target) : make<Literal>(written.span, types_.unit);
  }
  const std::uint32_t variant = written.is_ok ? ok_variant : err_variant;
  std::array<Type, 2> parts{};
  if (wants_result) parts = {target.type->arguments[0], target.type->arguments[1]};
  Expression* value =
      written.value ? infer(*written.value, parts[variant]) : make<Literal>(written.span, types_.unit);
  // Where the type is only a hint, an error outside it widens the whole.
  if (parts[variant] && (written.is_ok || target.is_firm)) value = coerce(value, parts[variant]);
  parts[variant] = value->type;
  if (!parts[1 - variant]) parts[1 - variant] = unifier_.unknown(written.is_ok ? Span{} : written.span);
  if (!written.is_ok) unifier_.default_to_unit(parts[ok_variant]);
  Operation* result =
      operation(Operator::aggregate, written.span, analysis_.result_type(parts[0], parts[1]), {value});
  result->variant = variant;
  return result;
}

Expression* Checker::ensure(const syntax::Ensure& written) {
  auto* result = make<Conditional>(written.span, types_.unit);
  Expression* condition = check(*written.condition, types_.boolean);
  result->condition = operation(Operator::logical_not, condition->span, types_.boolean, {condition});
  syntax::Jump exit;
  exit.span = written.failure->span;
  exit.value = written.failure;
  result->then = return_from(exit, {});
  return result;
}

/// The frames are read first, since the mapping may consume the old error.
Expression* Checker::with_frames_of(Variable* old, Expression* mapping) {
  const auto may_have_frames = [this](Type written) {
    Type type = unifier_.known(written);
    return (type->is(TypeKind::errors) && !type->is_empty_set()) || type->is(TypeKind::parameter);
  };
  if (!may_have_frames(old->type) || !may_have_frames(mapping->type)) return mapping;
  const Span span = mapping->span;
  Binding* trail = bind_temporary(
      prelude_call(LibraryItem::error_trail, {old->type}, {{use(old, span), Mode::borrow}}, span));
  Call* joined = prelude_call(LibraryItem::with_error_trail, {mapping->type},
                              {{mapping}, {use(trail->pattern->variable, span)}}, span);
  return sequence({trail}, joined, span);
}

/// `match move operand { ok value -> ok value; err name -> err mapping }`
Expression* Checker::map_error(const syntax::MapError& written, Type hint) {
  auto* result = make<Match>(written.span, types_.unit);
  result->subject = infer(*written.operand);
  result->consumes = true;
  Type type = settled_type(result->subject);
  if (!type->is(prelude_.result)) {
    if (!type->has_invalid)
      error("type-mismatch", result->subject->span, "`map_error` needs a `Result`, but this is `{}`", *type);
    return invalid(written.span);
  }
  PatternContext context;
  const std::array parts = {binding_pattern({"", written.span}, type->arguments[0], context),
                            binding_pattern(written.name, type->arguments[1], context)};
  const std::size_t outer_names = locals_.size();
  declare(parts[err_variant]->variable);
  Type expected =
      hint && hint->is(prelude_.result) && !is_open(hint->arguments[1]) ? hint->arguments[1] : nullptr;
  if (!expected && !analysis_.awaits_default_errors(function_)) expected = declared_errors();
  const std::array values = {use(parts[ok_variant]->variable, written.span),
                             with_frames_of(parts[err_variant]->variable, infer(*written.mapping, expected))};
  forget_names(outer_names);
  result->type = analysis_.result_type(type->arguments[0], values[err_variant]->type);
  for (std::uint32_t variant = 0; variant < parts.size(); ++variant) {
    Pattern* tested = new_pattern(PatternKind::variant, written.span, type);
    tested->variant = variant;
    tested->parts = {parts[variant]};
    Operation* rebuilt =
        operation(Operator::aggregate, values[variant]->span, result->type, {values[variant]});
    rebuilt->variant = variant;
    result->arms.push_back({tested, nullptr, rebuilt});
  }
  return result;
}

} // namespace collet::sema
