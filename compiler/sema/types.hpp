#pragma once

#include "base/name_index.hpp"
#include "sema/type.hpp"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <memory>
#include <optional>

namespace collet::sema {

struct FieldType {
  std::string_view name; ///< a tuple's are "0", "1", …
  Type type;
};

/// Makes and owns types, and answers questions about them.
class Types {
public:
  Types();
  ~Types();
  Types(const Types&) = delete;
  Types& operator=(const Types&) = delete;

  Type invalid, never, unit, boolean, character, no_errors, pure;

  /// Marks the types so far as those that `forget` spares. Call it at most once.
  void keep();
  /// Destroys the types that were made since `keep`.
  void forget();

  [[nodiscard]] Type scalar(Scalar which) const;
  Type named(const TypeDeclaration* declaration, std::vector<Type> arguments = {});
  Type tuple(std::vector<Type> items);
  Type record(std::vector<FieldType> fields);
  Type array(Type element, std::uint64_t length);
  Type view(Type element, bool is_mutable);
  Type pointer(Type pointee, bool is_mutable);
  Type function(std::vector<Type> parameters, std::vector<Mode> modes, Type result, Type effects);
  /// The union of errors and sets of errors.
  Type errors(const std::vector<Type>& parts);
  /// The set `all`, less the members of the set `removed`.
  Type without(Type all, Type removed);
  /// Those errors of `effects` that it `passes_on`.
  Type passed_on_errors(Type effects);
  /// Each of `open` may itself be effects, whose errors are not taken over.
  Type effects(EffectMask mask, Type errors, const std::vector<Type>& open = {});
  Type parameter(const Generic* generic);

  /// A new `unknown` or `inferred_effects`, which `bind` gives a meaning later.
  Type placeholder(TypeKind kind, std::uint64_t number);
  void bind(Type placeholder, Type meaning);
  /// `type` with every bound placeholder in it replaced.
  Type resolve(Type type) { return type->has_unknown ? resolve_placeholders(type) : type; }

  /// Replaces each parameter by the argument at its `Generic::position`. An effect parameter's is of kind
  /// `effects`.
  Type substitute(Type type, std::span<const Type> arguments);
  /// `type` with `change` applied to each of its direct arguments.
  Type map_arguments(Type type, llvm::function_ref<Type(Type)> change);

  /// The fields of a record, tuple, event, `Box` or one member of a set of errors, or of a union's variant.
  std::vector<FieldType> fields(Type type, std::size_t variant = 0);

  /// These three look at one of those fields, however many there are.
  static std::size_t field_count(Type type, std::size_t variant);
  FieldType field(Type type, std::size_t variant, std::size_t position);
  static std::optional<std::uint32_t> find_field(Type type, std::size_t variant, std::string_view name);
  /// The member of a set of errors that patterns call `spelling`, if any.
  Type find_member(Type errors, std::string_view spelling);
  /// Whether each member of the set `part` is one of `all`.
  bool includes(Type all, Type part);

  Class class_of(Type type);
  bool is_copy(Type type) { return class_of(type) == Class::copy; }
  bool is_linear(Type type) { return class_of(type) == Class::linear; }
  bool is_cloneable(Type type);
  /// Whether `holds` is true of `type` and, where it answers nothing, of every type that it is made of.
  bool all_parts(Type type, llvm::function_ref<std::optional<bool>(Type)> holds);
  /// The types of all fields of all variants, or else the arguments.
  std::vector<Type> parts(Type type);
  /// Whether it is a view or a capability, or a tuple, `Maybe` or `Result` with one in it.
  static bool holds_borrow(Type type);

private:
  Type intern(TypeData&& data);
  Type union_of(const std::vector<Type>& parts);
  Type resolve_placeholders(Type type);
  Type resolve_placeholders(Type type, llvm::DenseMap<Type, Type>& large);
  Class compute_class(Type type);

  struct State;
  std::unique_ptr<State> state_;
  std::vector<std::optional<Class>> classes_; ///< by type id
  llvm::DenseMap<Type, bool> cloneable_;
  llvm::DenseMap<Type, NameIndex> member_indexes_;
  llvm::DenseMap<std::pair<Type, Type>, bool> inclusions_;
};

} // namespace collet::sema
