#pragma once

#include "sema/effect.hpp"

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace collet::sema {

struct TypeDeclaration;
struct Generic;
struct TypeData;

/// Types are interned: equal types are the same pointer.
using Type = const TypeData*;

enum class TypeKind : std::uint8_t {
  invalid, ///< the result of a reported error; fits everywhere
  never,
  unit,
  boolean,
  character,
  integer,   ///< `scalar`
  floating,  ///< `scalar`
  named,     ///< `declaration<arguments>`; an error's declaration appears only as a member of `errors`
  tuple,     ///< `(arguments)`
  record,    ///< anonymous: `{ names: arguments }`, sorted by name
  array,     ///< `arguments[0]`, `number` times
  view,      ///< of `arguments[0]`
  pointer,   ///< to `arguments[0]`
  function,  ///< `arguments` are the parameters, each with a mode, then the result, then the effects
  errors,    ///< a set of errors, and the type of every error value; see `members`
  effects,   ///< `mask`; `arguments[0]` is its errors; the rest are effect parameters
  parameter, ///< `generic`. As a value's type or in a set of errors, an effect parameter stands for its
             ///< errors
  // These two never leave inference.
  unknown,
  inferred_effects,
};

/// The `number` of an `unknown`: what kind of literal it is the type of, if any.
enum class Unknown : std::uint8_t { anything, integer, floating };

enum class Scalar : std::uint8_t { i8, i16, i32, i64, u8, u16, u32, u64, usize, f32, f64 };

/// A function-typed parameter is `borrow` unless it was declared `move`; a capability is a `value`.
enum class Mode : std::uint8_t { value, borrow, inout };

/// `View<mut T>` counts as `move` and `View<T>` as `copy`; `Types::holds_borrow` tells second-class types.
enum class Class : std::uint8_t { copy, move, linear };

struct TypeData {
  TypeKind kind = TypeKind::invalid;
  Scalar scalar = Scalar::i32;
  bool is_mutable = false;
  EffectMask mask = 0;
  std::uint64_t number = 0;
  const TypeDeclaration* declaration = nullptr;
  const Generic* generic = nullptr;
  std::vector<Type> arguments;
  std::vector<Mode> modes;
  std::vector<std::string_view> names;

  // Derived when the type is interned.
  std::uint32_t id = 0;
  std::uint32_t size = 1; ///< of the type written out, saturating
  bool has_parameter = false;
  bool has_unknown = false; ///< also for `inferred_effects`
  bool has_invalid = false;

  [[nodiscard]] bool is(TypeKind which) const { return kind == which; }
  [[nodiscard]] bool is(const TypeDeclaration* which) const { return which && declaration == which; }
  [[nodiscard]] bool is_number() const { return is(TypeKind::integer) || is(TypeKind::floating); }
  [[nodiscard]] bool is_scalar() const { return kind >= TypeKind::never && kind <= TypeKind::floating; }
  [[nodiscard]] bool is_signed() const { return is(TypeKind::integer) && scalar <= Scalar::i64; }

  // Of a function type.
  [[nodiscard]] std::span<const Type> parameters() const { return {arguments.data(), modes.size()}; }
  [[nodiscard]] Type result() const { return arguments[modes.size()]; }
  [[nodiscard]] Type effects() const { return arguments.back(); }

  // Of effects. `...F` lists the parameter both in `errors()` and in `open()`.
  [[nodiscard]] Type errors() const { return arguments[0]; }
  [[nodiscard]] std::span<const Type> open() const { return std::span(arguments).subspan(1); }
  [[nodiscard]] bool suspends() const { return (mask & effect::suspend) != 0; }
  [[nodiscard]] bool fails() const { return !errors()->is_empty_set(); }
  /// Whether `error`, a member of `errors()`, leaves a call as if by `check` rather than in its `Result`. An
  /// effect parameter's errors do, where the call has its other effects too; a task's `join` has not.
  [[nodiscard]] bool passes_on(Type error) const;

  [[nodiscard]] bool is_empty_set() const { return is(TypeKind::errors) && arguments.empty(); }
};

/// The members of a set of errors. A set that holds only a parameter is that parameter.
std::vector<Type> members(Type errors);
bool has_member(Type errors, Type member);
bool is_effect_parameter(Type type);
/// Whether a set of errors has no members but effect parameters.
bool has_only_effect_parameters(Type errors);

/// Holds every value of every integer type.
__extension__ using Wide = __int128;

/// The least and the greatest value of an integer type, `Char` or `Bool`.
std::pair<Wide, Wide> value_range(Type type);

std::string_view name_of(Scalar scalar);
unsigned bit_width(Scalar scalar);

/// The type as a user would write it.
std::string to_string(Type type);

} // namespace collet::sema
