// From types as they are written to types.

#include "base/limits.hpp"
#include "sema/analysis.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

constexpr std::array<std::string_view, 17> built_in_names = {"i8",   "i16",  "i32",   "i64",   "u8",  "u16",
                                                             "u32",  "u64",  "usize", "f32",   "f64", "Bool",
                                                             "Char", "Unit", "Never", "Array", "View"};

/// What programmers bring along from other languages.
constexpr std::array<std::pair<std::string_view, std::string_view>, 12> foreign_names = {
    {{"int", "i32"},
     {"long", "i64"},
     {"size_t", "usize"},
     {"float", "f32"},
     {"double", "f64"},
     {"void", "Unit"},
     {"str", "String"},
     {"Option", "Maybe"},
     {"HashMap", "Map"},
     {"List", "Vec"},
     {"vector", "Vec"},
     {"Bytes", "View<u8>"}}};

Generic* find_generic(const TypeContext& context, std::string_view name) {
  return context.generics ? context.generics->find(name) : nullptr;
}

} // namespace

Type Analysis::built_in_type(std::string_view name) const {
  const auto position =
      static_cast<std::size_t>(std::ranges::find(built_in_names, name) - built_in_names.begin());
  constexpr std::size_t scalars = static_cast<std::size_t>(Scalar::f64) + 1;
  if (position < scalars) return types.scalar(static_cast<Scalar>(position));
  const std::array others = {types.boolean, types.character, types.unit, types.never};
  return position - scalars < others.size() ? others[position - scalars] : nullptr;
}

Type Analysis::resolve_type(const syntax::Type& written, const TypeContext& context) {
  switch (written.kind) {
  case syntax::TypeKind::invalid: break;
  case syntax::TypeKind::named: return resolve_named(written, context);
  case syntax::TypeKind::maybe:
    return types.named(prelude.maybe, {resolve_type(*written.arguments[0], context)});
  case syntax::TypeKind::function: return resolve_function(written, context);
  case syntax::TypeKind::record: return resolve_record(written, context);
  case syntax::TypeKind::errors: return resolve_errors(written.arguments, context);
  case syntax::TypeKind::pointer:
    return types.pointer(resolve_type(*written.arguments[0], context), written.arguments[0]->is_mutable);
  case syntax::TypeKind::tuple: {
    if (written.arguments.size() > limits::tuple_items) {
      error("limit-exceeded", written.span, "a tuple has at most {} items", limits::tuple_items)
          .help("use a record");
      break;
    }
    std::vector<Type> items;
    for (const syntax::Type* item : written.arguments) items.push_back(resolve_type(*item, context));
    return items.size() == 1 ? items[0] : types.tuple(std::move(items));
  }
  case syntax::TypeKind::length:
    error("type-mismatch", written.span, "expected a type, found a number");
    break;
  }
  return types.invalid;
}

TypeDeclaration* Analysis::find_type(const syntax::Path& path, const TypeContext& context) {
  const Module& module = *context.module;
  const Symbol* symbol = names.find_own(module, path[0].text);
  if (!symbol && path.size() == 1)
    for (const Case& each : names.cases(module, path[0].text, false))
      if (each.declaration->form == TypeForm::error) return each.declaration;
  if (!symbol) symbol = names.find_in_prelude(module, path[0].text);
  if (!symbol && path.size() == 1)
    for (const Case& each : names.cases(module, path[0].text, true))
      if (each.declaration->form == TypeForm::error) return each.declaration;
  if (!symbol) {
    if (names.is_damaged(module)) return nullptr;
    Diagnostic& diagnostic = error("unknown-name", path[0].span, "there is no {} called `{}`",
                                   path.size() == 1 ? "type" : "module", path[0].text);
    std::vector<std::string_view> candidates = names.visible_names(module);
    candidates.insert(candidates.end(), built_in_names.begin(), built_in_names.end());
    suggest(diagnostic, path[0].text, candidates);
    for (const auto& [foreign, ours] : foreign_names)
      if (foreign == path[0].text) diagnostic.help(fmt::format("did you mean `{}`?", ours));
    return nullptr;
  }
  std::size_t next = 1;
  for (; symbol && symbol->module && next < path.size(); ++next)
    symbol = names.find_exported(module, *symbol->module, path[next]);
  if (!symbol || symbol->is_lost()) return nullptr;
  if (symbol->type && next == path.size()) return symbol->type;
  if (symbol->type && next + 1 == path.size())
    for (const Case& each : names.cases(*symbol->type->module, path[next].text, false))
      if (each.declaration->form == TypeForm::error && each.declaration->item == symbol->type->item)
        return each.declaration;
  error("type-mismatch", path.back().span, "`{}` is not a type", path.back().text);
  return nullptr;
}

