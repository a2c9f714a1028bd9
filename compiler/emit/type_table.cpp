#include "emit/type_table.hpp"

#include "emit/expression.hpp"

#include <algorithm>
#include <array>

namespace collet::emit {
namespace {

using sema::TypeForm;
using sema::TypeKind;

constexpr std::size_t longest_suffix = 40;

/// The members that the runtime looks for in a struct.
constexpr std::array<std::string_view, 10> protocol_members = {
    "PlainError", "clone", "clone_from", "compare", "equals", "hash", "show", "tag", "type_name", "visit"};

/// The inner names of the code that `main` and the exported functions start with.
constexpr std::array<std::string_view, 12> entry_names = {"Bridge",  "Outcome", "arguments", "as",
                                                          "copy",    "failure", "from",      "outcome",
                                                          "runtime", "stop",    "to",        "visitor"};

void append_words(Type type, std::string& words) {
  if (words.size() > longest_suffix) return;
  if (type->is(TypeKind::effects)) {
    words += type->suspends() ? "_suspending" : type->fails() ? "_failing" : "";
    return;
  }
  if (type->is_scalar()) words += "_" + sema::to_string(type);
  if (type->is(TypeKind::named)) words += fmt::format("_{}", type->declaration->name);
  if (type->is(TypeKind::array)) words += "_Array";
  if (type->is(TypeKind::view)) words += "_View";
  for (const Type argument : type->arguments) append_words(argument, words);
}

bool has_form(Type type, TypeForm form) {
  return type->is(TypeKind::named) && type->declaration->form == form;
}

} // namespace

Convention native_convention_of(Type effects) {
  if (effects->suspends()) return Convention::async;
  return effects->fails() ? Convention::result : Convention::plain;
}

std::string name_suffix(std::span<const Type> arguments) {
  std::string words;
  for (const Type argument : arguments) append_words(argument, words);
  return words;
}

std::string const_qualified(const std::string& type) {
  return type.ends_with('*') ? type + " const" : "const " + type;
}

TypeTable::TypeTable(sema::Program& program, GlobalNames& names, Dependencies& dependencies,
                     bool is_test_build)
    : program_(program), names_(names), dependencies_(dependencies), is_test_build_(is_test_build) {
  // A type of one of these names would be hidden inside a struct or an entry point.
  for (const std::string_view member : protocol_members) names.note_inner(std::string(member));
  for (const std::string_view name : entry_names) names.note_inner(std::string(name));
  // The program's own types are named before any local, so they keep their spelling.
  for (const sema::TypeDeclaration& declaration : program.declarations) {
    if (!declaration.module->is_standard && declaration.generics.empty() &&
        declaration.form != TypeForm::alias && declaration.attributes.cpp.empty())
      source_names_[&declaration] = names.claim_type(declaration.name);
  }
}

sema::EffectMask TypeTable::awaited_effects() const {
  constexpr sema::EffectMask atomics =
      1U << (std::ranges::find(sema::effect_names, "atomics") - sema::effect_names.begin());
  return is_test_build_ ? sema::effect::suspend | atomics : sema::effect::suspend;
}

Convention TypeTable::convention_of(Type effects) const {
  return (effects->mask & awaited_effects()) != 0 ? Convention::async : native_convention_of(effects);
}

bool TypeTable::is_generated(Type type) {
  return type->is(TypeKind::record) ||
         (type->is(TypeKind::named) && type->declaration->attributes.cpp.empty());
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
  case TypeKind::effects: return spell_outcome(program_.types.unit, convention_of(type));
  default: assert(is_empty(type)); return "rt::Unit";
  }
}

