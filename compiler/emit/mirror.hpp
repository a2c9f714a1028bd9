#pragma once

#include "emit/unit.hpp"

#include <set>

namespace collet::emit {

/// The standard C++ types that stand for Collet's in a library's header, and the code that copies between
/// them.
class Mirror {
public:
  /// `names` are those of the library's namespace.
  Mirror(Unit& unit, NameScope& names, std::string library)
      : unit_(unit), names_(names), library_(std::move(library)) {}

  /// As the header spells it or, if `is_qualified`, as code outside the library's namespace does.
  std::string spell(Type type, bool is_qualified);
  std::string standard(std::string_view header, std::string_view name);
  void include(std::string_view header) { headers_.emplace(header); }
  [[nodiscard]] const std::set<std::string>& headers() const { return headers_; }
  [[nodiscard]] bool is_type(const std::string& name) const { return type_names_.contains(name); }

  /// Defines every type that was spelled, and those that they hold.
  void write_definitions(Code& header);
  /// Writes the overloads of `copy` for those types.
  void write_copies(Code& bridge);

private:
  struct Record {
    std::string name;
    std::vector<std::string> members;
  };
  struct Definition {
    Type type = nullptr;
    std::string name;
    std::vector<Record> records;
    bool is_written = false;
  };

  Definition& definition_of(Type type);
  std::string claim_type(std::string_view wanted);
  void name_members(Definition& definition);
  bool holds_box(Type type, std::set<Type>& seen);
  void write_held_by_value(Type type, Code& header);
  void write_definition(Definition& definition, Code& header);
  void write_record(const Definition& definition, std::size_t variant, Code& header);
  void write_record_copies(const Definition& definition, std::size_t variant, Code& bridge);
  void write_enum_copies(const Definition& definition, Code& bridge);
  void write_union_copies(const Definition& definition, Code& bridge);
  [[nodiscard]] std::string qualified(const std::string& name) const { return "::" + library_ + "::" + name; }

  Unit& unit_;
  NameScope& names_;
  std::string library_;
  std::set<std::string> headers_;
  std::unordered_set<std::string> type_names_;
  std::deque<Definition> definitions_;
  std::unordered_map<Type, Definition*> by_type_;
};

} // namespace collet::emit
