#include "sema/declare/type_resolver.hpp"

#include "base/limits.hpp"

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

const syntax::TypeItem& written_alias(const TypeDeclaration& alias) {
  return static_cast<const syntax::TypeItem&>(*alias.item);
}

Generic* find_generic(const TypeContext& context, std::string_view name) {
  return context.generics ? context.generics->find(name) : nullptr;
}

} // namespace

Type TypeResolver::built_in_type(std::string_view name) const {
  const auto position =
      static_cast<std::size_t>(std::ranges::find(built_in_names, name) - built_in_names.begin());
  constexpr std::size_t scalars = static_cast<std::size_t>(Scalar::f64) + 1;
  if (position < scalars) return types_.scalar(static_cast<Scalar>(position));
  const std::array others = {types_.boolean, types_.character, types_.unit, types_.never};
  return position - scalars < others.size() ? others[position - scalars] : nullptr;
}

Type TypeResolver::resolve_type(const syntax::Type& written, const TypeContext& context) {
  switch (written.kind) {
  case syntax::TypeKind::invalid: break;
  case syntax::TypeKind::named: return resolve_named(written, context);
  case syntax::TypeKind::maybe:
    return types_.named(prelude_.maybe, {resolve_type(*written.arguments[0], context)});
  case syntax::TypeKind::function: return resolve_function(written, context);
  case syntax::TypeKind::record: return resolve_record(written, context);
  case syntax::TypeKind::errors: return resolve_errors(written.arguments, context);
  case syntax::TypeKind::pointer:
    return types_.pointer(resolve_type(*written.arguments[0], context), written.arguments[0]->is_mutable);
  case syntax::TypeKind::tuple: {
    if (written.arguments.size() > limits::tuple_items) {
      error("limit-exceeded", written.span, "a tuple has at most {} items", limits::tuple_items)
          .help("use a record");
      break;
    }
    std::vector<Type> items;
    for (const syntax::Type* item : written.arguments) items.push_back(resolve_type(*item, context));
    return items.size() == 1 ? items[0] : types_.tuple(std::move(items));
  }
  case syntax::TypeKind::length:
    error("type-mismatch", written.span, "expected a type, found a number");
    break;
  }
  return types_.invalid;
}

TypeDeclaration* TypeResolver::find_type(const syntax::Path& path, const TypeContext& context) {
  TypeDeclaration* found = look_up_type(path, context);
  if (found) note_use(program_, path.back().span, *found);
  return found;
}

TypeDeclaration* TypeResolver::look_up_type(const syntax::Path& path, const TypeContext& context) {
  const Module& module = *context.module;
  const Symbol* symbol = names_.find_own(module, path[0].text);
  if (!symbol && path.size() == 1)
    for (const Case& each : names_.cases(module, path[0].text, false))
      if (each.declaration->form == TypeForm::error) return each.declaration;
  if (!symbol) symbol = names_.find_in_prelude(module, path[0].text);
  if (!symbol && path.size() == 1)
    for (const Case& each : names_.cases(module, path[0].text, true))
      if (each.declaration->form == TypeForm::error) return each.declaration;
  if (!symbol) {
    if (names_.is_damaged(module)) return nullptr;
    Diagnostic& diagnostic = error("unknown-name", path[0].span, "there is no {} called `{}`",
                                   path.size() == 1 ? "type" : "module", path[0].text);
    std::vector<std::string_view> candidates = names_.visible_names(module);
    candidates.insert(candidates.end(), built_in_names.begin(), built_in_names.end());
    suggest(diagnostic, path[0].text, candidates);
    for (const auto& [foreign, ours] : foreign_names)
      if (foreign == path[0].text) diagnostic.help(fmt::format("did you mean `{}`?", ours));
    return nullptr;
  }
  std::size_t next = 1;
  for (; symbol && symbol->module && next < path.size(); ++next)
    symbol = names_.find_exported(module, *symbol->module, path[next]);
  if (!symbol || symbol->is_lost()) return nullptr;
  if (symbol->type && next == path.size()) return symbol->type;
  if (symbol->type && next + 1 == path.size())
    for (const Case& each : names_.cases(*symbol->type->module, path[next].text, false))
      if (each.declaration->form == TypeForm::error && each.declaration->item == symbol->type->item)
        return each.declaration;
  error("type-mismatch", path.back().span, "`{}` is not a type", path.back().text);
  return nullptr;
}

