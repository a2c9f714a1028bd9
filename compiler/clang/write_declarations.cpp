#include "clang/write.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace collet::foreign {
namespace {

std::string enumeration_mirror(const Entity& entity) {
  std::vector<std::string> enumerators;
  std::string cases;
  for (const Enumerator& enumerator : entity.enumerators) {
    if (!enumerator.same_as.empty()) continue;
    enumerators.push_back(
        fmt::format("{} = static_cast<rt::{}>({})", enumerator.name, entity.underlying, enumerator.value));
    cases += fmt::format("  case foreign::{0}::{1}: return \"{1}\";\n", entity.mirror, enumerator.name);
  }
  return fmt::format(R"(enum class {0} : rt::{1} {{ {2} }};
[[maybe_unused]] inline const char* name_of(foreign::{0} value) {{
  switch (value) {{
{3}  }}
  return "?";
}}
[[maybe_unused]] inline bool is_enumerator(foreign::{0} value) {{ return *name_of(value) != '?'; }}

)",
                     entity.mirror, entity.underlying, fmt::join(enumerators, ", "), cases);
}

std::string object_mirror(const Entity& entity) {
  std::string text =
      fmt::format("struct {}_class {{\n  static constexpr const char* type_name [[maybe_unused]] = \"{}\";\n",
                  entity.mirror, entity.name);
  text += "  [[maybe_unused]] static inline void destroy_object(void* collet_object) noexcept;\n";
  if (has_operation(entity, Call::copy))
    text += "  [[maybe_unused]] static inline void* copy_object(const void* collet_object);\n";
  if (has_operation(entity, Call::equality))
    text += "  [[maybe_unused]] static inline bool objects_equal(const void* collet_object, const void* "
            "collet_other);\n";
  return text + fmt::format("}};\nusing {0} = rt::Object<{0}_class>;\n\n", entity.mirror);
}

/// Writes each record after those that it holds.
class Records {
public:
  explicit Records(std::string& text) : text_(text) {}

  void write(const Entity& entity) {
    if (entity.form != Form::record || !written_.insert(&entity).second) return;
    for (const Field& field : entity.fields) write_parts(field.type);
    std::string visits;
    text_ += fmt::format("struct {} {{\n", entity.mirror);
    for (const Field& field : entity.fields) {
      text_ += fmt::format("  {} {}{{}};\n", mirror_type(field.type), field.name);
      visits += fmt::format("    visitor.field(\"{0}\", self.{0}...);\n", field.name);
    }
    text_ += fmt::format(
        "  template <class Visitor, class... Self> static void visit(Visitor& visitor, Self&... self) {{\n"
        "    visitor.record(\"{}\");\n{}  }}\n}};\n\n",
        entity.name, visits);
  }

private:
  void write_parts(const Type& type) {
    if (type.shape == Shape::pointer) return;
    if (type.entity != nullptr) write(*type.entity);
    for (const Type& part : type.parts) write_parts(part);
  }

  std::string& text_;
  std::set<const Entity*> written_;
};

} // namespace

bool has_operation(const Entity& entity, Call call) {
  return std::any_of(entity.operations.begin(), entity.operations.end(), [&](const Function& function) {
    return function.call == call && function.problem.empty();
  });
}

std::vector<const Function*> all_shims(const Model& model) {
  std::vector<const Function*> shims;
  const auto add = [&](const Overloads& overloads) {
    for (const Function* function : usable(overloads)) shims.push_back(function);
  };
  for (const Constant& constant : model.constants) add(constant.getter);
  for (const Overloads& overloads : model.functions) add(overloads);
  for (const Entity& entity : model.entities)
    for (const Overloads& overloads : entity.members) add(overloads);
  return shims;
}

std::string shim_signature(const Function& function) {
  std::string parameters;
  for (std::size_t index = 0; index < function.parameters.size(); ++index) {
    const Parameter& parameter = function.parameters[index];
    const Type type = parameter_type(parameter);
    const char* reference = "";
    if (parameter.passing == Passing::inout) reference = "&";
    if (parameter.passing == Passing::borrow && type.shape != Shape::span) reference = " const&";
    parameters += fmt::format("{}{} argument{}, ", mirror_type(type), reference, index);
  }
  return fmt::format("{} {}({}rt::Site call_site)",
                     function.result.shape == Shape::unit ? "void" : mirror_type(result_type(function)),
                     function.shim, parameters);
}

std::string write_declarations(const Model& model) {
  std::string text = "#include <collet/detail/foreign/handles.hpp>\n\n"
                     "// What the program imports from C and C++. The headers and the definitions are at the "
                     "end of the file.\n"
                     "namespace collet::foreign {\nnamespace {\nnamespace rt = collet::detail;\n\n";
  for (const Entity& entity : model.entities) {
    if (entity.form == Form::enumeration) text += enumeration_mirror(entity);
    if (entity.form == Form::object) text += object_mirror(entity);
    if (entity.form == Form::record) text += fmt::format("struct {};\n", entity.mirror);
  }
  Records records(text);
  for (const Entity& entity : model.entities) records.write(entity);
  for (const Function* function : all_shims(model))
    text += fmt::format("[[maybe_unused]] inline {};\n", shim_signature(*function));
  return text + "\n} // namespace\n} // namespace collet::foreign\n";
}

} // namespace collet::foreign