Type Analysis::resolve_named(const syntax::Type& written, const TypeContext& context) {
  const std::string_view name = written.path[0].text;
  if (written.path.size() == 1) {
    const Generic* generic = find_generic(context, name);
    Type simple = generic ? types.parameter(generic) : nullptr;
    if (!simple && !names.find_own(*context.module, name)) {
      if (name == "Array" || name == "View") return resolve_sequence(written, context);
      simple = name == "Count" && context.module->is_standard ? usize() : built_in_type(name);
    }
    if (simple && written.arguments.empty()) return simple;
    if (simple) {
      error("argument-count", written.span, "`{}` takes no type arguments", name);
      return types.invalid;
    }
  }
  TypeDeclaration* declaration = find_type(written.path, context);
  if (!declaration) return types.invalid;
  std::vector<Type> arguments;
  for (const syntax::Type* argument : written.arguments) {
    if (argument->is_mutable) error("syntax", argument->span, "only a `View` takes `mut`");
    arguments.push_back(resolve_type(*argument, context));
  }
  if ((declaration == prelude.task || declaration == prelude.shared_task) && arguments.size() == 1)
    arguments.push_back(types.no_errors);
  if (const std::size_t wanted = declaration->generics.size(); arguments.size() != wanted) {
    error("argument-count", written.span, "`{}` takes {} type argument{}, not {}", declaration->name, wanted,
          wanted == 1 ? "" : "s", arguments.size());
    return types.invalid;
  }
  return instantiate(*declaration, std::move(arguments));
}

Type Analysis::instantiate(TypeDeclaration& declaration, std::vector<Type> arguments) {
  if (declaration.form == TypeForm::alias) return types.substitute(aliased_type(declaration), arguments);
  Type type = types.named(&declaration, std::move(arguments));
  return declaration.form == TypeForm::error ? types.errors({type}) : type;
}

Type Analysis::resolve_sequence(const syntax::Type& written, const TypeContext& context) {
  const bool is_view = written.path[0].text == "View";
  if (written.arguments.size() != (is_view ? 1U : 2U)) {
    error("argument-count", written.span, "this type is written `{}`", is_view ? "View<T>" : "Array<T, N>");
    return types.invalid;
  }
  Type element = resolve_type(*written.arguments[0], context);
  if (is_view) return types.view(element, written.arguments[0]->is_mutable);

  const syntax::Type& length = *written.arguments[1];
  if (length.kind == syntax::TypeKind::length) return types.array(element, length.length);
  if (length.kind == syntax::TypeKind::invalid) return types.invalid;
  if (length.kind == syntax::TypeKind::named) {
    const Symbol* symbol = names.find(*context.module, length.path[0].text);
    if (symbol && symbol->module && length.path.size() == 2)
      symbol = names.find_exported(*context.module, *symbol->module, length.path[1]);
    const std::optional<Wide> value =
        symbol && !symbol->functions.empty() ? fold(*symbol->functions[0]) : std::nullopt;
    if (value && *value >= 0) return types.array(element, static_cast<std::uint64_t>(*value));
  }
  error("not-constant", length.span, "an array's length is an integer literal or constant")
      .help("for a length that is known only at run time, use a `Vec`");
  return types.invalid;
}

