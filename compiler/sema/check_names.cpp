// Local variables, and what names and dotted paths mean in an expression.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

Meaning of_kind(MeaningKind kind) {
  Meaning meaning;
  meaning.kind = kind;
  return meaning;
}

bool holds_capability(Type type) {
  if (type->declaration && type->declaration->attributes.capability) return true;
  return Types::holds_borrow(type) && std::ranges::any_of(type->arguments, holds_capability);
}

std::string_view capability_called(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> usual = {{{"io", "Io"},
                                                                                   {"fs", "Fs"},
                                                                                   {"net", "Net"},
                                                                                   {"clock", "Clock"},
                                                                                   {"rng", "Rng"},
                                                                                   {"proc", "Process"},
                                                                                   {"process", "Process"}}};
  for (const auto& [variable, type] : usual)
    if (variable == name) return type;
  return {};
}

} // namespace

Variable* Checker::new_variable(syntax::Name name, Type type) {
  auto* variable = analysis_.program.arena.make<Variable>();
  variable->name = name.text;
  variable->span = name.span;
  variable->type = type;
  variable->id = analysis_.program.variable_count++;
  function_.has_errors |= type->has_invalid;
  return variable;
}

void Checker::declare(Variable* variable) {
  std::size_t& latest = latest_locals_[variable->name];
  locals_.push_back({variable, frames_.size() - 1, latest});
  latest = locals_.size();
  if (variable->is_parameter || !holds_capability(unifier_.known(variable->type))) return;
  error("capability-escapes", variable->span, "a capability cannot be bound to another name")
      .help("use the `cap` parameter itself; closures and tasks can capture it");
}

void Checker::forget_names(std::size_t count) {
  for (; locals_.size() > count; locals_.pop_back())
    latest_locals_[locals_.back().variable->name] = locals_.back().shadowed;
}

const Local* Checker::find_local(std::string_view name) const {
  const std::size_t latest = latest_locals_.lookup(name);
  return latest == 0 ? nullptr : &locals_[latest - 1];
}

Expression* Checker::use(Variable* variable, Span span) {
  auto* result = make<VariableUse>(span, variable->type);
  result->variable = variable;
  return result;
}

/// A use of `local` from the frame at `depth`, which captures it if it is an outer frame's.
Expression* Checker::use_local(const Local& local, Span span, std::size_t depth) {
  Variable* variable = local.variable;
  Frame& user = frames_[depth];
  if (local.depth < depth) {
    const auto known = user.captured.find(variable);
    return use(known != user.captured.end() ? known->second
                                            : capture(depth, use_local(local, span, depth - 1), *variable),
               span);
  }
  if (variable->is_awaited) {
    use_effects({types_.effects(effect::suspend, types_.no_errors), span, nullptr, "waiting for this task"},
                &user);
    const auto outermost = std::ranges::find_if(user.enclosures, [&](const Enclosure& each) {
      return each.kind == EnclosureKind::defer && each.first_variable > variable->id;
    });
    if (outermost != user.enclosures.end()) outermost->defer->awaited.push_back(use(variable, span));
  }
  return use(variable, span);
}

Meaning Checker::meaning_of(const Symbol& symbol) {
  Meaning meaning = of_kind(MeaningKind::invalid);
  if (symbol.module) meaning.kind = MeaningKind::module;
  if (symbol.type) meaning.kind = MeaningKind::type;
  if (!symbol.functions.empty()) meaning.kind = MeaningKind::functions;
  meaning.module = symbol.module;
  meaning.declaration = symbol.type;
  meaning.functions = symbol.functions;
  return meaning;
}

/// The variant or error called `name` that `type` has, if any.
Meaning Checker::case_by_type(std::string_view name, Type type) {
  Meaning meaning;
  const auto found = [&](Type owner, MeaningKind kind) {
    meaning.kind = kind;
    meaning.declaration = &analysis_.program.declarations[owner->declaration->id];
    meaning.arguments = owner->arguments;
    return meaning;
  };
  if (!type) return meaning;
  if (type->is(TypeKind::errors)) {
    if (Type member = types_.find_member(type, name)) return found(member, MeaningKind::type);
  } else if (type->declaration && type->declaration->form == TypeForm::choice && !type->is(prelude_.result)) {
    if (const std::optional<std::uint32_t> variant = type->declaration->find_variant(name)) {
      meaning.variant = *variant;
      return found(type, MeaningKind::variant);
    }
  }
  return meaning;
}

Meaning Checker::case_by_name(syntax::Name name, std::span<const Case> cases) {
  if (cases.size() > 1) {
    Diagnostic& diagnostic =
        error("ambiguous-name", name.span, "`{}` is a case of more than one type", name.text);
    for (const Case& each : cases.first(2))
      diagnostic.label(each.declaration->variants[each.variant].span,
                       fmt::format("a case of `{}`", each.declaration->item->name.text));
    diagnostic.help(fmt::format("say which: `{}.{}`", cases[0].declaration->item->name.text, name.text));
    return of_kind(MeaningKind::invalid);
  }
  Meaning meaning =
      of_kind(cases[0].declaration->form == TypeForm::choice ? MeaningKind::variant : MeaningKind::type);
  meaning.declaration = cases[0].declaration;
  meaning.variant = cases[0].variant;
  return meaning;
}

