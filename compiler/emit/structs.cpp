#include "emit/structs.hpp"

#include "emit/expression.hpp"

#include <algorithm>

namespace collet::emit {
namespace {

using sema::TypeForm;
using sema::TypeKind;
using Member = TypeTable::Member;
using Record = TypeTable::Record;

/// More fields than this get a statement each.
constexpr std::size_t fields_on_a_line = 3;

/// Writes the operations of one struct, or of one variant of a union.
class OperationWriter {
public:
  OperationWriter(const mono::Struct& definition, const Record& record, std::size_t variant, Code& code)
      : definition_(definition), record_(record), variant_(variant), code_(code), fields_(record.members) {
    // An event's `source` is not part of its data.
    if (has_form(definition.type, TypeForm::event)) fields_ = fields_.first(fields_.size() - 1);
  }

  void write() {
    const auto has = [&](mono::Operations operation) { return (definition_.operations & operation) != 0; };
    // The runtime knows that there is nothing to compare in an empty struct, and an error's name is in its
    // descriptor.
    if (record_.members.empty()) {
      if (has(mono::operation::show) && !has_form(definition_.type, TypeForm::error))
        code_.line("static constexpr const char* type_name = {};",
                   quoted(printed_name().empty() ? "{}" : printed_name()));
      return;
    }
    if (has(mono::operation::equal)) equal();
    if (has(mono::operation::compare)) compare();
    if (has(mono::operation::hash)) hash();
    if (has(mono::operation::show)) show();
    if (has(mono::operation::clone)) clone();
  }

private:
  [[nodiscard]] std::string_view printed_name() const {
    const sema::TypeDeclaration* declaration = definition_.type->declaration;
    if (declaration == nullptr) return "";
    return declaration->form == TypeForm::choice ? declaration->variants[variant_].name
                                                 : declaration->spelling();
  }

  /// The field, where a parameter or a local of the operations does not hide it.
  static std::string own(const Member& member) {
    return std::ranges::count(operation_locals, member.name) != 0 ? "this->" + member.name : member.name;
  }
  [[nodiscard]] std::string parameter(std::string_view name) const {
    return fields_.empty() ? "" : fmt::format(" {}", name);
  }
  static std::string pair(std::string_view operation, const Member& member) {
    return fmt::format("walk.{}({}, other.{})", operation, own(member), member.name);
  }

  void function(const std::string& head, const std::vector<std::string>& statements) {
    if (statements.size() == 1) {
      code_.line("{} {{ {} }}", head, statements[0]);
      return;
    }
    code_.open(head);
    for (const std::string& statement : statements) code_.write(statement);
    code_.close();
  }

  void comparison(std::string_view start, const std::vector<std::string>& statements) {
    function(fmt::format("{}(const {}&{}, rt::Comparer&{}) const", start, record_.name, parameter("other"),
                         parameter("walk")),
             statements);
  }

  void equal() {
    std::vector<std::string> statements;
    std::vector<std::string> last;
    for (const Member& member : fields_) {
      if (fields_.size() <= fields_on_a_line || &member == &fields_.back())
        last.push_back(pair("equal", member));
      else
        statements.push_back(fmt::format("if (!{}) return false;", pair("equal", member)));
    }
    statements.push_back(last.empty() ? "return true;" : fmt::format("return {};", fmt::join(last, " && ")));
    comparison("bool equals", statements);
  }

  void compare() {
    std::vector<std::string> statements;
    for (const Member& member : fields_)
      statements.push_back(&member == &fields_.back() ? fmt::format("return {};", pair("compare", member))
                                                      : fmt::format("if (const int order = {}) return order;",
                                                                    pair("compare", member)));
    if (fields_.empty()) statements.emplace_back("return 0;");
    comparison("int compare", statements);
  }

  void hash() {
    std::vector<std::string> statements;
    for (const Member& member : fields_) statements.push_back(fmt::format("walk.hash({});", own(member)));
    function(fmt::format("void hash(rt::Hasher&{}) const", parameter("walk")), statements);
  }

