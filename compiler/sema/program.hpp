#pragma once

// What the checker learnt about a program's declarations.

#include "base/arena.hpp"
#include "base/lazy_deque.hpp"
#include "base/name_index.hpp"
#include "sema/library.hpp"
#include "sema/occurrences.hpp"
#include "sema/types.hpp"
#include "syntax/file.hpp"

#include <deque>
#include <optional>
#include <unordered_map>

namespace collet::sema {

struct Body;

struct Module {
  std::string name;
  std::string package; ///< `a.b`, or empty
  bool is_standard = false;
  std::size_t position = 0;
};

struct Declaration {
  std::string_view name;
  Span span; ///< of the name
  const Module* module = nullptr;
  const syntax::Item* item = nullptr;
  bool is_public = false;
  Attributes attributes;
};

/// What `where T is …` can ask for, one bit each.
namespace bound {
inline constexpr unsigned copy = 1, clone = 2, ordered = 4, number = 8, integer = 16, floating = 32,
                          plain = 64;
/// Implied by using the parameter in `fail<…>`.
inline constexpr unsigned error = 128;
} // namespace bound

struct Generic {
  std::string_view name;
  Span span;
  std::size_t position = 0;
  bool is_effect = false;
  unsigned bounds = 0;
};

class Generics : public LazyDeque<Generic> {
public:
  [[nodiscard]] Generic* find(std::string_view name) {
    const std::optional<std::uint32_t> position = index_.find(*this, name);
    return position ? &(*this)[*position] : nullptr;
  }

private:
  NameIndex index_;
};

struct Field {
  std::string_view name;
  Span span;
  Type type = nullptr;
};

struct Variant {
  std::string_view name;
  Span span;
  std::vector<Field> fields;
  NameIndex field_index;
};

enum class TypeForm : std::uint8_t { record, choice, intrinsic, error, event, alias };

struct TypeDeclaration : Declaration {
  TypeForm form = TypeForm::record;
  std::size_t id = 0;
  Class mark = Class::copy;
  Generics generics;
  /// A union has one or more; a record, error, event or `Box` has exactly one.
  /// An event's last field is `source`, which the runtime fills in.
  std::vector<Variant> variants;
  NameIndex variant_index;
  Type aliased = nullptr;
  /// Of a send error: the plain error that `check` makes of it, which is `Panicked` if it panics.
  const TypeDeclaration* plain_twin = nullptr;
  const Function* index = nullptr; ///< its `@index` signature, if it has one
  const Function* slot = nullptr;  ///< likewise, `@slot`

  [[nodiscard]] std::optional<std::uint32_t> find_variant(std::string_view variant) const;
  /// The name that patterns and printing use.
  [[nodiscard]] std::string_view spelling() const;
};

/// With a null `which`, whether it mentions any.
bool mentions_effect_parameter(Type type, Type which);

struct Parameter {
  std::string_view name;
  Span span;
  Type type = nullptr;
  Mode mode = Mode::value;
  bool any_integer = false; ///< declared `Count`

  /// Whether the function given for it decides an effect parameter: the first that its own effects name.
  [[nodiscard]] bool is_polymorphic() const;
  /// Whether its type, apart from those effects, mentions this effect parameter; or any, for null.
  [[nodiscard]] bool needs_effects(Type which = nullptr) const;
};

/// A constant, or a context variable's default, is a function without parameters.
enum class FunctionKind : std::uint8_t { function, constant, context, test };

struct Function : Declaration {
  FunctionKind kind = FunctionKind::function;
  std::uint32_t id = 0;   ///< its position in `Program::functions`
  std::string_view owner; ///< `Stack` in `Stack.push`
  bool is_exported = false;
  bool has_self = false;
  Generics generics;
  std::vector<Parameter> parameters;
  const Function* in_place = nullptr; ///< what its `@in_place` names
  Type result = nullptr;              ///< the success value
  Type effects = nullptr;             ///< of kind `effects`
  Body* body = nullptr; ///< absent for an intrinsic, and in a library function that the program never reaches
  /// Of a constant that is plain arithmetic: its value, which types, patterns and the generated code all use.
  std::optional<Wide> value;
  bool has_errors = false;

  [[nodiscard]] bool is_intrinsic() const { return item->is_intrinsic; }
  [[nodiscard]] std::string full_name() const;
  [[nodiscard]] bool is_constant() const {
    return kind == FunctionKind::constant || kind == FunctionKind::context;
  }
};

/// Positions of the variants of `Maybe` and `Result`.
inline constexpr std::size_t some_variant = 0, none_variant = 1, ok_variant = 0, err_variant = 1;

struct Program {
  Arena arena;
  Types types;
  Prelude prelude;
  std::deque<Module> modules;
  std::deque<TypeDeclaration> declarations;
  std::deque<Function> functions;
  std::size_t variable_count = 0;
  Occurrences occurrences;
  const Module* entry = nullptr;
  const Function* main = nullptr; ///< optional
};

} // namespace collet::sema
