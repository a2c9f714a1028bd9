#include "clang/reader.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/QualTypeNames.h>
#include <fmt/format.h>
#include <llvm/Support/SaveAndRestore.h>

#include <algorithm>

namespace collet::foreign {
namespace {

using clang::QualType;

/// Stands for a function pointer, whose parameters Clang cannot spell with their full names.
constexpr const char* any_pointer = "rt::native::AnyPointer";

bool is_size(QualType type) {
  while (const auto* alias = type->getAs<clang::TypedefType>()) {
    if (alias->getDecl()->getName() == "size_t") return true;
    type = alias->desugar();
  }
  return false;
}

bool is_in_std(const clang::Decl& declaration) {
  for (const clang::DeclContext* scope = declaration.getDeclContext(); scope != nullptr;
       scope = scope->getParent())
    if (scope->isStdNamespace()) return true;
  return false;
}

/// An instance of one of the standard library's class templates.
class Standard {
public:
  explicit Standard(QualType type)
      : type_(type), instance_(llvm::dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(
                         type->getAsCXXRecordDecl())) {}

  [[nodiscard]] bool is(llvm::StringRef name) const {
    return instance_ != nullptr && instance_->isInStdNamespace() && instance_->getName() == name;
  }
  [[nodiscard]] bool is_string() const {
    return is("basic_string") && is_of_char() && Standard(argument(2)).is("allocator");
  }
  [[nodiscard]] bool is_string_view() const { return is("basic_string_view") && is_of_char(); }
  [[nodiscard]] bool is_vector() const { return is("vector") && Standard(argument(1)).is("allocator"); }
  [[nodiscard]] llvm::APSInt number(unsigned index) const {
    return instance_->getTemplateArgs()[index].getAsIntegral();
  }

  /// As it was written where that is known, since only the spelling tells `size_t` from `unsigned long`.
  [[nodiscard]] QualType argument(unsigned index) const {
    const QualType canonical = instance_->getTemplateArgs()[index].getAsType();
    const auto* written = type_->getAs<clang::TemplateSpecializationType>();
    if (written == nullptr || index >= written->template_arguments().size()) return canonical;
    const clang::TemplateArgument& found = written->template_arguments()[index];
    return found.getKind() == clang::TemplateArgument::Type &&
                   found.getAsType().getCanonicalType() == canonical
               ? found.getAsType()
               : canonical;
  }

private:
  [[nodiscard]] bool is_of_char() const {
    const auto* builtin = argument(0)->getAs<clang::BuiltinType>();
    return builtin != nullptr && (builtin->getKind() == clang::BuiltinType::Char_S ||
                                  builtin->getKind() == clang::BuiltinType::Char_U);
  }