  void show() {
    const std::string name(printed_name());
    std::vector<std::string> statements;
    for (const Member& member : fields_) {
      const bool is_first = statements.empty();
      const std::string before = !is_first ? ", " : name.empty() ? "{ " : name + " { ";
      const std::string call =
          fmt::format(".{}({}, {})", is_first ? "open" : "next",
                      quoted(fmt::format("{}{}: ", before, member.field.name)), own(member));
      if (is_first || fields_.size() > fields_on_a_line)
        statements.push_back("printer" + call);
      else
        statements.back() += call;
    }
    if (fields_.empty())
      statements.push_back("printer.write(" + quoted(name) + ")");
    else
      statements.back() += ".close(\" }\")";
    for (std::string& statement : statements) statement += ";";
    function("void show(rt::Printer& printer) const", statements);
  }

  void clone() {
    std::vector<std::string> parts;
    bool is_copy = true;
    for (const Member& member : record_.members) {
      const bool is_cloned = definition_.cloned_fields.contains({variant_, parts.size()});
      parts.push_back(is_cloned ? "walk.clone(" + own(member) + ")" : own(member));
      is_copy &= !is_cloned;
    }
    if (!is_copy)
      function(record_.name + " clone(rt::Cloner& walk) const", {"return {" + comma_list(parts) + "};"});
  }

  const mono::Struct& definition_;
  const Record& record_;
  std::size_t variant_;
  Code& code_;
  std::span<const Member> fields_;
};

class StructWriter {
public:
  StructWriter(Unit& unit, Code& code) : unit_(unit), code_(code) {}

  void write(const mono::Struct& definition) {
    if (!written_.insert(&definition).second) return;
    const std::vector<Record>& records = unit_.table.records_of(definition);
    for (const Record& record : records)
      for (const Member& member : record.members) write_held_by_value(member.field.type);
    const bool is_union = has_form(definition.type, TypeForm::choice);
    std::vector<std::string> variants;
    for (const Record& record : records) {
      code_.blank();
      code_.open("struct " + record.name);
      if (is_union) code_.line("static constexpr unsigned tag = {};", variants.size());
      for (const Member& member : record.members)
        code_.line("{} {}{};", unit_.table.spell(member.field.type), member.name,
                   sets_itself_up(member.field.type) ? "" : "{}");
      OperationWriter(definition, record, variants.size(), code_).write();
      if (!is_union) write_drop(definition);
      code_.close(";");
      variants.push_back(record.name);
    }
    if (!is_union) return;
    code_.blank();
    code_.open(
        fmt::format("struct {} : rt::Union<{}>", unit_.table.spell(definition.type), comma_list(variants)));
    code_.write("using Union::Union;");
    write_drop(definition);
    code_.close(";");
  }

private:
  /// Such a member needs no `{}`, and Clang's time would double with each level that has one.
  [[nodiscard]] bool sets_itself_up(Type type) const {
    return mono::is_generated(type) || type->is(TypeKind::tuple) || type->is(TypeKind::array) ||
           type->is(unit_.prelude.maybe) || type->is(unit_.prelude.result);
  }

  void write_drop(const mono::Struct& definition) {
    if (definition.has_drop)
      code_.line("void drop_fields() {{ this->~{}(); }}", unit_.table.spell(definition.type));
  }

  void write_held_by_value(Type type) {
    if (mono::is_generated(type)) return write(unit_.mono.struct_of(type));
    // The runtime's other templates keep their contents behind a pointer.
    if (type->is(TypeKind::tuple) || type->is(TypeKind::array) ||
        (type->is(TypeKind::named) && !has_form(type, TypeForm::intrinsic) && !type->is(unit_.prelude.box)))
      for (const Type argument : type->arguments) write_held_by_value(argument);
  }

  Unit& unit_;
  Code& code_;
  std::unordered_set<const mono::Struct*> written_;
};

} // namespace

void write_structs(Unit& unit, Code& code) {
  const std::vector<mono::Struct*>& all = unit.mono.structs.all;
  for (const mono::Struct* definition : all) code.line("struct {};", unit.table.spell(definition->type));
  StructWriter writer(unit, code);
  for (const mono::Struct* definition : all) writer.write(*definition);
}

} // namespace collet::emit
