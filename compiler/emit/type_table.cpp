#include "emit/type_table.hpp"

#include "emit/expression.hpp"

#include <algorithm>
#include <array>

namespace collet::emit {
namespace {

using mono::is_generated;
using sema::TypeForm;
using sema::TypeKind;

/// The members that the runtime looks for in a struct.
constexpr std::array<std::string_view, 11> protocol_members = {
    "clone",    "clone_from", "compare", "drop_fields", "equals", "hash",
    "identity", "show",       "tag",     "type_name",   "visit"};

/// The other members that generated code or the runtime spells: those of `rt::Union`, an event's own field,
/// and the fields of `Json`.
constexpr std::array<std::string_view, 6> spelled_members = {"as", "fields", "index",
                                                             "is", "items",  "source"};
/// The inner names of converters, and of the code that `main` and the exported functions start with.
constexpr std::array<std::string_view, 14> entry_names = {
    "Bridge", "Outcome", "arguments", "as",   "copy", "error", "failure",
    "from",   "outcome", "runtime",   "site", "stop", "to",    "visitor"};

} // namespace

std::string const_qualified(const std::string& type) {
  return type.ends_with('*') ? type + " const" : "const " + type;
}

TypeTable::TypeTable(mono::Program& program, GlobalNames& names, Dependencies& dependencies)
    : program_(program), prelude_(program.checked.prelude), dependencies_(dependencies) {
  // A type of one of these names would be hidden inside a struct or an entry point.
  for (const std::string_view member : protocol_members) names.note_inner(std::string(member));
  for (const std::string_view name : operation_locals) names.note_inner(std::string(name));
  for (const std::string_view name : entry_names) names.note_inner(std::string(name));
  for (const std::string_view name : spelled_members) names.note_inner(std::string(name));
  for (const mono::Struct* each : program.structs.all) definitions_[each].name = names.claim_type(each->name);
  for (const mono::Struct* each : program.structs.all) {
    Definition& definition = definitions_[each];
    if (!has_form(each->type, TypeForm::choice)) {
      definition.records.push_back({definition.name, {}});
      continue;
    }
    for (const sema::Variant& variant : each->type->declaration->variants)
      definition.records.push_back(
          {names.claim_type(fmt::format("{}_{}", definition.name, variant.name)), {}});
  }
  const auto is_forbidden = [&](const std::string& wanted) {
    return names.is_type(wanted) || std::ranges::count(protocol_members, wanted) != 0;
  };
  for (const mono::Struct* each : program.structs.all) {
    std::size_t variant = 0;
    for (Record& record : definitions_[each].records) {
      NameScope scope;
      for (const sema::FieldType& field : program.checked.types.fields(each->type, variant++))
        record.members.push_back({scope.claim(field.name, is_forbidden), field});
    }
  }
}

const std::string& TypeTable::spell(Type type) {
  if (const auto found = spellings_.find(type); found != spellings_.end()) return found->second;
  std::string spelling = make_spelling(type);
  return spellings_[type] = std::move(spelling);
}

std::string TypeTable::spell_all(std::span<const Type> types) {
  std::vector<std::string> spellings;
  for (const Type type : types) spellings.push_back(spell(type));
  return comma_list(spellings);
}

std::string TypeTable::make_spelling(Type type) {
  switch (type->kind) {
  case TypeKind::boolean: return "bool";
  case TypeKind::character: return "rt::Char";
  case TypeKind::integer:
  case TypeKind::floating: return std::string(sema::name_of(type->scalar));
  case TypeKind::named: return spell_named(type);
  case TypeKind::record: return definition_of(type).name;
  case TypeKind::tuple: return fmt::format("rt::Tuple<{}>", spell_all(type->arguments));
  case TypeKind::array: return fmt::format("rt::Array<{}, {}>", spell(type->arguments[0]), type->number);
  case TypeKind::view:
  case TypeKind::pointer: {
    const std::string& element = spell(type->arguments[0]);
    const std::string target = type->is_mutable ? element : const_qualified(element);
    return type->is(TypeKind::view) ? "rt::View<" + target + ">" : target + "*";
  }
  case TypeKind::function: {
    std::vector<std::string> parameters;
    for (std::size_t index = 0; index < type->modes.size(); ++index)
      parameters.push_back(spell_parameter(type->arguments[index], type->modes[index]));
    return fmt::format("rt::Function<{}({})>", spell_outcome(type->result(), convention_of(type->effects())),
                       comma_list(parameters));
  }
  case TypeKind::errors: return "rt::Error";
  case TypeKind::effects: return spell_outcome(program_.checked.types.unit, convention_of(type));
  default: assert(is_empty(type)); return "rt::Unit";
  }
}

std::string TypeTable::spell_named(Type type) {
  if (is_generated(type)) return definition_of(type).name;
  const sema::TypeDeclaration& declaration = *type->declaration;
  dependencies_.add(declaration);
  if (type->is(prelude_.result) && type->arguments[1]->is(TypeKind::errors))
    return spell_outcome(type->arguments[0], Convention::result);
  const auto argument = [&](std::string_view name) -> Expression {
    const auto generic = std::ranges::find(declaration.generics, name, &sema::Generic::name);
    assert(generic != declaration.generics.end());
    return {spell(type->arguments[generic->position])};
  };
  return expand_template(declaration.attributes.cpp, argument).text;
}

std::string TypeTable::spell_parameter(Type type, sema::Mode mode) {
  if (mode == sema::Mode::value) return spell(type);
  return (mode == sema::Mode::borrow ? const_qualified(spell(type)) : spell(type)) + "&";
}

std::string TypeTable::spell_outcome(Type success, Convention convention) {
  if (convention == Convention::plain) return spell(success);
  return fmt::format("rt::{}<{}>", convention == Convention::async ? "Async" : "Result", spell(success));
}

std::string TypeTable::variant_name(Type type, std::size_t variant) {
  if (is_generated(type)) return definition_of(type).records[variant].name;
  return fmt::format("{}::{}", spell(type), type->declaration->variants[variant].name);
}

std::string TypeTable::field_name(Type type, std::size_t variant, std::size_t field) {
  if (is_generated(type)) return definition_of(type).records[variant].members[field].name;
  if (type->is(TypeKind::tuple)) return fmt::format("item{}", field);
  if (type->is(prelude_.box)) return "value()";
  return std::string(type->declaration->variants[variant].fields[field].name);
}

} // namespace collet::emit
