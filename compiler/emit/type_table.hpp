#pragma once

#include "emit/code.hpp"
#include "emit/dependencies.hpp"
#include "emit/names.hpp"
#include "sema/program.hpp"

#include <deque>
#include <unordered_map>

namespace collet::emit {

using sema::Type;

/// How a function hands back its outcome: as `T`, `rt::Result<T>` or `rt::Async<T>`.
enum class Convention : std::uint8_t { plain, result, async };
/// By the language's rule, which C++ that the runtime or a header defines follows in every build.
Convention native_convention_of(Type effects);

/// Unit and Never carry no information.
inline bool is_empty(Type type) { return type->is(sema::TypeKind::unit) || type->is(sema::TypeKind::never); }

inline bool is_capability(Type type) {
  return type->declaration != nullptr && type->declaration->attributes.capability;
}

/// A few words for an instance's name, such as `_Vec_i32`.
std::string name_suffix(std::span<const Type> arguments);

std::string const_qualified(const std::string& type);

/// Spells types, which have no parameters, and defines the structs that the spellings name.
class TypeTable {
public:
  TypeTable(sema::Program& program, GlobalNames& names, Dependencies& dependencies, bool is_test_build);

  /// The effects that make a function a coroutine. In a test build `atomics` does, for its switch points.
  [[nodiscard]] sema::EffectMask awaited_effects() const;
  [[nodiscard]] Convention convention_of(Type effects) const;
  [[nodiscard]] bool is_test_build() const { return is_test_build_; }

  /// For one member of a set of errors, this is its struct; for the set, it is `rt::Error`.
  const std::string& spell(Type type);
  std::string spell_parameter(Type type, sema::Mode mode);
  std::string spell_outcome(Type success, Convention convention);

  /// Whether the compiler defines the type's struct, and not the runtime or a header.
  static bool is_generated(Type type);
  /// The struct of a variant of a generated union, or the enumerator of one that C++ defines.
  std::string variant_name(Type type, std::size_t variant);
  std::string field_name(Type type, std::size_t variant, std::size_t field);

  /// Declares every struct, then defines each after those that it holds by value.
  void write_definitions(Code& code);

private:
  struct Member {
    std::string name;
    sema::FieldType field;
  };
  struct Record {
    std::string name;
    std::string_view printed_name;
    std::vector<Member> members;
  };
  struct Definition {
    Type type = nullptr;
    std::string name;
    std::vector<Record> records; ///< one for each variant; filled on demand, as types may be recursive
    bool is_written = false;
  };

  std::string make_spelling(Type type);
  std::string spell_named(Type type);
  std::string spell_all(std::span<const Type> types);
  Definition& definition_of(Type type);
  const std::vector<Record>& records_of(Definition& definition);
  Record make_record(Type type, std::size_t variant, std::string name);
  void write_held_by_value(Type type, Code& code);
  void write_definition(Definition& definition, Code& code);
  void write_record(const Definition& definition, std::size_t variant, Code& code);

  sema::Program& program_;
  GlobalNames& names_;
  Dependencies& dependencies_;
  bool is_test_build_;
  std::unordered_map<Type, std::string> spellings_;
  std::unordered_map<const sema::TypeDeclaration*, std::string> source_names_;
  std::deque<Definition> definitions_;
  std::unordered_map<std::string, Definition*> by_representation_;
  std::unordered_map<Type, Definition*> by_type_;
};

} // namespace collet::emit