std::string TypeTable::spell_named(Type type) {
  if (is_generated(type)) return definition_of(type).name;
  const sema::TypeDeclaration& declaration = *type->declaration;
  dependencies_.add(declaration);
  if (type->is(program_.prelude.result) && type->arguments[1]->is(TypeKind::errors))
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

TypeTable::Definition& TypeTable::definition_of(Type type) {
  if (const auto found = by_type_.find(type); found != by_type_.end()) return *found->second;
  // Types that differ only in their sets of errors share a struct, so that widening is free. Whether a set
  // is empty can decide a field's calling convention.
  std::string key = type->is(TypeKind::named) ? std::to_string(type->declaration->id)
                                              : fmt::format("{{{}}}", fmt::join(type->names, ","));
  for (const Type argument : type->arguments) key += (argument->is_empty_set() ? "!" : ";") + spell(argument);
  Definition*& definition = by_representation_[key];
  if (definition == nullptr) {
    definition = &definitions_.emplace_back();
    definition->type = type;
    if (const auto found = source_names_.find(type->declaration); found != source_names_.end())
      definition->name = found->second;
    else if (type->is(TypeKind::named))
      definition->name =
          names_.claim_type(std::string(type->declaration->name) + name_suffix(type->arguments));
    else
      definition->name =
          names_.claim_type(fmt::format("Record_{:.40}", fmt::format("{}", fmt::join(type->names, "_"))));
  }
  return *(by_type_[type] = definition);
}

TypeTable::Record TypeTable::make_record(Type type, std::size_t variant, std::string name) {
  Record record{std::move(name), "", {}};
  if (type->is(TypeKind::named))
    record.printed_name = has_form(type, TypeForm::choice) ? type->declaration->variants[variant].name
                                                           : type->declaration->spelling();
  const auto is_forbidden = [&](const std::string& wanted) {
    return names_.is_type(wanted) || std::ranges::find(protocol_members, wanted) != protocol_members.end();
  };
  NameScope scope;
  for (const sema::FieldType& field : program_.types.fields(type, variant)) {
    spell(field.type);
    record.members.push_back({scope.claim(field.name, is_forbidden), field});
    names_.note_inner(record.members.back().name);
  }
  return record;
}

const std::vector<TypeTable::Record>& TypeTable::records_of(Definition& definition) {
  if (!definition.records.empty()) return definition.records;
  const Type type = definition.type;
  if (!has_form(type, TypeForm::choice)) {
    definition.records.push_back(make_record(type, 0, definition.name));
    return definition.records;
  }
  for (const sema::Variant& variant : type->declaration->variants) {
    std::string name = names_.claim_type(fmt::format("{}_{}", definition.name, variant.name));
    definition.records.push_back(make_record(type, definition.records.size(), std::move(name)));
  }
  return definition.records;
}

std::string TypeTable::variant_name(Type type, std::size_t variant) {
  if (is_generated(type)) return records_of(definition_of(type))[variant].name;
  return fmt::format("{}::{}", spell(type), type->declaration->variants[variant].name);
}

std::string TypeTable::field_name(Type type, std::size_t variant, std::size_t field) {
  if (is_generated(type)) return records_of(definition_of(type))[variant].members[field].name;
  if (type->is(TypeKind::tuple)) return fmt::format("item{}", field);
  if (type->is(program_.prelude.box)) return "value()";
  return std::string(type->declaration->variants[variant].fields[field].name);
}

void TypeTable::write_definitions(Code& code) {
  // Naming a struct's fields may add more structs.
  for (std::size_t next = 0; next < definitions_.size(); ++next) { // NOLINT(modernize-loop-convert)
    records_of(definitions_[next]);
    code.line("struct {};", definitions_[next].name);
  }
  for (Definition& definition : definitions_) write_definition(definition, code);
}

void TypeTable::write_held_by_value(Type type, Code& code) {
  if (is_generated(type)) {
    write_definition(definition_of(type), code);
    return;
  }
  // The runtime's other templates keep their contents behind a pointer.
  if (type->is(TypeKind::tuple) || type->is(TypeKind::array) ||
      (type->is(TypeKind::named) && !has_form(type, TypeForm::intrinsic) && !type->is(program_.prelude.box)))
    for (const Type argument : type->arguments) write_held_by_value(argument, code);
}

void TypeTable::write_definition(Definition& definition, Code& code) {
  if (std::exchange(definition.is_written, true)) return;
  for (const Record& record : definition.records)
    for (const Member& member : record.members) write_held_by_value(member.field.type, code);
  std::vector<std::string> variants;
  for (const Record& record : definition.records) {
    write_record(definition, variants.size(), code);
    variants.push_back(record.name);
  }
  if (!has_form(definition.type, TypeForm::choice)) return;
  code.blank();
  code.open(fmt::format("struct {} : rt::Union<{}>", definition.name, comma_list(variants)));
  code.write("using Union::Union;");
  code.close(";");
}

void TypeTable::write_record(const Definition& definition, std::size_t variant, Code& code) {
  const Record& record = definition.records[variant];
  code.blank();
  code.open("struct " + record.name);
  if (has_form(definition.type, TypeForm::choice)) code.line("static constexpr unsigned tag = {};", variant);
  for (const Member& member : record.members) code.line("{} {}{{}};", spell(member.field.type), member.name);
  // An event's `source` is not part of its data.
  const std::span visited =
      std::span(record.members)
          .first(record.members.size() - (has_form(definition.type, TypeForm::event) ? 1 : 0));
  code.open(
      fmt::format("template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&...{})",
                  visited.empty() ? "" : " self"));
  code.line("visitor.record({});", quoted(record.printed_name));
  for (const Member& member : visited)
    code.line("visitor.field({}, self.{}...);", quoted(member.field.name), member.name);
  code.close();
  code.close(";");
}

} // namespace collet::emit
