#include "emit/exportable.hpp"

#include "emit/generate.hpp"
#include "emit/type_table.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace collet::emit {
namespace {

using sema::Type;
using sema::TypeForm;
using sema::TypeKind;

struct Obstacle {
  Type type;
  std::string_view reason;
  std::string_view advice;
};

class Checker {
public:
  Checker(sema::Program& program, Diagnostics& diagnostics) : program_(program), diagnostics_(diagnostics) {}

  void check(const sema::Function& function, Type errors) {
    if (!function.generics.empty()) {
      diagnostics_
          .error("not-exportable", function.span,
                 fmt::format("the generic function `{}` cannot be exported", function.full_name()))
          .label(function.generics[0].span, "C++ would need one function for each choice of this")
          .help("export a function that calls it with the types that you need");
      return;
    }
    for (const sema::Parameter& parameter : function.parameters) {
      const bool is_view = parameter.type->is(TypeKind::view) && parameter.mode != sema::Mode::inout;
      if (!is_capability(parameter.type))
        check(function, is_view ? parameter.type->arguments[0] : parameter.type, parameter.span,
              fmt::format("the parameter `{}`", parameter.name));
    }
    if (!function.result->is(TypeKind::never)) check(function, function.result, function.span, "the result");
    for (const Type error : sema::members(errors))
      check(function, error, function.span, fmt::format("the error `{}`", sema::to_string(error)));
  }

private:
  void check(const sema::Function& function, Type type, Span span, const std::string& what) {
    std::unordered_set<Type> seen;
    const std::optional<Obstacle> obstacle = find_obstacle(type, seen);
    if (!obstacle) return;
    diagnostics_
        .error("not-exportable", span,
               fmt::format("`{}` cannot be exported: {} has no C++ type", function.full_name(), what))
        .here(fmt::format("`{}` {}", sema::to_string(obstacle->type), obstacle->reason))
        .help(std::string(obstacle->advice));
  }

  [[nodiscard]] std::optional<Obstacle> own_obstacle(Type type) const {
    const sema::Prelude& prelude = program_.prelude;
    if (type->is(TypeKind::function))
      return Obstacle{type, "is a function type", "pass data that says what to do"};
    if (type->is(TypeKind::record)) return Obstacle{type, "has no name", "declare it: `type Name = { … }`"};
    if (type->is(TypeKind::view))
      return Obstacle{type, "is a borrow", "a view must be a whole parameter, without `inout`"};
    if (type->is(TypeKind::errors) || type->is(prelude.result))
      return Obstacle{type, "holds errors as data", "declare them with `effects [fail<…>]`, or use a union"};
    const bool is_standard = type->is(prelude.string) || type->is(prelude.duration) ||
                             type->is(prelude.vec) || type->is(prelude.map);
    const bool is_opaque =
        type->is(TypeKind::named) && type->declaration->form == TypeForm::intrinsic && !is_standard;
    if (is_opaque || type->is(TypeKind::pointer) || type->is(TypeKind::never) ||
        (type->is(TypeKind::named) && type->declaration->form == TypeForm::event))
      return Obstacle{
          type, "is not plain data",
          "use numbers, text, `Duration`, records, unions, tuples, `Vec`, `Map`, `Array`, `Maybe` or `Box`"};
    if (type->is(TypeKind::named) && type->declaration->mark == sema::Class::linear)
      return Obstacle{type, "is linear, and C++ could drop or copy it",
                      "consume it in Collet, and export the data that it holds"};
    return std::nullopt;
  }

  std::optional<Obstacle> find_obstacle(Type type, std::unordered_set<Type>& seen) {
    if (type->has_invalid || !seen.insert(type).second) return std::nullopt;
    if (auto obstacle = own_obstacle(type)) return obstacle;
    std::vector<Type> parts = type->arguments;
    if (is_mirrored(type, program_.prelude))
      for (std::size_t variant = 0; variant < type->declaration->variants.size(); ++variant)
        for (const sema::FieldType& field : program_.types.fields(type, variant)) parts.push_back(field.type);
    for (const Type part : parts)
      if (auto obstacle = find_obstacle(part, seen)) return obstacle;
    return std::nullopt;
  }

  sema::Program& program_;
  Diagnostics& diagnostics_;
};

} // namespace

std::string export_namespace(const sema::Program& program) {
  const sema::Module& entry = *program.entry;
  std::vector<std::string> parts;
  if (entry.package.empty()) parts.push_back(public_identifier(entry.name));
  for (std::string_view rest = entry.package; !rest.empty();) {
    const std::size_t length = std::min(rest.find('.'), rest.size());
    parts.push_back(public_identifier(rest.substr(0, length)));
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  if (is_c_library_name(parts[0])) parts[0] += '_';
  return fmt::format("{}", fmt::join(parts, "::"));
}

bool needs_runtime(const ir::Function& function) {
  return (function.effects->mask & (sema::effect::suspend | sema::effect::daemon)) != 0 ||
         std::ranges::any_of(function.source->parameters, is_capability, &sema::Parameter::type);
}

bool is_mirrored(Type type, const sema::Prelude& prelude) {
  return type->is(TypeKind::named) && type->declaration->form != TypeForm::intrinsic &&
         !type->is(prelude.maybe) && !type->is(prelude.box);
}

bool is_enum(Type type) {
  return type->is(TypeKind::named) && type->declaration->form == TypeForm::choice &&
         std::ranges::all_of(type->declaration->variants,
                             [](const sema::Variant& variant) { return variant.fields.empty(); });
}

void check_exports(const ir::Program& program, Diagnostics& diagnostics) {
  Checker checker(*program.checked, diagnostics);
  for (const ir::Function* function : program.exports)
    checker.check(*function->source, function->effects->errors());
}

} // namespace collet::emit