Type TypeResolver::resolve_named(const syntax::Type& written, const TypeContext& context) {
  const std::string_view name = written.path[0].text;
  if (written.path.size() == 1) {
    const Generic* generic = find_generic(context, name);
    if (generic) program_.occurrences.add(written.path[0].span, SymbolKind::type_parameter, generic->span);
    Type simple = generic ? types_.parameter(generic) : nullptr;
    if (!simple && !names_.find_own(*context.module, name)) {
      if (name == "Array" || name == "View") return resolve_sequence(written, context);
      simple =
          name == "Count" && context.module->is_standard ? types_.scalar(Scalar::usize) : built_in_type(name);
    }
    if (simple && written.arguments.empty()) return simple;
    if (simple) {
      error("argument-count", written.span, "`{}` takes no type arguments", name);
      return types_.invalid;
    }
  }
  TypeDeclaration* declaration = find_type(written.path, context);
  if (!declaration) return types_.invalid;
  std::vector<Type> arguments;
  for (const syntax::Type* argument : written.arguments) {
    if (argument->is_mutable) error("syntax", argument->span, "only a `View` takes `mut`");
    arguments.push_back(resolve_type(*argument, context));
  }
  if ((declaration == prelude_.task || declaration == prelude_.shared_task) && arguments.size() == 1)
    arguments.push_back(types_.no_errors);
  if (const std::size_t wanted = declaration->generics.size(); arguments.size() != wanted) {
    error("argument-count", written.span, "`{}` takes {} type argument{}, not {}", declaration->name, wanted,
          wanted == 1 ? "" : "s", arguments.size());
    return types_.invalid;
  }
  return instantiate(*declaration, std::move(arguments));
}

Type TypeResolver::instantiate(TypeDeclaration& declaration, std::vector<Type> arguments) {
  if (declaration.form == TypeForm::alias) return types_.substitute(aliased_type(declaration), arguments);
  Type type = types_.named(&declaration, std::move(arguments));
  return declaration.form == TypeForm::error ? types_.errors({type}) : type;
}

Type TypeResolver::aliased_type(TypeDeclaration& alias) {
  if (alias.aliased) return alias.aliased;
  if (expanding_.size() >= limits::dependency_depth) {
    error("limit-exceeded", alias.span, "more than {} aliases are defined by one another",
          limits::dependency_depth);
    return alias.aliased = types_.invalid;
  }
  if (!expanding_.insert(&alias).second) {
    error("infinite-type", alias.span, "`{}` is defined in terms of itself", alias.name)
        .help("an alias cannot be recursive: declare a record or a union, with a `Box` or a `Vec` in it");
    return alias.aliased = types_.invalid;
  }
  const syntax::TypeItem& item = written_alias(alias);
  const TypeContext context{alias.module, &alias.generics};
  Type type = types_.invalid;
  if (item.form != syntax::TypeForm::domain) {
    if (item.aliased) type = resolve_type(*item.aliased, context);
  } else if (item.aliased) {
    type = resolve_errors({item.aliased}, context);
  } else if (!item.damaged) {
    std::vector<Type> errors;
    for (const TypeDeclaration* member : names_.inline_errors(alias)) {
      std::vector<Type> arguments;
      for (const Generic& generic : alias.generics) arguments.push_back(types_.parameter(&generic));
      errors.push_back(types_.named(member, arguments));
    }
    type = types_.errors(errors);
  }
  expanding_.erase(&alias);
  return alias.aliased ? alias.aliased : alias.aliased = type;
}

Type TypeResolver::constant_type(Function& constant) {
  const syntax::Type* written = static_cast<const syntax::ConstantItem&>(*constant.item).type;
  if (!written || constant.result) return constant.result;
  // The type may be an array whose length is the constant itself.
  constant.result = types_.invalid;
  return constant.result = resolve_type(*written, {constant.module});
}

Type TypeResolver::resolve_sequence(const syntax::Type& written, const TypeContext& context) {
  const bool is_view = written.path[0].text == "View";
  if (written.arguments.size() != (is_view ? 1U : 2U)) {
    error("argument-count", written.span, "this type is written `{}`", is_view ? "View<T>" : "Array<T, N>");
    return types_.invalid;
  }
  Type element = resolve_type(*written.arguments[0], context);
  if (is_view) return types_.view(element, written.arguments[0]->is_mutable);

  const syntax::Type& length = *written.arguments[1];
  if (length.kind == syntax::TypeKind::length) return types_.array(element, length.length);
  if (length.kind == syntax::TypeKind::invalid) return types_.invalid;
  if (length.kind == syntax::TypeKind::named) {
    const Symbol* symbol = names_.find(*context.module, length.path[0].text);
    if (symbol && symbol->module && length.path.size() == 2)
      symbol = names_.find_exported(*context.module, *symbol->module, length.path[1]);
    const Function* constant = symbol && !symbol->functions.empty() ? symbol->functions[0] : nullptr;
    if (constant) note_use(program_, length.path.back().span, *constant);
    const std::optional<Wide> value = constant ? value_of_(*constant) : std::nullopt;
    if (value && *value >= 0) return types_.array(element, static_cast<std::uint64_t>(*value));
  }
  error("not-constant", length.span, "an array's length is an integer literal or constant")
      .help("for a length that is known only at run time, use a `Vec`");
  return types_.invalid;
}

