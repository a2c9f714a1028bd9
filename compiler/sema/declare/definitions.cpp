// Gives declared types their generics, fields and variants.

#include "sema/declare/steps.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

constexpr unsigned number_bounds = bound::number | bound::ordered | bound::plain | bound::copy | bound::clone;
constexpr std::array<std::pair<std::string_view, unsigned>, 7> bounds_by_name = {{
    {"Copy", bound::copy | bound::clone},
    {"Clone", bound::clone},
    {"Ord", bound::ordered},
    {"Number", number_bounds},
    {"Integer", number_bounds | bound::integer},
    {"Float", number_bounds | bound::floating},
    {"Plain", bound::plain | bound::copy | bound::clone},
}};

const syntax::TypeItem& item_of(const TypeDeclaration& declaration) {
  return static_cast<const syntax::TypeItem&>(*declaration.item);
}

/// An error that is declared inside a domain shares the domain's item.
bool is_inline_error(const TypeDeclaration& declaration) {
  return declaration.form == TypeForm::error && item_of(declaration).form == syntax::TypeForm::domain;
}

std::vector<Field> resolve_fields(Declarations& declared,
                                  const std::vector<syntax::FieldDeclaration>& written,
                                  TypeDeclaration& owner) {
  std::vector<Field> fields;
  fields.reserve(written.size());
  const NameIndex index;
  for (const syntax::FieldDeclaration& field : written) {
    const auto name_of = [](const syntax::FieldDeclaration& each) { return each.name.text; };
    if (const auto& first = written[index.find(written, field.name.text, name_of).value_or(0)];
        &first != &field)
      declared.error("duplicate-name", field.name.span, "the field `{}` is declared twice", field.name.text)
          .label(first.name.span, "first declared here");
    else if (owner.form == TypeForm::event && field.name.text == "source")
      declared
          .error("duplicate-name", field.name.span,
                 "every event already has a field `source`, which tells who emitted it")
          .help("choose another name");
    else
      fields.push_back({field.name.text, field.name.span,
                        declared.resolver.resolve_type(*field.type, {owner.module, &owner.generics})});
  }
  return fields;
}

void resolve_definition(Declarations& declared, TypeDeclaration& declaration) {
  const syntax::TypeItem& item = item_of(declaration);
  switch (declaration.form) {
  case TypeForm::intrinsic: return;
  case TypeForm::alias: declared.resolver.aliased_type(declaration); return;
  case TypeForm::choice:
    for (std::size_t i = 0; i < item.variants.size(); ++i)
      declaration.variants[i].fields = resolve_fields(declared, item.variants[i].fields, declaration);
    return;
  default: break;
  }
  const std::vector<syntax::FieldDeclaration>* written = &item.fields;
  if (is_inline_error(declaration))
    written = &std::ranges::lower_bound(item.variants, declaration.span.begin, {}, [](const auto& variant) {
                 return variant.name.span.begin;
               })->fields;
  declaration.variants.push_back(
      {declaration.name, declaration.span, resolve_fields(declared, *written, declaration), {}});
  if (declaration.form == TypeForm::event)
    declaration.variants[0].fields.push_back(
        {"source", declaration.span, declared.types.named(declared.prelude.event_source)});
}

void validate_definition(Declarations& declared, TypeDeclaration& declaration) {
  if (declaration.form == TypeForm::alias &&
      !declared.validator.validate_parts(declaration.aliased, declaration.span))
    declaration.aliased = declared.types.invalid;
  const bool is_message = declaration.form == TypeForm::error || declaration.form == TypeForm::event;
  const bool must_copy =
      declaration.form == TypeForm::event || item_of(declaration).mark == syntax::ClassMark::copy;
  for (Variant& variant : declaration.variants) {
    for (Field& field : variant.fields) {
      if (!declared.validator.validate(field.type, field.span,
                                       is_message ? Position::error_field : Position::field)) {
        field.type = declared.types.invalid;
      } else if (must_copy && !declared.types.is_copy(field.type)) {
        declared.error("unmet-constraint", field.span, "`{}` is not a copy type", *field.type)
            .help(is_message
                      ? "every listener gets its own copy of an event, so its fields must be copy values"
                      : "a type declared `copy` holds only copy values");
      }
    }
  }
}

void index_parts(Declarations& declared, const TypeDeclaration& declaration) {
  for (const Variant& variant : declaration.variants) {
    if (declaration.form == TypeForm::choice)
      declared.program.occurrences.add(variant.span, SymbolKind::variant, variant.span);
    // An event's `source` is not written.
    for (const Field& field : variant.fields)
      if (field.span != declaration.span)
        declared.program.occurrences.add(field.span, SymbolKind::field, field.span);
  }
}

} // namespace

void declare_generics(Declarations& declared, Generics& generics, const std::vector<syntax::Name>& written,
                      const std::vector<syntax::Constraint>& constraints) {
  for (const syntax::Name& name : written) {
    if (generics.find(name.text))
      declared.error("duplicate-name", name.span, "the type parameter `{}` is declared twice", name.text);
    generics.emplace_back({name.text, name.span, generics.size()});
    declared.program.occurrences.add(name.span, SymbolKind::type_parameter, name.span);
  }
  for (const syntax::Constraint& constraint : constraints) {
    Generic* generic = generics.find(constraint.parameter.text);
    const auto* const known = std::ranges::find_if(
        bounds_by_name, [&](const auto& each) { return each.first == constraint.bound.text; });
    if (generic)
      declared.program.occurrences.add(constraint.parameter.span, SymbolKind::type_parameter, generic->span);
    if (!generic)
      declared.error("unknown-name", constraint.parameter.span, "there is no type parameter called `{}`",
                     constraint.parameter.text);
    else if (known == bounds_by_name.end())
      declared
          .error("unknown-name", constraint.bound.span, "there is no constraint called `{}`",
                 constraint.bound.text)
          .help("the constraints are Copy, Clone, Ord, Number, Integer, Float and Plain; `==` and printing "
                "need none");
    else
      generic->bounds |= known->second;
  }
}

void resolve_definitions(Declarations& declared, TypeDeclarations types) {
  for (TypeDeclaration& declaration : types) {
    const syntax::TypeItem& item = item_of(declaration);
    declare_generics(declared, declaration.generics, item.generics, item.constraints);
    const bool is_concrete = declaration.form == TypeForm::error || declaration.form == TypeForm::event;
    if (is_concrete && !item.generics.empty() && !declaration.module->is_standard)
      declared.error("syntax", item.generics[0].span, "errors and events cannot be generic");
  }
  for (TypeDeclaration& declaration : types) {
    resolve_definition(declared, declaration);
    index_parts(declared, declaration);
  }
  reject_infinite_types(declared, types);
  for (TypeDeclaration& declaration : types)
    if (!declaration.module->is_standard) validate_definition(declared, declaration);
}

} // namespace collet::sema
