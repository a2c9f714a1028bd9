// Each exported function becomes a declaration in the header, a definition that forwards its arguments, and
// a function with internal linkage that converts them and makes the call.

#include "emit/exports.hpp"

#include "emit/errors.hpp"
#include "emit/exportable.hpp"
#include "emit/expression.hpp"
#include "emit/mirror.hpp"

namespace collet::emit {
namespace {

using sema::Mode;
using sema::TypeKind;

class Library {
public:
  explicit Library(Unit& unit)
      : unit_(unit), name_(export_namespace(*unit.program.checked)), mirror_(unit, names_, name_),
        bridge_(unit.names.claim_type("Conversions")) {}

  Entry write(std::string& header);

private:
  struct Export {
    const ir::Function* function;
    std::string name;
    std::vector<Type> errors;
  };

  std::string result_type(const Export& exported, bool is_qualified);
  std::string parameter_type(const sema::Parameter& parameter, bool is_qualified);
  std::string header_text(const Code& types, const Code& declarations) const;
  void write_public(const Export& exported, const std::string& inner, Code& declarations, Code& definitions);
  std::string write_inner(const Export& exported, Code& code);
  std::string convert_argument(const sema::Parameter& parameter, std::size_t position, Code& code,
                               std::vector<std::string>& copies_back);
  void write_return(const Export& exported, Code& code);