  QualType type_;
  const clang::ClassTemplateSpecializationDecl* instance_;
};

Type make(Shape shape, std::string native, std::vector<Type> parts = {}) {
  Type type;
  type.shape = shape;
  type.native = std::move(native);
  type.parts = std::move(parts);
  return type;
}

std::string name_of(const clang::TagDecl& tag) {
  const clang::TypedefNameDecl* alias = tag.getTypedefNameForAnonDecl();
  return (alias != nullptr ? alias->getName() : tag.getName()).str();
}

bool fits_mirror(const clang::FieldDecl& field) {
  const llvm::StringRef name = field.getName();
  return !name.empty() && !field.isBitField() && !field.hasAttr<clang::PackedAttr>() &&
         !field.hasAttr<clang::AlignedAttr>() && !field.hasAttr<clang::NoUniqueAddressAttr>() &&
         !field.isMutable();
}

} // namespace

std::string TypeReader::shown(QualType type) const {
  return type.getAsString(lookup_.context().getPrintingPolicy());
}

std::string TypeReader::spelled(QualType type) const {
  clang::PrintingPolicy policy = lookup_.context().getPrintingPolicy();
  policy.SuppressUnwrittenScope = true;
  const std::string name =
      clang::TypeName::getFullyQualifiedName(type.getUnqualifiedType(), lookup_.context(), policy, true);
  // Clang leaves the prefix off a struct nested in a global one, where the name would find a mirror.
  return name.starts_with("::") ? name : "::" + name;
}

std::optional<Type> TypeReader::scalar(QualType type) const {
  const clang::ASTContext& context = lookup_.context();
  const QualType canonical = type.getCanonicalType().getUnqualifiedType();
  if (!canonical->isBuiltinType()) return std::nullopt;
  Type result = make(Shape::scalar, shown(canonical));
  if (canonical == context.BoolTy)
    result.scalar = "Bool";
  else if (canonical == context.FloatTy)
    result.scalar = "f32";
  else if (canonical == context.DoubleTy)
    result.scalar = "f64";
  else if (canonical == context.CharTy)
    result.scalar = "u8";
  else if (!canonical->isIntegerType() || context.getTypeSize(canonical) > 64)
    return std::nullopt;
  else if (is_size(type))
    result.scalar = "usize";
  else
    result.scalar =
        fmt::format("{}{}", canonical->isSignedIntegerType() ? 'i' : 'u', context.getTypeSize(canonical));
  return result;
}

bool TypeReader::is_choice(const clang::EnumDecl& enumeration) {
  return !name_of(enumeration).empty() && !enumeration.enumerators().empty() &&
         !enumeration.hasAttr<clang::FlagEnumAttr>() && !enumeration.getIntegerType()->isBooleanType();
}

Type TypeReader::underlying(const clang::EnumDecl& enumeration) {
  // C makes an enumerator an `int` where it fits, and the functions that take one expect that.
  const bool is_int = !enumeration.isFixed() && enumeration.getPromotionType() == lookup_.context().IntTy &&
                      lookup_.context().getTypeSize(enumeration.getIntegerType()) == 32;
  Type type = held(is_int ? lookup_.context().IntTy : enumeration.getIntegerType());
  if (!name_of(enumeration).empty()) type.native = spelled(lookup_.context().getEnumType(&enumeration));
  return type;
}

Type TypeReader::held(QualType type) {
  if (std::optional<Type> found = scalar(type)) return *found;
  if (const auto* decayed = type->getAs<clang::DecayedType>();
      decayed != nullptr &&
      lookup_.context().hasSameType(decayed->getOriginalType(), lookup_.context().getBuiltinVaListType()))
    throw Unsupported{"`va_list` has no counterpart in Collet"};
  if (type->isPointerType()) return pointer(type);
  if (const auto* array = lookup_.context().getAsConstantArrayType(type);
      array != nullptr && array->getZExtSize() > 0) {
    const Type element = held(array->getElementType());
    Type result =
        make(Shape::array, fmt::format("std::type_identity_t<{}>[{}]", element.native, array->getZExtSize()),
             {element});
    result.length = array->getZExtSize();
    return result;
  }
  if (std::optional<Type> found = standard(type)) return *found;
  if (const clang::TagDecl* tag = type->getAsTagDecl()) {
    const auto* enumeration = llvm::dyn_cast<clang::EnumDecl>(tag);
    if (enumeration != nullptr) lookup_.instantiate(*enumeration);
    if (enumeration != nullptr && !is_choice(*enumeration)) return underlying(*enumeration);
    if (known(*tag) != nullptr || (!is_in_std(*tag) && !name_of(*tag).empty() && !tag->isImplicit()))
      return tagged(*tag);
    if (is_in_std(*tag) && !Standard(type).is("span") && !Standard(type).is("unique_ptr"))
      throw Unsupported{fmt::format("`{}` is not one of the standard types that are converted",
                                    shown(type.getUnqualifiedType()))};
  }
  throw Unsupported{fmt::format("`{}` has no counterpart in Collet", shown(type.getUnqualifiedType()))};
}

Type TypeReader::passed(QualType type) {
  const Standard instance(type);
  if (instance.is("span") && instance.number(1).isAllOnes()) {
    const bool is_mutable = !instance.argument(0).isConstQualified();
    const Type element = held(instance.argument(0));
    if (is_mutable && !has_same_layout(element))
      throw Unsupported{
          fmt::format("the elements of `{}` would have to be converted, and so could not be changed in place",
                      shown(type))};
    Type span = make(Shape::span, fmt::format("std::span<{}{}>", element.native, is_mutable ? "" : " const"),
                     {element});
    span.is_mutable = is_mutable;
    return span;
  }
  if (instance.is("unique_ptr") && Standard(instance.argument(1)).is("default_delete")) {
    const Type element = held(instance.argument(0));
    if (element.shape == Shape::entity && element.entity->form == Form::object &&
        element.entity->is_destructible)
      return make(Shape::unique, fmt::format("std::unique_ptr<{}>", element.native), {element});
  }
  return held(type);
}

Type TypeReader::tagged(const clang::TagDecl& tag) {
  Type type = make(Shape::entity, "");
  type.entity = &entity(tag);
  type.native = type.entity->native;
  // Headers reach a great many classes through pointers, and nothing can be called through one.
  if (const auto* record = llvm::dyn_cast<clang::CXXRecordDecl>(&tag); record != nullptr && !behind_pointer_)
    want_members(*record);
  return type;
}

Type TypeReader::standard_compound(Shape shape, const char* name, QualType element) {
  const Type part = held(element);
  return make(shape, fmt::format("std::{}<{}>", name, part.native), {part});
}

std::optional<Type> TypeReader::standard(QualType type) {
  const Standard instance(type);
  if (instance.is_string()) return make(Shape::string, "std::string");
  if (instance.is_string_view()) return make(Shape::string, "std::string_view");
  if (instance.is_vector()) return standard_compound(Shape::vector, "vector", instance.argument(0));
  if (instance.is("optional")) return standard_compound(Shape::optional, "optional", instance.argument(0));
  if (instance.is("array") && instance.number(1) > 0) {
    Type array = standard_compound(Shape::array, "array", instance.argument(0));
    array.length = instance.number(1).getZExtValue();
    array.native = fmt::format("std::array<{}, {}>", array.parts[0].native, array.length);
    return array;
  }
  if (!instance.is("pair")) return std::nullopt;
  const Type first = held(instance.argument(0));
  const Type second = held(instance.argument(1));
  return make(Shape::pair, fmt::format("std::pair<{}, {}>", first.native, second.native), {first, second});
}

Type TypeReader::pointer(QualType type) {
  const QualType target = type->getPointeeType();
  if (target->isFunctionType()) return make(Shape::pointer, any_pointer, {Type{}});
  const Type element = pointee(target);
  Type result = make(Shape::pointer,
                     fmt::format("std::add_pointer_t<{}{}{}>", element.native,
                                 target.isConstQualified() ? " const" : "",
                                 target.isVolatileQualified() ? " volatile" : ""),
                     {element});
  if (!element.native.ends_with(']') && !target.isVolatileQualified())
    result.native = element.native + (target.isConstQualified() ? " const*" : "*");
  if (element.native == any_pointer) result.native = any_pointer;
  result.is_mutable = !target.isConstQualified();
  return result;
}

Type TypeReader::pointee(QualType type) {
  if (type->isVoidType()) return make(Shape::unit, "void");
  const llvm::SaveAndRestore behind(behind_pointer_, true);
  Type result = held(type);
  const bool is_object = result.shape == Shape::entity && result.entity->form == Form::object;
  if (!is_object && !has_same_layout(result))
    throw Unsupported{
        fmt::format("`{}` has another layout in Collet, so it cannot be reached through a pointer",
                    shown(type.getUnqualifiedType()))};
  return result;
}

Entity* TypeReader::known(const clang::TagDecl& tag) const {
  const auto found = entities_.find(tag.getCanonicalDecl());
  return found == entities_.end() ? nullptr : found->second;
}

Entity& TypeReader::entity(const clang::TagDecl& tag) {
  if (Entity* found = known(tag)) return *found;
  const auto* enumeration = llvm::dyn_cast<clang::EnumDecl>(&tag);
  const std::string integer = enumeration != nullptr ? underlying(*enumeration).scalar : "";
  Entity& entity = *(entities_[tag.getCanonicalDecl()] = &model_.entities.emplace_back());
  entity.mirror = entity.name = unreserved(name_of(tag));
  entity.native = spelled(lookup_.context().getTagDeclType(&tag));
  // In C a function may hide a struct, as `stat` does.
  const Declarations namesakes =
      tag.getName().empty() ? Declarations{}
                            : lookup_.find(*tag.getDeclContext()->getRedeclContext(), tag.getName().str());
  if (!namesakes.empty() && llvm::isa<clang::ValueDecl>(namesakes.front())) {
    entity.mirror = entity.name = fmt::format("{}_{}", tag.getKindName().str(), entity.name);
    entity.native = fmt::format("std::type_identity_t<{} {}>", tag.getKindName().str(), entity.native);
  }
  if (enumeration != nullptr) {
    entity.underlying = integer;
    read_enumerators(entity, *enumeration);
  } else if (const clang::CXXRecordDecl* definition =
                 lookup_.definition(llvm::cast<clang::CXXRecordDecl>(tag))) {
    entity.is_destructible = lookup_.is_destructible(*definition);
    if (plainness(*definition) != Plainness::none) read_fields(entity, *definition);
  }
  return entity;
}

void TypeReader::want_members(const clang::CXXRecordDecl& record) {
  const clang::CXXRecordDecl* definition = lookup_.definition(record);
  if (definition != nullptr && wanted_.insert(definition).second) classes.push_back(definition);
}

void TypeReader::link_bases() {
  for (const auto& [declaration, entity] : entities_) {
    const auto* record = llvm::dyn_cast<clang::CXXRecordDecl>(declaration);
    if (record == nullptr || !record->hasDefinition()) continue;
    // Compiling the shims shows which of them are public.
    record->getDefinition()->forallBases([this, derived = entity](const clang::CXXRecordDecl* base) {
      if (const Entity* found = known(*base)) derived->bases.push_back(found);
      return true;
    });
  }
}

void TypeReader::read_enumerators(Entity& entity, const clang::EnumDecl& enumeration) {
  entity.form = Form::enumeration;
  entity.has_same_layout = true;
  std::map<std::string, std::string> by_value;
  NameTable names;
  for (const clang::EnumConstantDecl* constant : enumeration.enumerators()) {
    const llvm::APSInt& number = constant->getInitVal();
    // Unsigned where it is large, so that every value is a valid literal; the mirror converts it back.
    const std::string value =
        number.getSignificantBits() <= 32 && (number.isSigned() || number.isSignBitClear())
            ? std::to_string(number.getExtValue())
            : fmt::format("{}ULL", number.extOrTrunc(64).getZExtValue());
    const std::string name = names.claim(unreserved(constant->getName().str()));
    const auto [first, is_new] = by_value.emplace(value, name);
    entity.enumerators.push_back({name, value, is_new ? "" : first->second});
  }
  const Type type = tagged(enumeration);
  Function to_integer{
      Call::conversion, "", {{"self", type, Passing::value}}, underlying(enumeration), false, "", ""};
  entity.members.push_back({"value", {std::move(to_integer)}});
}

void TypeReader::read_fields(Entity& entity, const clang::CXXRecordDecl& definition) {
  entity.form = Form::record;
  entity.has_same_layout = plainness(definition) == Plainness::same_layout;
  NameTable names({"visit", "Self", "Visitor"});
  for (const clang::FieldDecl* field : definition.fields()) {
    Type type;
    try {
      type = held(field->getType());
    } catch (const Unsupported&) {
      // In a plain struct only a pointer can fail, and it can still be carried around.
      type = make(Shape::pointer, "", {Type{}});
      type.is_mutable = true;
    }
    entity.fields.push_back(
        {names.claim(unreserved(field->getName().str())), field->getName().str(), std::move(type)});
  }
}

TypeReader::Plainness TypeReader::plainness(QualType type) {
  if (type.isConstQualified() || type.isVolatileQualified()) return Plainness::none;
  if (const auto* alias = type->getAs<clang::TypedefType>();
      alias != nullptr && alias->getDecl()->hasAttr<clang::AlignedAttr>())
    return Plainness::none;
  if (type->isPointerType()) return Plainness::same_layout;
  if (const auto* enumeration = type->getAs<clang::EnumType>())
    return scalar(enumeration->getDecl()->getIntegerType()) && !is_in_std(*enumeration->getDecl())
               ? Plainness::same_layout
               : Plainness::none;
  if (scalar(type)) return Plainness::same_layout;
  const auto of_part = [&](QualType part, Plainness best) {
    // Only a field that is itself a pointer may point at anything.
    const bool is_simple = !part->isPointerType() || part->isVoidPointerType() ||
                           part->isFunctionPointerType() || scalar(part->getPointeeType());
    return is_simple ? std::min(plainness(part), best) : Plainness::none;
  };
  if (const auto* array = lookup_.context().getAsConstantArrayType(type);
      array != nullptr && array->getZExtSize() > 0)
    return of_part(array->getElementType(), Plainness::same_layout);
  const Standard instance(type);
  if (instance.is_string()) return Plainness::converted;
  if (instance.is("array") && instance.number(1) > 0)
    return of_part(instance.argument(0), Plainness::same_layout);
  if (instance.is_vector() || instance.is("optional"))
    return of_part(instance.argument(0), Plainness::converted);
  if (instance.is("pair"))
    return std::min(of_part(instance.argument(0), Plainness::converted),
                    of_part(instance.argument(1), Plainness::converted));
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr || is_in_std(*record) || record->isImplicit() || name_of(*record).empty())
    return Plainness::none;
  const clang::CXXRecordDecl* definition = lookup_.definition(*record);
  return definition != nullptr ? plainness(*definition) : Plainness::none;
}

/// A struct that holds itself, in a vector, finds its own entry still at `none`, and so is a class.
TypeReader::Plainness TypeReader::plainness(const clang::CXXRecordDecl& record) {
  const auto [entry, is_new] = plainness_.emplace(&record, Plainness::none);
  if (!is_new) return entry->second;
  const bool has_own_layout = record.hasAttr<clang::PackedAttr>() || record.hasAttr<clang::AlignedAttr>() ||
                              record.hasAttr<clang::MaxFieldAlignmentAttr>();
  if (!record.isAggregate() || record.isUnion() || record.getNumBases() > 0 || record.field_empty() ||
      has_own_layout || record.hasUserDeclaredDestructor() || record.hasUserDeclaredCopyAssignment() ||
      record.hasUserDeclaredMoveAssignment())
    return Plainness::none;
  Plainness result = Plainness::same_layout;
  for (const clang::FieldDecl* field : record.fields())
    result = std::min(result, fits_mirror(*field) ? plainness(field->getType()) : Plainness::none);
  return entry->second = result;
}

} // namespace collet::foreign
