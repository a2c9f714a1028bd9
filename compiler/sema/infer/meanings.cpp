#include "sema/infer/meanings.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

Meaning of_kind(MeaningKind kind) {
  Meaning meaning;
  meaning.kind = kind;
  return meaning;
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

Meaning Meanings::meaning_of(const Symbol& symbol, Span span) {
  if (symbol.type) note_use(program_, span, *symbol.type);
  Meaning meaning = of_kind(MeaningKind::invalid);
  if (symbol.module) meaning.kind = MeaningKind::module;
  if (symbol.type) meaning.kind = MeaningKind::type;
  if (!symbol.functions.empty()) meaning.kind = MeaningKind::functions;
  meaning.module = symbol.module;
  meaning.declaration = symbol.type;
  meaning.functions = symbol.functions;
  return meaning;
}

Meaning Meanings::meaning_of(syntax::Name name, Type hint) {
  const Names& names = names_;
  // `null` is read as `None`, which a union of the program may have too.
  if (hint && hint->is(TypeKind::pointer) && name.text == "None")
    hint = types_.named(prelude_.maybe, {types_.unit});
  if (Meaning expected = case_by_type(name.text, hint); expected.kind != MeaningKind::value)
    return noted(expected, name.span);
  Meaning built_in = of_kind(MeaningKind::type);
  if (const Generic* generic = function_.generics.find(name.text)) {
    program_.occurrences.add(name.span, SymbolKind::type_parameter, generic->span);
    built_in.type = types_.parameter(generic);
    return built_in;
  }
  if (const Symbol* symbol = names.find_own(module_, name.text)) return meaning_of(*symbol, name.span);
  if (const auto cases = names.cases(module_, name.text, false); !cases.empty())
    return case_by_name(name, cases);
  if (const Symbol* symbol = names.find_in_prelude(module_, name.text)) return meaning_of(*symbol, name.span);
  if (const auto cases = names.cases(module_, name.text, true); !cases.empty())
    return case_by_name(name, cases);
  built_in.type = resolver_.built_in_type(name.text);
  built_in.built_in = name.text;
  if (built_in.type || name.text == "View" || name.text == "Array") return built_in;
  return of_kind(name.text == "drop" ? MeaningKind::drop : MeaningKind::value);
}

Meaning Meanings::meaning_of(const syntax::Member& path) {
  if (is_context(*path.base) || field_paths_.contains(&path)) return {};
  Meaning base = meaning_of(*path.base, nullptr);
  if (base.kind != MeaningKind::value) return member_of(std::move(base), path.name);
  // Each link of a chain asks this again of the links before it.
  if (path.base->kind == syntax::Kind::member) field_paths_.insert(&path);
  return base;
}

Meaning Meanings::meaning_of(Written& written, Type hint) {
  if (const auto* name = written.get<syntax::NameUse>()) {
    if (locals_.find(name->name.text)) return {};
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

Meaning Meanings::meaning_of(const syntax::Path& path, Type hint) {
  Meaning meaning = meaning_of(path[0], path.size() == 1 ? hint : nullptr);
  if (meaning.kind == MeaningKind::value) {
    if (!hint->has_invalid) report_unknown_case(path[0], hint);
    meaning.kind = MeaningKind::invalid;
  }
  for (std::size_t i = 1; i < path.size(); ++i) meaning = member_of(std::move(meaning), path[i]);
  return meaning;
}

Meaning Meanings::member_of(Meaning base, syntax::Name name) {
  if (base.kind == MeaningKind::module) {
    const Symbol* symbol = names_.find_exported(module_, *base.module, name);
    return symbol ? meaning_of(*symbol, name.span) : of_kind(MeaningKind::invalid);
  }
  // A variant called `Vec` or `String` has no `new`, so it does not hide that of the prelude's type.
  if (base.kind == MeaningKind::variant) {
    const Symbol* twin = names_.find_in_prelude(module_, base.declaration->variants[base.variant].name);
    const std::vector<Function*> found =
        twin && twin->type ? names_.members(module_, {twin->type, ""}, name.text) : std::vector<Function*>{};
    if (!found.empty() && !found[0]->has_self &&
        names_.members(module_, {base.declaration, ""}, name.text).empty()) {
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
        resolver_.instantiate(*declaration, type_arguments(declaration->generics, base.arguments, name.span));
    if (base.type->has_invalid) return of_kind(MeaningKind::invalid);
    if (Meaning found = case_by_type(name.text, base.type); found.kind != MeaningKind::value)
      return noted(found, name.span);
    base.declaration = base.type->declaration ? &program_.declarations[base.type->declaration->id] : nullptr;
    base.arguments = base.declaration ? base.type->arguments : std::vector<Type>{};
  } else if (declaration && declaration->form == TypeForm::choice) {
    if (const std::optional<std::uint32_t> variant = declaration->find_variant(name.text);
        variant && declaration != prelude_.result) {
      base.kind = MeaningKind::variant;
      base.variant = *variant;
      return noted(base, name.span);
    }
  }
  if (base.type) std::ranges::copy(owners_of(base.type, prelude_), std::back_inserter(owners));
  for (const Owner& owner : owners) {
    base.functions = names_.members(module_, owner, name.text);
    base.kind = MeaningKind::functions;
    base.has_owner_arguments = true;
    if (!base.functions.empty()) return base;
  }
  std::vector<std::string_view> candidates;
  for (const Owner& owner : owners)
    std::ranges::copy(names_.member_names(module_, owner), std::back_inserter(candidates));
  if (declaration && !diagnostics.is_flooded())
    for (const Variant& variant : declaration->variants) candidates.push_back(variant.name);
  if (!names_.is_damaged(module_))
    suggest(error("unknown-name", name.span, "`{}` has no variant, function or constant called `{}`",
                  owner_name.empty() ? to_string(base.type) : std::string(owner_name), name.text),
            name.text, candidates);
  return of_kind(MeaningKind::invalid);
}

Meaning Meanings::case_by_type(std::string_view name, Type type) {
  Meaning meaning;
  const auto found = [&](Type owner, MeaningKind kind) {
    meaning.kind = kind;
    meaning.declaration = &program_.declarations[owner->declaration->id];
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

Meaning Meanings::case_by_name(syntax::Name name, std::span<const Case> cases) {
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
  return noted(meaning, name.span);
}

/// Notes in the index that the name at `span` stands for this variant or error.
Meaning Meanings::noted(Meaning found, Span span) {
  if (found.kind == MeaningKind::variant)
    program_.occurrences.add(span, SymbolKind::variant, found.declaration->variants[found.variant].span);
  else
    note_use(program_, span, *found.declaration);
  return found;
}

void Meanings::report_unknown(syntax::Name name) {
  if (names_.is_damaged(module_)) return;
  Diagnostic& diagnostic = error("unknown-name", name.span, "there is nothing called `{}` here", name.text);
  std::vector<std::string_view> candidates = names_.visible_names(module_);
  if (!diagnostics.is_flooded())
    for (const Local& local : locals_.all()) candidates.push_back(local.variable->name);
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

void Meanings::report_unknown_case(syntax::Name name, Type type) {
  if (diagnostics.is_flooded()) return report_unknown(name);
  std::vector<std::string_view> cases;
  if (type->declaration && type->declaration->form == TypeForm::choice && !type->is(prelude_.result))
    for (const Variant& variant : type->declaration->variants) cases.push_back(variant.name);
  if (type->is(TypeKind::errors))
    for (Type member : type->arguments)
      if (member->declaration) cases.push_back(member->declaration->spelling());
  if (cases.empty()) return report_unknown(name);
  Diagnostic& diagnostic = error("unknown-name", name.span, "`{}` has no case `{}`", *type, name.text);
  constexpr std::size_t most_listed = 8;
  if (cases.size() <= most_listed)
    diagnostic.help(fmt::format("its cases are `{}`", fmt::join(cases, "`, `")));
  suggest(diagnostic, name.text, cases);
}

bool Meanings::is_context(Written& base) const {
  const auto* name = base.get<syntax::NameUse>();
  return name && name->name.text == "context" && !locals_.find("context") &&
         !names_.find_own(module_, "context");
}

Function* Meanings::context_variable(syntax::Name name) {
  Function* variable = names_.context_variable(module_, name.text);
  if (!variable && !names_.is_damaged(module_))
    error("unknown-name", name.span, "there is no context variable `{}`", name.text)
        .help(fmt::format("declare it at the top level: `context {}: String = \"\"`", name.text));
  if (variable) note_use(program_, name.span, *variable);
  return variable;
}

std::vector<Type> Meanings::type_arguments(const Generics& generics, const std::vector<Type>& given,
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

Type Meanings::constructed_type(const Meaning& meaning, Type hint, Span span) {
  TypeDeclaration& declaration = *meaning.declaration;
  const bool follows_hint = meaning.arguments.empty() && hint && hint->is(&declaration);
  return follows_hint ? hint
                      : resolver_.instantiate(declaration,
                                              type_arguments(declaration.generics, meaning.arguments, span));
}

std::vector<Function*> Meanings::find_methods(Type type, std::string_view name) {
  for (const Owner& owner : owners_of(type, prelude_)) {
    std::vector<Function*> found = names_.members(module_, owner, name);
    std::erase_if(found, [](const Function* each) { return !each->has_self; });
    if (!found.empty()) return found;
  }
  return {};
}

} // namespace collet::sema
