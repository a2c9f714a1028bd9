#include "emit/mirror.hpp"

#include "emit/exportable.hpp"
#include "emit/expression.hpp"
#include "mono/names.hpp"

#include <algorithm>

namespace collet::emit {
namespace {

using sema::Scalar;
using sema::TypeKind;

bool is_choice(Type type) { return type->declaration->form == sema::TypeForm::choice; }

} // namespace

std::string Mirror::standard(std::string_view header, std::string_view name) {
  include(header);
  return fmt::format("std::{}", name);
}

std::string Mirror::claim_type(std::string_view wanted) {
  return *type_names_.insert(names_.claim(wanted)).first;
}

Mirror::Definition& Mirror::definition_of(Type type) {
  Definition*& definition = by_type_[type];
  if (definition == nullptr) {
    definition = &definitions_.emplace_back();
    definition->type = type;
    definition->name = claim_type(std::string(type->declaration->name) + mono::name_suffix(type->arguments));
  }
  return *definition;
}

std::string Mirror::spell(Type type, bool is_qualified) {
  const sema::Prelude& prelude = unit_.prelude;
  if (is_mirrored(type, prelude))
    return is_qualified ? qualified(definition_of(type).name) : definition_of(type).name;
  std::vector<std::string> parts;
  for (const Type argument : type->arguments) parts.push_back(spell(argument, is_qualified));
  const std::string arguments = "<" + comma_list(parts) + ">";
  switch (type->kind) {
  case TypeKind::boolean: return "bool";
  case TypeKind::character: return "char32_t";
  case TypeKind::floating: return type->scalar == Scalar::f32 ? "float" : "double";
  case TypeKind::integer:
    if (type->scalar == Scalar::usize) return standard("cstddef", "size_t");
    return standard("cstdint",
                    fmt::format("{}int{}_t", type->is_signed() ? "" : "u", sema::bit_width(type->scalar)));
  case TypeKind::tuple: return standard("tuple", "tuple") + arguments;
  case TypeKind::array: return fmt::format("{}<{}, {}>", standard("array", "array"), parts[0], type->number);
  case TypeKind::view:
    return fmt::format("{}<{}{}>", standard("span", "span"), type->is_mutable ? "" : "const ", parts[0]);
  case TypeKind::named: break;
  default: return standard("variant", "monostate");
  }
  if (type->is(prelude.string)) return standard("string", "string");
  if (type->is(prelude.duration)) return standard("chrono", "chrono::nanoseconds");
  if (type->is(prelude.maybe)) return standard("optional", "optional") + arguments;
  if (type->is(prelude.box)) return standard("memory", "unique_ptr") + arguments;
  return standard("vector", "vector") +
         (type->is(prelude.map) ? "<" + standard("utility", "pair") + arguments + ">" : arguments);
}

void Mirror::name_members(Definition& definition) {
  const Type type = definition.type;
  NameScope enumerators(public_identifier);
  for (const sema::Variant& variant : type->declaration->variants) {
    const std::vector<sema::FieldType> fields = unit_.types.fields(type, definition.records.size());
    Record& record = definition.records.emplace_back();
    record.name = is_enum(type)     ? enumerators.claim(variant.name)
                  : is_choice(type) ? claim_type(fmt::format("{}_{}", definition.name, variant.name))
                                    : definition.name;
    for (const sema::FieldType& field : fields) spell(field.type, false);
    NameScope members(public_identifier);
    for (const sema::FieldType& field : fields)
      record.members.push_back(
          members.claim(field.name, [&](const std::string& name) { return is_type(name); }));
  }
}

void Mirror::write_definitions(Code& header) {
  for (std::size_t next = 0; next < definitions_.size(); ++next) { // NOLINT(modernize-loop-convert): it grows
    name_members(definitions_[next]);
    header.line("{} {};", is_enum(definitions_[next].type) ? "enum class" : "struct",
                definitions_[next].name);
  }
  for (Definition& definition : definitions_) write_definition(definition, header);
}

bool Mirror::holds_box(Type type, std::set<Type>& seen) {
  if (type->is(unit_.prelude.box)) return true;
  if (!seen.insert(type).second) return false;
  if (is_mirrored(type, unit_.prelude))
    for (std::size_t variant = 0; variant < type->declaration->variants.size(); ++variant)
      for (const sema::FieldType& field : unit_.types.fields(type, variant))
        if (holds_box(field.type, seen)) return true;
  return std::ranges::any_of(type->arguments, [&](Type argument) { return holds_box(argument, seen); });
}

void Mirror::write_held_by_value(Type type, Code& header) {
  if (is_mirrored(type, unit_.prelude))
    write_definition(definition_of(type), header);
  else if (!type->is(TypeKind::named) || type->is(unit_.prelude.maybe))
    for (const Type argument : type->arguments) write_held_by_value(argument, header);
}

void Mirror::write_record(const Definition& definition, std::size_t variant, Code& header) {
  const Record& record = definition.records[variant];
  const std::vector<sema::FieldType> fields = unit_.types.fields(definition.type, variant);
  header.blank();
  header.open("struct " + record.name);
  for (std::size_t field = 0; field < fields.size(); ++field) {
    const Type type = fields[field].type;
    // An initialiser would need the elements of a container complete, and they may be of this very type.
    const bool starts_empty = type->is(unit_.prelude.vec) || type->is(unit_.prelude.map) ||
                              type->is(unit_.prelude.box) || type->is(unit_.prelude.maybe) ||
                              type->is(TypeKind::tuple) ||
                              (is_mirrored(type, unit_.prelude) && !is_enum(type));
    header.line("{} {}{};", spell(type, false), record.members[field], starts_empty ? "" : "{}");
  }
  // `std::unique_ptr` compares addresses, which is not Collet's equality.
  if (std::set<Type> seen; !holds_box(definition.type, seen))
    header.line("bool operator==(const {}&) const = default;", record.name);
  header.close(";");
}

void Mirror::write_definition(Definition& definition, Code& header) {
  if (std::exchange(definition.is_written, true)) return;
  const Type type = definition.type;
  std::vector<std::string> names;
  for (const Record& record : definition.records) {
    for (const sema::FieldType& field : unit_.types.fields(type, names.size()))
      write_held_by_value(field.type, header);
    if (!is_enum(type)) write_record(definition, names.size(), header);
    names.push_back(record.name);
  }
  if (!is_choice(type)) return;
  header.blank();
  if (is_enum(type)) {
    header.line("enum class {} {{ {} }};", definition.name, comma_list(names));
    return;
  }
  header.open(
      fmt::format("struct {} : {}<{}>", definition.name, standard("variant", "variant"), comma_list(names)));
  header.write("using variant::variant;");
  NameScope aliases(public_identifier);
  const auto is_forbidden = [&](const std::string& name) {
    return name == definition.name || name == "variant" || name == "index" ||
           std::ranges::count(names, name) != 0;
  };
  for (std::size_t variant = 0; variant < names.size(); ++variant)
    header.line("using {} = {};", aliases.claim(type->declaration->variants[variant].name, is_forbidden),
                names[variant]);
  header.close(";");
}

void Mirror::write_record_copies(const Definition& definition, std::size_t variant, Code& bridge) {
  const Type type = definition.type;
  const Record& record = definition.records[variant];
  const std::string own = is_choice(type) ? unit_.table.variant_name(type, variant) : unit_.table.spell(type);
  const std::string mirrored = qualified(record.name);
  const bool is_used = !record.members.empty();
  for (const bool is_inward : {true, false}) {
    bridge.open(fmt::format("static void copy({}&{}, const {}&{})", is_inward ? own : mirrored,
                            is_used ? " to" : "", is_inward ? mirrored : own, is_used ? " from" : ""));
    for (std::size_t field = 0; field < record.members.size(); ++field) {
      const std::string name = unit_.table.field_name(type, variant, field);
      bridge.line("copy(to.{}, from.{});", is_inward ? name : record.members[field],
                  is_inward ? record.members[field] : name);
    }
    bridge.close();
  }
}

void Mirror::write_enum_copies(const Definition& definition, Code& bridge) {
  const std::string& own = unit_.table.spell(definition.type);
  const std::string mirrored = qualified(definition.name);
  const bool is_generated = mono::is_generated(definition.type);
  for (const bool is_inward : {true, false}) {
    bridge.open(fmt::format("static void copy({}& to, const {}& from)", is_inward ? own : mirrored,
                            is_inward ? mirrored : own));
    if (is_inward)
      bridge.line("if (static_cast<usize>(from) >= {}) rt::reject_argument(\"an enum has no such value\");",
                  definition.records.size());
    for (std::size_t variant = 0; variant < definition.records.size(); ++variant) {
      const std::string name = unit_.table.variant_name(definition.type, variant);
      const std::string enumerator = mirrored + "::" + definition.records[variant].name;
      if (is_inward)
        bridge.line("if (from == {}) to = {}{};", enumerator, name, is_generated ? "{}" : "");
      else
        bridge.line("if ({}) to = {};", is_generated ? "from.is<" + name + ">()" : "from == " + name,
                    enumerator);
    }
    bridge.close();
  }
}

void Mirror::write_union_copies(const Definition& definition, Code& bridge) {
  const std::string& own = unit_.table.spell(definition.type);
  bridge.open(fmt::format("static void copy({}& to, const {}& from)", own, qualified(definition.name)));
  bridge.write("if (from.valueless_by_exception()) rt::reject_argument(\"a variant has no value\");");
  for (std::size_t variant = 0; variant < definition.records.size(); ++variant)
    bridge.line("if (from.index() == {0}) to = as<{1}>(std::get<{0}>(from));", variant,
                unit_.table.variant_name(definition.type, variant));
  bridge.close();
  bridge.open(fmt::format("static void copy({}& to, const {}& from)", qualified(definition.name), own));
  for (std::size_t variant = 0; variant < definition.records.size(); ++variant)
    bridge.line("if (from.index() == {0}) copy(to.emplace<{0}>(), from.as<{1}>());", variant,
                unit_.table.variant_name(definition.type, variant));
  bridge.close();
}

void Mirror::write_copies(Code& bridge) {
  for (const Definition& definition : definitions_) {
    const Type type = definition.type;
    if (is_enum(type)) {
      write_enum_copies(definition, bridge);
      continue;
    }
    for (std::size_t variant = 0; variant < definition.records.size(); ++variant)
      write_record_copies(definition, variant, bridge);
    if (is_choice(type)) write_union_copies(definition, bridge);
  }
}

} // namespace collet::emit
