// The shims. They follow the headers, so their own names are ones that no macro is likely to have.

#include "clang/write.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace collet::foreign {
namespace {

bool is_object(const Type& type) { return type.shape == Shape::entity && type.entity->form == Form::object; }

/// The body of one shim: conversions in, the call, and conversions out.
class Shim {
public:
  explicit Shim(const Function& function) : function_(function) {
    needs_fence_ = holds_pointer(function.result);
    for (const Parameter& parameter : function.parameters) {
      needs_fence_ = needs_fence_ || holds_pointer(parameter.type);
      arguments_.push_back(argument(parameter));
    }
  }

  [[nodiscard]] std::string body() const {
    std::string text = needs_fence_ ? "    const rt::native::Fence call_fence;\n" + before_ : before_;
    if (function_.result.shape == Shape::unit)
      return text + fmt::format("    static_cast<void>({});\n", call()) + after_;
    if (after_.empty()) return text + fmt::format("    return {};\n", result());
    return text + fmt::format("    auto call_result = {};\n{}    return call_result;\n", result(), after_);
  }

private:
  /// Declares the native copy of the current argument.
  std::string local(const std::string& type, const std::string& value) {
    std::string name = fmt::format("native{}", arguments_.size());
    before_ += fmt::format("    {} {} = {};\n", type, name, value);
    return name;
  }

  std::string argument(const Parameter& parameter) {
    const Type& type = parameter.type;
    const std::string name = fmt::format("argument{}", arguments_.size());
    if (type.shape == Shape::c_string)
      return local("const auto", fmt::format("rt::native::CString({}, call_site)", name)) + ".characters()";
    if (type.shape == Shape::unique) return fmt::format("rt::native::to_unique<{}>({})", type.native, name);
    if (type.shape == Shape::span) return span_argument(type, name);
    if (is_object(type)) {
      const std::string object = fmt::format("rt::native::object_of<{}>({})", type.native, name);
      return parameter.passing == Passing::value ? "std::move(" + object + ")" : object;
    }
    if (parameter.passing != Passing::value && type.shape == Shape::entity &&
        type.entity->form == Form::record && has_same_layout(type)) {
      needs_fence_ = true;
      return fmt::format("(*rt::pointer_cast<{}{}*>(&{}))", type.native,
                         parameter.passing == Passing::borrow ? " const" : "", name);
    }
    return converted_argument(parameter, name);
  }

  std::string converted_argument(const Parameter& parameter, const std::string& name) {
    const Type& type = parameter.type;
    std::string value = fmt::format("rt::native::to<{}>({}, call_site)", type.native,
                                    parameter.passing == Passing::value ? "std::move(" + name + ")" : name);
    if (parameter.passing == Passing::value) return value;
    if (parameter.passing == Passing::borrow) return local("const auto", value);
    std::string copy = local("auto", value);
    after_ += fmt::format("    {} = rt::native::from<{}>(std::move({}), call_site);\n", name,
                          mirror_type(type), copy);
    return copy;
  }

  std::string span_argument(const Type& type, const std::string& name) {
    if (has_same_layout(type.parts[0])) {
      needs_fence_ = true;
      return fmt::format("rt::native::to_span<{}>({})", type.native, name);
    }
    const std::string copies =
        local("const auto",
              fmt::format("rt::native::to<std::vector<{}>>({}, call_site)", type.parts[0].native, name));
    return fmt::format("{}({})", type.native, copies);
  }

  [[nodiscard]] std::string listed(std::size_t first) const {
    return fmt::format(
        "{}", fmt::join(arguments_.begin() + static_cast<std::ptrdiff_t>(first), arguments_.end(), ", "));
  }

  /// Parentheses keep a function-like macro of the same name from expanding.
  [[nodiscard]] std::string call() const {
    switch (function_.call) {
    case Call::function: return fmt::format("({})({})", function_.native, listed(0));
    case Call::method: return fmt::format("({}.{})({})", arguments_[0], function_.native, listed(1));
    case Call::constructor:
      return fmt::format("std::type_identity_t<{}>({})", function_.result.native, listed(0));
    case Call::getter: return fmt::format("{}.{}", arguments_[0], function_.native);
    case Call::setter: return fmt::format("{}.{} = {}", arguments_[0], function_.native, arguments_[1]);
    case Call::conversion: return arguments_[0];
    default: return fmt::format("({})", function_.native);
    }
  }

  [[nodiscard]] std::string result() const {
    const Type& type = function_.result;
    if (type.shape == Shape::c_string) return fmt::format("rt::native::from_c_string({})", call());
    if (type.shape == Shape::unique)
      return fmt::format("rt::native::from_unique<{}>({})", mirror_type(type.parts[0]), call());
    // Made in place, so that the class need not be movable.
    if (is_object(type) && !function_.returns_reference)
      return fmt::format("{}(new {}({}))", mirror_type(type), type.native, call());
    // The elements of a span belong to somebody else, so they are not moved from.
    const std::string value =
        type.shape == Shape::span ? fmt::format("static_cast<const {}&>({})", type.native, call()) : call();
    return fmt::format("rt::native::from<{}>({}, call_site)", mirror_type(result_type(function_)), value);
  }