  Unit& unit_;
  std::string name_;
  NameScope names_{public_identifier};
  Mirror mirror_;
  std::string bridge_;
};

std::string Library::result_type(const Export& exported, bool is_qualified) {
  const Type result = exported.function->result;
  std::vector<std::string> parts{is_empty(result) ? "void" : mirror_.spell(result, is_qualified)};
  if (exported.errors.empty()) return parts[0];
  for (const Type error : exported.errors) parts.push_back(mirror_.spell(error, is_qualified));
  return "collet::Result<" + comma_list(parts) + ">";
}

std::string Library::parameter_type(const sema::Parameter& parameter, bool is_qualified) {
  const Type type = parameter.type;
  if (type->is(unit_.prelude.string) && parameter.mode != Mode::inout)
    return mirror_.standard("string_view", "string_view");
  const std::string spelled = mirror_.spell(type, is_qualified);
  if (parameter.mode == Mode::inout) return spelled + "&";
  const bool is_small =
      type->is_scalar() || is_enum(type) || type->is(TypeKind::view) || type->is(unit_.prelude.duration);
  return is_small ? spelled : "const " + spelled + "&";
}

/// Gives the argument for the Collet function.
std::string Library::convert_argument(const sema::Parameter& parameter, std::size_t position, Code& code,
                                      std::vector<std::string>& copies_back) {
  const Type type = parameter.type;
  const std::string& own = unit_.table.spell(type);
  if (is_capability(type)) return own + "{}";
  const std::string given = fmt::format("given{}", position);
  const bool is_view = type->is(TypeKind::view);
  if (is_view && (type->arguments[0]->is_number() || type->arguments[0]->is(TypeKind::boolean)))
    return fmt::format("{0}({1}.data(), {1}.size())", own, given);

  const std::string name = fmt::format("argument{}", position);
  code.line("auto {} = {}::as<{}>({});", name, bridge_,
            is_view ? "rt::Vec<" + unit_.table.spell(type->arguments[0]) + ">" : own, given);
  if (parameter.mode == Mode::inout || (is_view && type->is_mutable))
    copies_back.push_back(fmt::format("{}::copy({}, {});", bridge_, given, name));
  if (is_view) return fmt::format("rt::{}({})", type->is_mutable ? "view_mut" : "view", name);
  return parameter.mode == Mode::value && !type->is_scalar() ? moved(name) : name;
}

void Library::write_return(const Export& exported, Code& code) {
  const Type result = exported.function->result;
  const std::string value =
      is_empty(result) ? "" : fmt::format("{}::as<{}>(outcome.value)", bridge_, mirror_.spell(result, true));
  if (exported.errors.empty()) {
    if (!value.empty()) code.line("return {};", value);
    return;
  }
  code.line("using Outcome = {};", result_type(exported, true));
  for (const Type error : exported.errors)
    code.line("if ({}) return {}::failure<Outcome, {}, {}>(outcome.error);",
              error_test(unit_, "outcome.error", error), bridge_, mirror_.spell(error, true),
              unit_.table.spell(error));
  code.line("return Outcome::success({});", value);
}

/// Gives the function's name.
std::string Library::write_inner(const Export& exported, Code& code) {
  const Instance& instance = unit_.instance(*exported.function);
  const bool has_runtime = needs_runtime(*exported.function);
  std::string name = unit_.names.claim_function("exported_" + exported.name);
  code.blank();
  const Code::Mark head = code.reserve();
  std::vector<std::string> parameters;
  std::vector<std::string> arguments;
  std::vector<std::string> copies_back;
  if (has_runtime) parameters.emplace_back("collet::Runtime& runtime");
  for (const sema::Parameter& parameter : exported.function->source->parameters) {
    if (!is_capability(parameter.type))
      parameters.push_back(fmt::format("{} given{}", parameter_type(parameter, true), arguments.size()));
    arguments.push_back(convert_argument(parameter, arguments.size(), code, copies_back));
  }
  if (has_runtime) parameters.emplace_back("const std::stop_token& stop");
  code.fill_open(head, fmt::format("{} {}({})", result_type(exported, true), name, comma_list(parameters)));

  const std::string call = instance.qualified_name() + "(" + comma_list(arguments) + ")";
  const bool has_outcome = !exported.errors.empty() || !is_empty(instance.result);
  code.line("{}rt::call_from_cpp<{}>({}[&] {{ {} }});", has_outcome ? "const auto outcome = " : "",
            unit_.table.spell(instance.result), has_runtime ? "runtime, stop, " : "",
            instance.returns_void() ? call + "; return rt::Unit{};" : "return " + call + ";");
  for (std::string& copy : copies_back) code.write(std::move(copy));
  write_return(exported, code);
  code.close();
  return name;
}

void Library::write_public(const Export& exported, const std::string& inner, Code& declarations,
                           Code& definitions) {
  NameScope scope(public_identifier);
  const auto claim = [&](std::string_view wanted) {
    return scope.claim(wanted, [&](const std::string& name) { return mirror_.is_type(name); });
  };
  std::vector<std::string> parameters;
  std::vector<std::string> arguments;
  for (const sema::Parameter& parameter : exported.function->source->parameters) {
    if (is_capability(parameter.type)) continue;
    arguments.push_back(claim(parameter.name));
    parameters.push_back(parameter_type(parameter, false) + " " + arguments.back());
  }
  const bool has_runtime = needs_runtime(*exported.function);
  if (has_runtime) {
    arguments.insert(arguments.begin(), claim("runtime"));
    parameters.insert(parameters.begin(), "collet::Runtime& " + arguments[0]);
    arguments.push_back(claim("stop"));
    parameters.push_back(mirror_.standard("stop_token", "stop_token") + " " + arguments.back());
  }
  const std::string start =
      fmt::format("{} {}({}", result_type(exported, false), exported.name, comma_list(parameters));
  declarations.write(start + (has_runtime ? " = {});" : ");"));
  definitions.blank();
  definitions.open(start + ")");
  definitions.line("return ::collet::generated::app::{}({});", inner, comma_list(arguments));
  definitions.close();
}

std::string Library::header_text(const Code& types, const Code& declarations) const {
  std::string text =
      "// Generated by Collet. Edits will be lost.\n#pragma once\n\n#include <collet/runtime.hpp>\n\n";
  for (const std::string& header : mirror_.headers()) text += "#include <" + header + ">\n";
  const std::string definitions = types.text();
  return fmt::format("{0}\nnamespace {1} {{\n\n{2}{3}{4}\n}} // namespace {1}\n", text, name_, definitions,
                     definitions.empty() ? "" : "\n", declarations.text());
}

Entry Library::write(std::string& header) {
  std::vector<Export> exports;
  for (const ir::Function* function : unit_.program.exports)
    exports.push_back(
        {function, names_.claim(function->source->full_name()), sema::members(function->effects->errors())});

  Code wrappers;
  std::vector<std::string> inner_names;
  inner_names.reserve(exports.size());
  for (const Export& exported : exports) inner_names.push_back(write_inner(exported, wrappers));
  Code types;
  mirror_.write_definitions(types);

  Entry entry;
  entry.inner.open(fmt::format("struct {0} : rt::Bridge<{0}>", bridge_));
  entry.inner.write("using Bridge::copy;");
  mirror_.write_copies(entry.inner);
  entry.inner.close(";");
  entry.inner.append(wrappers);

  Code declarations;
  entry.outer.line("namespace {} {{", name_);
  for (std::size_t position = 0; position < exports.size(); ++position)
    write_public(exports[position], inner_names[position], declarations, entry.outer);
  entry.outer.blank();
  entry.outer.line("}} // namespace {}", name_);
  header = header_text(types, declarations);
  unit_.dependencies.headers.emplace_back("collet/detail/embedding/bridge.hpp");
  return entry;
}

} // namespace

Entry library_entry(Unit& unit, std::string& header) { return Library(unit).write(header); }

} // namespace collet::emit
