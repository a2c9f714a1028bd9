#include "clang/model.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace collet::foreign {
namespace {

/// Wraps `element`.
Type compound(Shape shape, Type element, bool is_mutable = false) {
  Type type;
  type.shape = shape;
  type.parts = {std::move(element)};
  type.is_mutable = is_mutable;
  return type;
}

Type string_type() {
  Type type;
  type.shape = Shape::string;
  return type;
}

/// `borrow` and by-value parameters look the same at a call.
std::string signature_of(const Function& function) {
  std::string text;
  for (const Parameter& parameter : function.parameters) {
    const bool is_marked = parameter.passing == Passing::inout && parameter.name != "self";
    Type type = parameter_type(parameter);
    // A `Vec` passes as a `View` too.
    if (type.shape == Shape::vector && !is_marked) type.shape = Shape::span;
    text += fmt::format("{}{},", is_marked ? "inout " : "", collet_type(type));
  }
  return text;
}

void name_shims(Overloads& overloads, const std::string& owner, NameTable& table) {
  for (Function& function : overloads.all) {
    std::string name = "call_" + owner + overloads.name;
    std::erase_if(name, [](char byte) { return static_cast<unsigned char>(byte) >= 0x80; });
    function.shim = table.claim(name);
  }
}

} // namespace

std::string NameTable::claim(const std::string& wanted) {
  std::string name = wanted;
  for (unsigned attempt = 2; !taken_.insert(name).second; ++attempt)
    name = fmt::format("{}_{}", wanted, attempt);
  return name;
}

std::string unreserved(std::string name) {
  static const std::set<std::string> reserved = {
      "_",      "as",    "break",    "check", "const", "continue", "defer", "else",
      "ensure", "err",   "errdefer", "false", "for",   "function", "if",    "import",
      "in",     "inout", "loop",     "match", "move",  "null",     "ok",    "pub",
      "return", "scope", "spawn",    "true",  "var",   "while",    "with"};
  std::replace(name.begin(), name.end(), '$', '_');
  return reserved.contains(name) ? name + "_" : name;
}

void assign_names(Model& model) {
  // The module itself needs these to keep their meaning.
  NameTable collet({"Array", "Bool", "Count", "Maybe", "String", "Unit", "Vec", "View", "f32",   "f64",
                    "i8",    "i16",  "i32",   "i64",   "u8",     "u16",  "u32", "u64",  "usize", "mut"});
  NameTable cpp({"collet", "foreign", "rt", "std", "name_of", "is_enumerator", "to_native", "from_native",
                 "visit", "Self", "Visitor"});
  for (Entity& entity : model.entities)
    if (entity.is_requested) entity.name = collet.claim(entity.name);
  for (Alias& alias : model.aliases) alias.name = collet.claim(alias.name);
  for (Overloads& overloads : model.functions) overloads.name = collet.claim(overloads.name);
  for (Constant& constant : model.constants) constant.name = collet.claim(constant.name);
  for (Entity& entity : model.entities) {
    if (!entity.is_requested) entity.name = collet.claim(entity.name);
    entity.mirror = cpp.claim(entity.mirror);
  }
  for (Entity& entity : model.entities)
    for (Overloads& overloads : entity.members) name_shims(overloads, entity.mirror + "_", cpp);
  for (Overloads& overloads : model.functions) name_shims(overloads, "", cpp);
  for (Constant& constant : model.constants) {
    constant.getter.name = collet.claim("value_of_" + constant.name);
    name_shims(constant.getter, "", cpp);
  }
}

std::vector<const Function*> usable(const Overloads& overloads) {
  std::vector<const Function*> result;
  std::set<std::string> seen;
  for (const Function& function : overloads.all)
    if (function.problem.empty() && seen.insert(signature_of(function)).second) result.push_back(&function);
  return result;
}

bool has_same_layout(const Type& type) {
  switch (type.shape) {
  case Shape::scalar:
  case Shape::pointer: return true;
  case Shape::entity: return type.entity->has_same_layout;
  case Shape::array: return has_same_layout(type.parts[0]);
  default: return false;
  }
}

bool holds_pointer(const Type& type) {
  if (type.shape == Shape::pointer) return true;
  if (type.shape != Shape::entity) return std::any_of(type.parts.begin(), type.parts.end(), holds_pointer);
  // A record never holds itself but through a pointer.
  return std::any_of(type.entity->fields.begin(), type.entity->fields.end(),
                     [](const Field& field) { return holds_pointer(field.type); });
}

std::string collet_type(const Type& type) {
  const auto part = [&](std::size_t index = 0) { return collet_type(type.parts[index]); };
  const char* const mutability = type.is_mutable ? "mut " : "";
  switch (type.shape) {
  case Shape::scalar: return type.scalar;
  case Shape::entity: return type.entity->name;
  case Shape::pointer: return fmt::format("*{}{}", mutability, part());
  case Shape::string: return "String";
  case Shape::vector: return fmt::format("Vec<{}>", part());
  case Shape::span: return fmt::format("View<{}{}>", mutability, part());
  case Shape::optional: return fmt::format("Maybe<{}>", part());
  case Shape::array: return fmt::format("Array<{}, {}>", part(), type.length);
  case Shape::pair: return fmt::format("({}, {})", part(), part(1));
  default: return "Unit";
  }
}

std::string mirror_type(const Type& type) {
  const auto part = [&](std::size_t index = 0) { return mirror_type(type.parts[index]); };
  const char* const constness = type.is_mutable ? "" : " const";
  switch (type.shape) {
  case Shape::scalar: return type.scalar == "Bool" ? "bool" : "rt::" + type.scalar;
  case Shape::entity: return "foreign::" + type.entity->mirror;
  case Shape::pointer: return fmt::format("{}{}*", part(), constness);
  case Shape::string: return "rt::String";
  case Shape::vector: return fmt::format("rt::Vec<{}>", part());
  case Shape::span: return fmt::format("rt::View<{}{}>", part(), constness);
  case Shape::optional: return fmt::format("rt::Maybe<{}>", part());
  case Shape::array: return fmt::format("rt::Array<{}, {}>", part(), type.length);
  case Shape::pair: return fmt::format("rt::Tuple<{}, {}>", part(), part(1));
  default: return "rt::Unit";
  }
}

Type parameter_type(const Parameter& parameter) {
  const Type& type = parameter.type;
  if (type.shape == Shape::c_string) return string_type();
  if (type.shape == Shape::unique) return type.parts[0];
  if (type.shape == Shape::vector && parameter.passing == Passing::borrow)
    return compound(Shape::span, type.parts[0]);
  return type;
}

Type result_type(const Function& function) {
  const Type& type = function.result;
  if (type.shape == Shape::c_string) return compound(Shape::optional, string_type());
  if (type.shape == Shape::unique) return compound(Shape::optional, type.parts[0]);
  return type.shape == Shape::span ? compound(Shape::vector, type.parts[0]) : type;
}

} // namespace collet::foreign