/// Leaves it to the caller to report a name that means nothing: that is a `value` without a local.
Meaning Checker::meaning_of(syntax::Name name, Type hint) {
  const Names& names = analysis_.names;
  // `null` is read as `None`, which a union of the program may have too.
  if (hint && hint->is(TypeKind::pointer) && name.text == "None")
    hint = types_.named(prelude_.maybe, {types_.unit});
  if (Meaning expected = case_by_type(name.text, hint); expected.kind != MeaningKind::value) return expected;
  Meaning built_in = of_kind(MeaningKind::type);
  if (const Generic* generic = function_.generics.find(name.text)) {
    built_in.type = types_.parameter(generic);
    return built_in;
  }
  if (const Symbol* symbol = names.find_own(module_, name.text)) return meaning_of(*symbol);
  if (const auto cases = names.cases(module_, name.text, false); !cases.empty())
    return case_by_name(name, cases);
  if (const Symbol* symbol = names.find_in_prelude(module_, name.text)) return meaning_of(*symbol);
  if (const auto cases = names.cases(module_, name.text, true); !cases.empty())
    return case_by_name(name, cases);
  built_in.type = analysis_.built_in_type(name.text);
  built_in.built_in = name.text;
  if (built_in.type || name.text == "View" || name.text == "Array") return built_in;
  return of_kind(name.text == "drop" ? MeaningKind::drop : MeaningKind::value);
}

Meaning Checker::member_of(Meaning base, syntax::Name name) {
  if (base.kind == MeaningKind::module) {
    const Symbol* symbol = analysis_.names.find_exported(module_, *base.module, name);
    return symbol ? meaning_of(*symbol) : of_kind(MeaningKind::invalid);
  }
  // A variant called `Vec` or `String` has no `new`, so it does not hide that of the prelude's type.
  if (base.kind == MeaningKind::variant) {
    const Symbol* twin =
        analysis_.names.find_in_prelude(module_, base.declaration->variants[base.variant].name);
    const std::vector<Function*> found = twin && twin->type
                                             ? analysis_.names.members(module_, {twin->type, ""}, name.text)
                                             : std::vector<Function*>{};
    if (!found.empty() && !found[0]->has_self &&
        analysis_.names.members(module_, {base.declaration, ""}, name.text).empty()) {
      base.kind = MeaningKind::type;
      base.declaration = twin->type;
    }
  }
  if (base.kind != MeaningKind::type)
    return of_kind(base.kind == MeaningKind::invalid ? base.kind : MeaningKind::value);

  std::vector<Owner> owners{{base.declaration, base.built_in}};
  TypeDeclaration* declaration = base.declaration;
  const std::string_view owner_name = declaration ? declaration->name : base.built_in;
  if (declaration && declaration->form == TypeForm::alias) {
    base.type =
        analysis_.instantiate(*declaration, type_arguments(declaration->generics, base.arguments, name.span));
    if (base.type->has_invalid) return of_kind(MeaningKind::invalid);
    if (Meaning found = case_by_type(name.text, base.type); found.kind != MeaningKind::value) return found;
    base.declaration =
        base.type->declaration ? &analysis_.program.declarations[base.type->declaration->id] : nullptr;
    base.arguments = base.declaration ? base.type->arguments : std::vector<Type>{};
  } else if (declaration && declaration->form == TypeForm::choice) {
    if (const std::optional<std::uint32_t> variant = declaration->find_variant(name.text);
        variant && declaration != prelude_.result) {
      base.kind = MeaningKind::variant;
      base.variant = *variant;
      return base;
    }
  }
  if (base.type) std::ranges::copy(analysis_.owners_of(base.type), std::back_inserter(owners));
  for (const Owner& owner : owners) {
    base.functions = analysis_.names.members(module_, owner, name.text);
    base.kind = MeaningKind::functions;
    base.has_owner_arguments = true;
    if (!base.functions.empty()) return base;
  }
  std::vector<std::string_view> candidates;
  for (const Owner& owner : owners)
    std::ranges::copy(analysis_.names.member_names(module_, owner), std::back_inserter(candidates));
  if (declaration && !analysis_.diagnostics.is_flooded())
    for (const Variant& variant : declaration->variants) candidates.push_back(variant.name);
  if (!analysis_.names.is_damaged(module_))
    suggest(error("unknown-name", name.span, "`{}` has no variant, function or constant called `{}`",
                  owner_name.empty() ? to_string(base.type) : std::string(owner_name), name.text),
            name.text, candidates);
  return of_kind(MeaningKind::invalid);
}