  const Function& function_;
  std::vector<std::string> arguments_;
  std::string before_;
  std::string after_;
  bool needs_fence_ = false;
};

std::string guarded(const std::string& signature, const std::string& body, const char* site) {
  return fmt::format(
      "inline {} {{\n  try {{\n{}  }} catch (...) {{\n    rt::native::panic_on_exception({});\n  }}\n}}\n\n",
      signature, body, site);
}

std::string operation_text(const Entity& entity, const Function& operation) {
  const auto object = [&](const char* name) {
    return fmt::format("*static_cast<const {}*>({})", entity.native, name);
  };
  if (operation.call == Call::copy)
    return guarded(fmt::format("void* {}_class::copy_object(const void* collet_object)", entity.mirror),
                   fmt::format("    return new {}({});\n", entity.native, object("collet_object")),
                   "nullptr");
  return guarded(
      fmt::format("bool {}_class::objects_equal(const void* collet_object, const void* collet_other)",
                  entity.mirror),
      fmt::format("    return static_cast<bool>({} == {});\n", object("collet_object"),
                  object("collet_other")),
      "nullptr");
}

std::string destructor_text(const Entity& entity) {
  // No value of a class that cannot be destroyed is ever made.
  if (!entity.is_destructible)
    return fmt::format("inline void {}_class::destroy_object(void*) noexcept {{}}\n\n", entity.mirror);
  return fmt::format("inline void {}_class::destroy_object(void* collet_object) noexcept {{\n  delete "
                     "static_cast<{}*>(collet_object);\n}}\n\n",
                     entity.mirror, entity.native);
}

std::string converter_signature(const Entity& entity, bool outwards) {
  return fmt::format(
      "[[maybe_unused]] inline void {0}_native({1}& collet_to, const {2}& collet_from, rt::Site call_site)",
      outwards ? "to" : "from", outwards ? entity.native : "foreign::" + entity.mirror,
      outwards ? "foreign::" + entity.mirror : entity.native);
}

std::string converters_text(const Entity& entity) {
  std::string outwards;
  std::string inwards;
  std::string layout;
  for (const Field& field : entity.fields) {
    outwards += fmt::format("  rt::native::assign(collet_to.{}, collet_from.{}, call_site);\n", field.native,
                            field.name);
    inwards += fmt::format("  collet_to.{} = rt::native::from<{}>(collet_from.{}, call_site);\n", field.name,
                           mirror_type(field.type), field.native);
  }
  if (entity.has_same_layout)
    layout = fmt::format(
        "static_assert(sizeof(foreign::{0}) == sizeof({1}) && alignof(foreign::{0}) == alignof({1}));\n",
        entity.mirror, entity.native);
  return fmt::format("{}{} {{\n{}}}\n\n{} {{\n{}}}\n\n", layout, converter_signature(entity, true), outwards,
                     converter_signature(entity, false), inwards);
}

/// A span of elements that must be converted is passed through a vector.
bool needs_vector(const std::vector<const Function*>& shims) {
  return std::any_of(shims.begin(), shims.end(), [](const Function* function) {
    return std::any_of(
        function->parameters.begin(), function->parameters.end(), [](const Parameter& parameter) {
          return parameter.type.shape == Shape::span && !has_same_layout(parameter.type.parts[0]);
        });
  });
}

/// C's keywords that C++ spells differently.
constexpr std::array<std::pair<const char*, const char*>, 3> c_keywords = {
    {{"restrict", "__restrict"}, {"_Bool", "bool"}, {"_Static_assert", "static_assert"}}};

constexpr const char* opening = R"(
// The program may never call what the headers deprecate, or drop an object through a base.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wdeprecated-copy"
#pragma GCC diagnostic ignored "-Wdelete-non-virtual-dtor"
#pragma GCC diagnostic ignored "-Wunused-result"

namespace collet::foreign {
namespace {

)";

} // namespace

std::string write_inclusion(const WantedHeader& import) {
  std::string line = fmt::format("#include \"{}\"\n", import.header);
  if (!import.is_c) return line;
  std::string before;
  std::string after;
  for (const auto& [word, meaning] : c_keywords) {
    before += fmt::format("#pragma push_macro(\"{0}\")\n#undef {0}\n#define {0} {1}\n", word, meaning);
    after += fmt::format("#pragma pop_macro(\"{}\")\n", word);
  }
  return before + "extern \"C\" {\n" + line + "}\n" + after;
}

Definitions write_definitions(const Model& model, const std::string& inclusions) {
  Definitions result;
  std::size_t line = 1;
  const auto add = [&](const std::string& text, const Function* function = nullptr) {
    result.shims[line] = function;
    result.text += text;
    line += static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
  };
  const std::vector<const Function*> shims = all_shims(model);
  add("#include <collet/detail/foreign/convert.hpp>\n");
  if (needs_vector(shims)) add("#include <vector>\n");
  add("\n" + inclusions + opening);
  for (const Entity& entity : model.entities)
    if (entity.form == Form::record)
      add(converter_signature(entity, true) + ";\n" + converter_signature(entity, false) + ";\n\n");
  for (const Entity& entity : model.entities) {
    if (entity.form == Form::record) add(converters_text(entity));
    if (entity.form == Form::object) add(destructor_text(entity));
    for (const Function& operation : entity.operations)
      if (operation.problem.empty()) add(operation_text(entity, operation), &operation);
  }
  for (const Function* function : shims)
    add(guarded(shim_signature(*function), Shim(*function).body(), "call_site"), function);
  add("} // namespace\n} // namespace collet::foreign\n");
  return result;
}

} // namespace collet::foreign