Mode Analysis::mode_of(syntax::Mode written, Type& type, Types& types) {
  if (type->declaration && type->declaration->attributes.capability) return Mode::value;
  if (type->is(TypeKind::view)) {
    if (written == syntax::Mode::borrow) type = types.view(type->arguments[0], false);
    return written == syntax::Mode::inout && !type->is_mutable ? Mode::inout : Mode::value;
  }
  switch (written) {
  case syntax::Mode::borrow: return Mode::borrow;
  case syntax::Mode::inout: return Mode::inout;
  case syntax::Mode::value: return type->is(TypeKind::function) ? Mode::borrow : Mode::value;
  default: return Mode::value;
  }
}

Type Analysis::resolve_function(const syntax::Type& written, const TypeContext& context) {
  std::vector<Type> parameters;
  std::vector<Mode> modes;
  for (const syntax::Type* parameter : written.arguments) {
    parameters.push_back(resolve_type(*parameter, context));
    modes.push_back(mode_of(parameter->mode, parameters.back(), types));
  }
  Type result = written.result ? resolve_type(*written.result, context) : types.unit;
  Type row = written.effects ? resolve_effects(*written.effects, context) : types.pure;
  return types.function(std::move(parameters), std::move(modes), result, row);
}

Type Analysis::resolve_record(const syntax::Type& written, const TypeContext& context) {
  std::vector<FieldType> fields;
  std::unordered_set<std::string_view> seen;
  for (std::size_t i = 0; i < written.arguments.size(); ++i) {
    const syntax::Name name = written.field_names[i];
    if (seen.insert(name.text).second)
      fields.push_back({name.text, resolve_type(*written.arguments[i], context)});
    else
      error("duplicate-name", name.span, "the field `{}` is declared twice", name.text);
  }
  return types.record(std::move(fields));
}

Type Analysis::resolve_errors(const std::vector<syntax::Type*>& written, const TypeContext& context) {
  std::vector<Type> parts;
  for (const syntax::Type* each : written) {
    Type part = resolve_type(*each, context);
    if (part->is(TypeKind::parameter)) {
      find_generic(context, part->generic->name)->bounds |= bound::error;
    } else if (!part->is(TypeKind::errors) && !part->has_invalid && part != types.never) {
      error("type-mismatch", each->span, "`{}` is not an error or a domain", *part)
          .help("declare errors as `error Name { field: Type }`, and sets of them as `domain Name = A | B`");
      part = types.invalid;
    }
    parts.push_back(part);
  }
  return types.errors(parts);
}

Type Analysis::effect_parameter(syntax::Name name, const TypeContext& context) {
  Generic* generic = find_generic(context, name.text);
  const bool is_an_effect = std::ranges::find(effect_names, name.text) != effect_names.end();
  if (!generic && context.may_add_effects && !is_an_effect)
    generic = &context.generics->emplace_back(Generic{name.text, name.span, context.generics->size()});
  if (generic && context.may_add_effects) generic->is_effect = true;
  if (generic && generic->is_effect) return types.parameter(generic);
  error("unknown-name", name.span, "there is no effect parameter called `{}`", name.text)
      .help(is_an_effect ? fmt::format("write `effects [{}]`", name.text)
                         : fmt::format("a function's parameter introduces one: `f: () -> Unit effects {}`",
                                       name.text));
  return nullptr;
}

Type Analysis::resolve_effects(const syntax::Effects& written, const TypeContext& context) {
  EffectMask mask = 0;
  for (const syntax::Name& name : written.names) {
    const auto* const found = std::ranges::find(effect_names, name.text);
    if (found != effect_names.end()) {
      mask |= 1U << static_cast<unsigned>(found - effect_names.begin());
      continue;
    }
    Diagnostic& diagnostic = error("unknown-name", name.span, "there is no effect called `{}`", name.text);
    diagnostic.help(fmt::format("the effects are {} and fail<E>", fmt::join(effect_names, ", ")));
    suggest(diagnostic, name.text, {effect_names.begin(), effect_names.end()});
    mask = effect::all;
  }
  std::vector<Type> open;
  for (const syntax::Name& name : written.parameters)
    if (Type parameter = effect_parameter(name, context)) open.push_back(parameter);
  std::vector<Type> errors = open;
  errors.push_back(resolve_errors(written.errors, context));
  return types.effects(mask, types.errors(errors), open);
}

} // namespace collet::sema
