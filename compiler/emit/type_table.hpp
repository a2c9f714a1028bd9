#pragma once

#include "emit/code.hpp"
#include "emit/dependencies.hpp"
#include "emit/names.hpp"
#include "mono/program.hpp"

#include <unordered_map>

namespace collet::emit {

using mono::Convention;
using mono::native_convention_of;
using sema::Type;

/// Unit and Never carry no information.
inline bool is_empty(Type type) { return type->is(sema::TypeKind::unit) || type->is(sema::TypeKind::never); }

inline bool is_capability(Type type) {
  return type->declaration != nullptr && type->declaration->attributes.capability;
}

inline bool has_form(Type type, sema::TypeForm form) {
  return type->is(sema::TypeKind::named) && type->declaration->form == form;
}

std::string const_qualified(const std::string& type);

/// The parameters and locals of the operations of a struct.
inline constexpr std::array<std::string_view, 4> operation_locals = {"order", "other", "printer", "walk"};

/// Spells types, which have no parameters, and names the members of structs.
class TypeTable {
public:
  struct Member {
    std::string name;
    sema::FieldType field;
  };
  struct Record {
    std::string name;
    std::vector<Member> members;
  };

  /// Claims the names of all structs.
  TypeTable(mono::Program& program, GlobalNames& names, Dependencies& dependencies);

  [[nodiscard]] Convention convention_of(Type effects) const {
    return program_.shapes.convention_of(effects);
  }
  [[nodiscard]] bool is_test_build() const { return program_.shapes.is_test_build(); }

  /// For one member of a set of errors, this is its struct; for the set, it is `rt::Error`.
  const std::string& spell(Type type);
  std::string spell_parameter(Type type, sema::Mode mode);
  std::string spell_outcome(Type success, Convention convention);

  /// The struct of a variant of a generated union, or the enumerator of one that C++ defines.
  std::string variant_name(Type type, std::size_t variant);
  std::string field_name(Type type, std::size_t variant, std::size_t field);
  /// One for each variant.
  [[nodiscard]] const std::vector<Record>& records_of(const mono::Struct& definition) const {
    return definitions_.at(&definition).records;
  }

private:
  struct Definition {
    std::string name;
    std::vector<Record> records;
  };

  std::string make_spelling(Type type);
  std::string spell_named(Type type);
  std::string spell_all(std::span<const Type> types);
  const Definition& definition_of(Type type) { return definitions_.at(&program_.struct_of(type)); }

  mono::Program& program_;
  const sema::Prelude& prelude_;
  Dependencies& dependencies_;
  std::unordered_map<Type, std::string> spellings_;
  std::unordered_map<const mono::Struct*, Definition> definitions_;
};

} // namespace collet::emit
