#include "sema/infer/builder.hpp"
#include <algorithm>

namespace collet::sema {

Expression* Builder::invalid(Span span, std::vector<Expression*> parts) {
  auto* result = make<Invalid>(span, types_.invalid);
  result->parts = std::move(parts);
  return result;
}

Type Builder::resolve(const syntax::Type& written) {
  return resolver_.resolve_type(written, {&module_, &function_.generics});
}

Type Builder::type_of(const Expression* value) { return unifier_.known(value->type); }

Type Builder::settled_type(const Expression* value) {
  Type type = type_of(value);
  if (is_literal_type(type)) return unifier_.settle_literals(type);
  if (!is_open(type)) return type;
  if (!function_.has_errors)
    error("cannot-infer", value->span, "the type of this must be known here")
        .help("write the type where the value is made");
  unifier_.unify(type, types_.invalid, value->span);
  return types_.invalid;
}

Type Builder::string_type() { return types_.named(prelude_.string); }

Type Builder::element_type(Type sequence) const {
  const bool is_sequence =
      sequence->is(TypeKind::view) || sequence->is(TypeKind::array) || sequence->is(prelude_.vec);
  return is_sequence ? sequence->arguments[0] : nullptr;
}

Type Builder::signature_result(Type type, const Function* TypeDeclaration::* which, Type* key) {
  const Function* signature = type->declaration ? type->declaration->*which : nullptr;
  if (!signature) return nullptr;
  if (key && !signature->parameters[1].any_integer)
    *key = types_.substitute(signature->parameters[1].type, type->arguments);
  return types_.substitute(signature->result, type->arguments);
}

std::vector<std::string_view> Builder::field_names(Type type, std::size_t variant) {
  std::vector<std::string_view> names;
  if (diagnostics.is_flooded()) return names;
  for (const FieldType& each : types_.fields(type, variant)) names.push_back(each.name);
  return names;
}

void Builder::note_field(Span name, Type type, std::size_t variant, std::size_t position) {
  const TypeDeclaration* owner =
      type->is(TypeKind::errors) ? type->arguments[0]->declaration : type->declaration;
  if (!owner) return;
  const Span declared = owner->variants[variant].fields[position].span;
  if (declared != owner->span) program_.occurrences.add(name, SymbolKind::field, declared);
}

bool Builder::cannot_meet(Type type, unsigned bounds) {
  return !type->is(TypeKind::unknown) && !validator_.satisfies(type, bounds);
}

} // namespace collet::sema
