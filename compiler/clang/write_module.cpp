#include "clang/write.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace collet::foreign {
namespace {

std::string string_literal(const std::string& text) {
  std::string out = "\"";
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') out += '\\';
    out += byte == '\n' ? ' ' : byte;
  }
  return out + "\"";
}

bool needs_unsafe(const Function& function) {
  // A constant, or a struct of zeros, points at nothing that could dangle.
  if (function.call == Call::value || (function.call == Call::constructor && function.parameters.empty()))
    return false;
  return holds_pointer(function.result) ||
         std::any_of(function.parameters.begin(), function.parameters.end(),
                     [](const Parameter& parameter) { return holds_pointer(parameter.type); });
}

std::string parameter_text(const Parameter& parameter) {
  const Type type = parameter_type(parameter);
  const char* mode = "";
  if (parameter.passing == Passing::inout) mode = "inout ";
  if (parameter.passing == Passing::borrow && type.shape != Shape::span) mode = "borrow ";
  return fmt::format("{}{}: {}", mode, parameter.name, collet_type(type));
}

/// The attributes have a line of their own, which keeps them out of diagnostics that point here.
std::string function_text(const Function& function, const std::string& name, bool is_overloaded) {
  std::string arguments;
  std::vector<std::string> parameters;
  for (const Parameter& parameter : function.parameters) {
    arguments += fmt::format("${}, ", parameters.size());
    parameters.push_back(parameter_text(parameter));
  }
  const bool is_pure = function.call == Call::value || function.call == Call::conversion;
  const bool has_result = function.result.shape != Shape::unit;
  return fmt::format(
      "@cpp(\"collet::foreign::{}({}$site)\"){}{} pub intrinsic\nfunction {}({}){} effects [{}]\n",
      function.shim, arguments, is_overloaded ? " @overload" : "", needs_unsafe(function) ? " @unsafe" : "",
      name, fmt::join(parameters, ", "), has_result ? " -> " + collet_type(result_type(function)) : "",
      is_pure ? "" : "ffi");
}

std::string overloads_text(const Overloads& overloads, const std::string& owner) {
  const std::vector<const Function*> functions = usable(overloads);
  std::string text;
  for (const Function* function : functions)
    text += function_text(*function, owner + overloads.name, functions.size() > 1);
  if (functions.empty() && !owner.empty() && !overloads.all.empty())
    text += fmt::format("@unavailable({}) pub intrinsic\nfunction {}{}(borrow self) effects []\n",
                        string_literal(overloads.all.front().problem), owner, overloads.name);
  return text;
}

std::string enumeration_text(const Entity& entity) {
  std::string variants;
  std::string synonyms;
  for (const Enumerator& enumerator : entity.enumerators) {
    if (enumerator.same_as.empty())
      variants += " | " + enumerator.name;
    else
      synonyms +=
          fmt::format("pub const {0}.{1}: {0} = {0}.{2}\n", entity.name, enumerator.name, enumerator.same_as);
  }
  return fmt::format("pub\ntype {} ={}\n{}", entity.name, variants, synonyms);
}

std::string entity_text(const Entity& entity) {
  std::string text = fmt::format("\n@cpp(\"collet::foreign::{}\") ", entity.mirror);
  if (entity.form == Form::enumeration) {
    text += enumeration_text(entity);
  } else if (entity.form == Form::record) {
    std::vector<std::string> fields;
    fields.reserve(entity.fields.size());
    for (const Field& field : entity.fields) fields.push_back(field.name + ": " + collet_type(field.type));
    text += fmt::format("pub\ntype {} = {{ {} }}\n", entity.name, fmt::join(fields, ", "));
  } else {
    text += fmt::format("@foreign_class{} pub intrinsic\ntype {} = move\n",
                        has_operation(entity, Call::copy) ? " @clone_always" : "", entity.name);
  }
  for (const Overloads& overloads : entity.members) text += overloads_text(overloads, entity.name + ".");
  return text;
}

std::string constant_text(const Constant& constant) {
  if (!constant.getter.all.empty() && usable(constant.getter).empty()) return "";
  std::string value = constant.literal;
  if (!constant.enumerator.empty()) value = constant.type.entity->name + "." + constant.enumerator;
  if (value.empty()) value = constant.getter.name + "()";
  return overloads_text(constant.getter, "") +
         fmt::format("pub const {}: {} = {}\n", constant.name, collet_type(constant.type), value);
}

} // namespace

std::string write_module(const Model& model) {
  std::string text;
  for (const Alias& alias : model.aliases)
    text += fmt::format("pub type {} = {}\n", alias.name, collet_type(alias.type));
  for (const Constant& constant : model.constants) text += constant_text(constant);
  for (const Overloads& overloads : model.functions) text += overloads_text(overloads, "");
  for (const Entity& entity : model.entities) text += entity_text(entity);
  return text;
}

} // namespace collet::foreign
