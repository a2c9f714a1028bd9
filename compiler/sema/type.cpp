#include "sema/type.hpp"

#include "sema/program.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace collet::sema {
namespace {

/// A message stays readable, and cheap to make, however large the type.
constexpr std::uint32_t largest_type_shown = 200;

std::string list(std::span<const Type> types) {
  std::string text;
  for (Type type : types) text += (text.empty() ? "" : ", ") + to_string(type);
  return text;
}

std::string effects_to_string(Type effects) {
  std::vector<std::string> items;
  for (std::size_t bit = 0; bit < effect_names.size(); ++bit)
    if ((effects->mask >> bit & 1U) != 0) items.emplace_back(effect_names[bit]);
  std::vector<std::string> errors;
  for (Type member : members(effects->errors()))
    if (!effects->passes_on(member)) errors.push_back(to_string(member));
  if (!errors.empty()) items.push_back(fmt::format("fail<{}>", fmt::join(errors, " | ")));
  for (Type open : effects->open())
    if (open->is(TypeKind::parameter)) items.push_back("..." + to_string(open));
  return items.empty() ? "" : fmt::format(" effects [{}]", fmt::join(items, ", "));
}

std::string function_to_string(Type type) {
  std::vector<std::string> parameters;
  for (std::size_t i = 0; i < type->modes.size(); ++i) {
    const Mode mode = type->modes[i];
    const char* word = mode == Mode::borrow ? "borrow " : mode == Mode::inout ? "inout " : "";
    parameters.push_back(word + to_string(type->arguments[i]));
  }
  return fmt::format("({}) -> {}{}", fmt::join(parameters, ", "), to_string(type->result()),
                     effects_to_string(type->effects()));
}

std::string named_to_string(Type type) {
  std::span<const Type> arguments = type->arguments;
  while (!arguments.empty() && arguments.back()->is_empty_set())
    arguments = arguments.first(arguments.size() - 1);
  const std::string_view name = type->declaration->spelling();
  return arguments.empty() ? std::string(name) : fmt::format("{}<{}>", name, list(arguments));
}

std::string record_to_string(Type type) {
  std::vector<std::string> fields;
  for (std::size_t i = 0; i < type->names.size(); ++i)
    fields.push_back(fmt::format("{}: {}", type->names[i], to_string(type->arguments[i])));
  return fmt::format("{{ {} }}", fmt::join(fields, ", "));
}

std::string errors_to_string(Type type) {
  std::vector<std::string> names;
  for (Type member : type->arguments) names.push_back(to_string(member));
  std::ranges::sort(names);
  return names.empty() ? "Never" : fmt::format("{}", fmt::join(names, " | "));
}

} // namespace

std::vector<Type> members(Type errors) {
  return errors->is(TypeKind::errors) ? errors->arguments : std::vector<Type>{errors};
}

bool has_member(Type errors, Type member) {
  if (!errors->is(TypeKind::errors)) return errors == member;
  return std::ranges::binary_search(errors->arguments, member->id, {}, &TypeData::id);
}

bool is_effect_parameter(Type type) { return type->is(TypeKind::parameter) && type->generic->is_effect; }

bool has_only_effect_parameters(Type errors) {
  return errors->is(TypeKind::errors) ? std::ranges::all_of(errors->arguments, is_effect_parameter)
                                      : is_effect_parameter(errors);
}

bool TypeData::passes_on(Type error) const {
  return is_effect_parameter(error) && std::ranges::find(open(), error) != open().end();
}

std::string_view name_of(Scalar scalar) {
  static constexpr std::array<std::string_view, 11> names = {"i8",  "i16", "i32",   "i64", "u8", "u16",
                                                             "u32", "u64", "usize", "f32", "f64"};
  return names[static_cast<std::size_t>(scalar)];
}

unsigned bit_width(Scalar scalar) {
  static constexpr std::array<unsigned, 11> widths = {8, 16, 32, 64, 8, 16, 32, 64, 64, 32, 64};
  return widths[static_cast<std::size_t>(scalar)];
}

std::pair<Wide, Wide> value_range(Type type) {
  if (type->is(TypeKind::boolean)) return {0, 1};
  if (type->is(TypeKind::character)) return {0, 0x10FFFF};
  const Wide count = Wide{1} << bit_width(type->scalar);
  return type->is_signed() ? std::pair(-count / 2, count / 2 - 1) : std::pair(Wide{0}, count - 1);
}

std::string to_string(Type type) {
  if (type->size > largest_type_shown && !type->is(TypeKind::errors))
    return type->declaration ? fmt::format("{}<…>", type->declaration->name) : "…";
  const char* mutability = type->is_mutable ? "mut " : "";
  switch (type->kind) {
  case TypeKind::never: return "Never";
  case TypeKind::unit: return "Unit";
  case TypeKind::boolean: return "Bool";
  case TypeKind::character: return "Char";
  case TypeKind::integer:
  case TypeKind::floating: return std::string(name_of(type->scalar));
  case TypeKind::named: return named_to_string(type);
  case TypeKind::tuple: return fmt::format("({})", list(type->arguments));
  case TypeKind::record: return record_to_string(type);
  case TypeKind::array: return fmt::format("Array<{}, {}>", to_string(type->arguments[0]), type->number);
  case TypeKind::view: return fmt::format("View<{}{}>", mutability, to_string(type->arguments[0]));
  case TypeKind::pointer: return fmt::format("*{}{}", mutability, to_string(type->arguments[0]));
  case TypeKind::function: return function_to_string(type);
  case TypeKind::errors: return errors_to_string(type);
  case TypeKind::effects: return effects_to_string(type);
  case TypeKind::parameter: return std::string(type->generic->name);
  case TypeKind::unknown:
    switch (static_cast<Unknown>(type->number)) {
    case Unknown::integer: return "i32";
    case Unknown::floating: return "f64";
    case Unknown::anything: break;
    }
    break;
  case TypeKind::invalid:
  case TypeKind::inferred_effects: break;
  }
  return "_";
}

} // namespace collet::sema