Meaning Checker::meaning_of(const syntax::Member& path) {
  if (is_context(*path.base) || field_paths_.contains(&path)) return {};
  Meaning base = meaning_of(*path.base, nullptr);
  if (base.kind != MeaningKind::value) return member_of(std::move(base), path.name);
  // Each link of a chain asks this again of the links before it.
  if (path.base->kind == syntax::Kind::member) field_paths_.insert(&path);
  return base;
}

Meaning Checker::meaning_of(Written& written, Type hint) {
  if (const auto* name = written.get<syntax::NameUse>()) {
    if (find_local(name->name.text)) return {};
    Meaning meaning = meaning_of(name->name, hint);
    if (meaning.kind != MeaningKind::value) return meaning;
    report_unknown(name->name);
    return of_kind(MeaningKind::invalid);
  }
  if (const auto* member = written.get<syntax::Member>()) return meaning_of(*member);
  const auto* instantiation = written.get<syntax::Instantiation>();
  if (!instantiation) return {};
  Meaning meaning = meaning_of(*instantiation->base, nullptr);
  if (meaning.kind == MeaningKind::value || meaning.kind == MeaningKind::invalid) return meaning;
  meaning.has_owner_arguments &= !meaning.arguments.empty();
  for (const syntax::Type* argument : instantiation->arguments)
    meaning.arguments.push_back(resolve(*argument));
  return meaning;
}

void Checker::report_unknown(syntax::Name name) {
  if (analysis_.names.is_damaged(module_)) return;
  Diagnostic& diagnostic = error("unknown-name", name.span, "there is nothing called `{}` here", name.text);
  std::vector<std::string_view> candidates = analysis_.names.visible_names(module_);
  if (!analysis_.diagnostics.is_flooded())
    for (const Local& local : locals_) candidates.push_back(local.variable->name);
  suggest(diagnostic, name.text, candidates);
  if (const std::string_view type = capability_called(name.text); !type.empty())
    diagnostic.help(
        fmt::format("add the parameter `cap {}: {}`, and pass it down from `main`", name.text, type));
  if (name.text == "math" || name.text == "text" || name.text == "json" || name.text == "http" ||
      name.text == "mem")
    diagnostic.help(fmt::format("write `import std.{}` at the top of the file", name.text));
  if (name.text == "self")
    diagnostic.help("a method names `self` as its first parameter: `function Type.name(borrow self)`");
}

std::vector<Type> Checker::type_arguments(const Generics& generics, const std::vector<Type>& given,
                                          Span span) {
  std::vector<Type> arguments;
  std::size_t used = 0;
  for (const Generic& generic : generics) {
    if (generic.is_effect)
      arguments.push_back(types_.pure);
    else if (used < given.size() && given[used++])
      arguments.push_back(given[used - 1]);
    // A set of errors that nothing decides is empty.
    else
      arguments.push_back(unifier_.unknown((generic.bounds & bound::error) != 0 ? Span{} : span));
  }
  if (used < given.size())
    error("argument-count", span, "this takes {} type argument{}, not {}", used, used == 1 ? "" : "s",
          given.size());
  return arguments;
}

Expression* Checker::constant_use(Function& constant, Span span) {
  analysis_.reach(constant, function_, span);
  Operation* result = operation(constant.kind == FunctionKind::context ? Operator::context : Operator::global,
                                span, constant.result, {});
  result->function = &constant;
  return result;
}

Expression* Checker::named_value(Written& written, const Target& target) {
  const Meaning meaning = meaning_of(written, target.type);
  switch (meaning.kind) {
  case MeaningKind::value: break;
  case MeaningKind::invalid: return invalid(written.span);
  case MeaningKind::functions:
    if (meaning.functions[0]->kind == FunctionKind::constant)
      return constant_use(*meaning.functions[0], written.span);
    return function_value(*meaning.functions[0], meaning, written.span, target.type);
  case MeaningKind::type:
    if (meaning.type == types_.unit) return make<Literal>(written.span, types_.unit);
    if (!meaning.declaration ||
        (meaning.declaration->form != TypeForm::error && meaning.declaration->form != TypeForm::event)) {
      error("type-mismatch", written.span, "expected a value, found a type")
          .help("make a record as `Name { field: value }`");
      return invalid(written.span);
    }
    [[fallthrough]];
  case MeaningKind::variant:
    return construct(constructed_type(meaning, target.type, written.span), meaning.variant, {}, written.span);
  default:
    error("type-mismatch", written.span, "expected a value, found {}",
          meaning.module ? "a module" : "`drop`, which can only be called");
    return invalid(written.span);
  }
  if (const auto* name = written.get<syntax::NameUse>())
    return use_local(*find_local(name->name.text), written.span, frames_.size() - 1);
  const auto* member = written.get<syntax::Member>();
  if (!member) {
    error("type-mismatch", written.span, "only functions and types take type arguments");
    return invalid(written.span);
  }
  if (!is_context(*member->base)) return field(infer(*member->base), member->name);
  Function* variable = context_variable(member->name);
  use_effect(effect::context, written.span, "reading a context variable");
  return variable ? constant_use(*variable, written.span) : invalid(written.span);
}

} // namespace collet::sema