Mode TypeResolver::mode_of(syntax::Mode written, Type& type, Types& types) {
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

Type TypeResolver::resolve_function(const syntax::Type& written, const TypeContext& context) {
  std::vector<Type> parameters;
  std::vector<Mode> modes;
  for (const syntax::Type* parameter : written.arguments) {
    parameters.push_back(resolve_type(*parameter, context));
    modes.push_back(mode_of(parameter->mode, parameters.back(), types_));
  }
  Type result = written.result ? resolve_type(*written.result, context) : types_.unit;
  Type row = written.effects ? resolve_effects(*written.effects, context) : types_.pure;
  return types_.function(std::move(parameters), std::move(modes), result, row);
}

Type TypeResolver::resolve_record(const syntax::Type& written, const TypeContext& context) {
  std::vector<FieldType> fields;
  std::unordered_set<std::string_view> seen;
  for (std::size_t i = 0; i < written.arguments.size(); ++i) {
    const syntax::Name name = written.field_names[i];
    if (seen.insert(name.text).second)
      fields.push_back({name.text, resolve_type(*written.arguments[i], context)});
    else
      error("duplicate-name", name.span, "the field `{}` is declared twice", name.text);
  }
  return types_.record(std::move(fields));
}

Type TypeResolver::resolve_errors(const std::vector<syntax::Type*>& written, const TypeContext& context) {
  std::vector<Type> parts;
  for (const syntax::Type* each : written) {
    Type part = resolve_type(*each, context);
    if (part->is(TypeKind::parameter)) {
      find_generic(context, part->generic->name)->bounds |= bound::error;
    } else if (!part->is(TypeKind::errors) && !part->has_invalid && part != types_.never) {
      error("type-mismatch", each->span, "`{}` is not an error or a domain", *part)
          .help("declare errors as `error Name { field: Type }`, and sets of them as `domain Name = A | B`");
      part = types_.invalid;
    }
    parts.push_back(part);
  }
  return types_.errors(parts);
}

Type TypeResolver::effect_parameter(syntax::Name name, const TypeContext& context) {
  Generic* generic = find_generic(context, name.text);
  const bool is_an_effect = std::ranges::find(effect_names, name.text) != effect_names.end();
  if (!generic && context.may_add_effects && !is_an_effect)
    generic = &context.generics->emplace_back(Generic{name.text, name.span, context.generics->size()});
  if (generic && context.may_add_effects) generic->is_effect = true;
  if (generic) program_.occurrences.add(name.span, SymbolKind::type_parameter, generic->span);
  if (generic && generic->is_effect) return types_.parameter(generic);
  error("unknown-name", name.span, "there is no effect parameter called `{}`", name.text)
      .help(is_an_effect ? fmt::format("write `effects [{}]`", name.text)
                         : fmt::format("a function's parameter introduces one: `f: () -> Unit effects {}`",
                                       name.text));
  return nullptr;
}

Type TypeResolver::resolve_effects(const syntax::Effects& written, const TypeContext& context) {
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
  return types_.effects(mask, types_.errors(errors), open);
}

std::vector<Owner> owners_of(Type type, const Prelude& prelude) {
  const auto built_in = [](std::string_view name) { return Owner{nullptr, name}; };
  switch (type->kind) {
  case TypeKind::boolean: return {built_in("Bool")};
  case TypeKind::character: return {built_in("Char")};
  case TypeKind::integer: return {built_in(name_of(type->scalar)), built_in("Integer"), built_in("Number")};
  case TypeKind::floating: return {built_in(name_of(type->scalar)), built_in("Float"), built_in("Number")};
  case TypeKind::array: return {built_in("Array"), built_in("View")};
  case TypeKind::view: return {built_in("View")};
  case TypeKind::pointer: return {built_in("Pointer")};
  case TypeKind::named:
    if (type->is(prelude.vec)) return {{type->declaration, ""}, built_in("View")};
    return {{type->declaration, ""}};
  case TypeKind::parameter:
    if ((type->generic->bounds & bound::integer) != 0) return {built_in("Integer"), built_in("Number")};
    if ((type->generic->bounds & bound::floating) != 0) return {built_in("Float"), built_in("Number")};
    if ((type->generic->bounds & bound::number) != 0) return {built_in("Number")};
    return {};
  // A method of an error or a domain is found by its name; its `self` says which errors it takes.
  case TypeKind::errors: return {built_in("error")};
  default: return {};
  }
}

} // namespace collet::sema
