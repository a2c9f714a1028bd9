#pragma once

// Every function, struct and error type of one product, with no type parameter left. It is closed: all that
// one of them mentions is here too. Neither a name nor the order depends on the order of first use.

#include "ir/program.hpp"
#include "mono/drops.hpp"
#include "mono/shapes.hpp"

#include <deque>
#include <map>
#include <set>

namespace collet::mono {

/// Decides the roots: all that they reach is instantiated, and nothing else.
enum class Product : std::uint8_t {
  program,     ///< `main`, which must exist
  test_runner, ///< the `test` blocks
  library,     ///< the exported functions
};

/// What is done to a whole value by its structure, one bit each.
using Operations = unsigned;
namespace operation {
inline constexpr Operations show = 1, equal = 2, compare = 4, hash = 8, clone = 16;
inline constexpr std::array<std::string_view, 5> names = {"show", "equal", "compare", "hash", "clone"};
} // namespace operation

/// The names of the operations in the set.
std::vector<std::string_view> names_of(Operations operations);

struct Entity {
  std::string name; ///< made of source names, so it may need escaping
  /// The module whose C++ unit would define it: that of a type argument, or else of the declaration.
  const sema::Module* owner = nullptr;
  Span span; ///< of the declaration, if there is one
};

/// A function with its type arguments.
struct Instance : Entity {
  const ir::Function* function = nullptr;
  std::vector<Type> arguments;
  Convention convention = Convention::plain;
  Type result = nullptr;
  /// A library function reports its caller's position, which it takes as a last parameter.
  bool takes_site = false;
};

/// A record, union, event or error's fields, for all types that have this `Shapes::representation`.
struct Struct : Entity {
  Type type = nullptr;
  Operations operations = 0;
  /// Under `clone`, the variant and position of each field that is more than a copy.
  std::set<std::pair<std::size_t, std::size_t>> cloned_fields;
  /// It has a drop function of its own, so that the C++ compiler need not follow a long chain of types.
  bool has_drop = false;
};

/// The descriptor of an error that the program makes or tests for, or of all the send errors of one payload.
/// The runtime has those of its own errors.
struct ErrorType : Entity {
  Type type = nullptr; ///< an `essence`: of the error, or of the payload
  bool is_for_sends = false;
  bool is_made = false;
  /// It is ordered among errors that print under the same name.
  bool has_namesake = false;
  Operations operations = 0;
};

/// The function that a `check` passes its error through.
struct Converter : Entity {
  std::vector<ir::Conversion> conversions;
  bool declares_cancelled = false;
};

/// The variable that identifies a declared context variable.
struct ContextKey : Entity {
  const ir::Function* variable = nullptr;
};

/// Entities that can be looked up by a key.
template <class Key, class Value> class Table {
public:
  /// The entry, and whether it is new.
  std::pair<Value&, bool> add(const Key& key) {
    const auto [entry, is_new] = by_key_.try_emplace(key);
    if (is_new) all.push_back(&entry->second);
    return {entry->second, is_new};
  }
  Value* find(const Key& key) {
    const auto found = by_key_.find(key);
    return found == by_key_.end() ? nullptr : &found->second;
  }

  std::vector<Value*> all; ///< in the end by module, by position there and by name

private:
  std::map<Key, Value> by_key_;
};

class Program {
public:
  Program(ir::Program& lowered, Product product);

  /// `written`, a type in the function of `user`, as it is there.
  Type substitute(const Instance& user, Type written) const;
  [[nodiscard]] std::vector<Type> arguments_of(const Instance& user, const ir::Callee& callee) const;

  // Each of these must have been found.
  const Instance& instance(const ir::Function& function, std::vector<Type> arguments = {});
  const Struct& struct_of(Type type);
  const Converter& converter(const Instance& user, const ir::Fail& exit);

  /// Null if the runtime has the descriptor, or if the program neither makes nor tests for the error.
  ErrorType* error_type(Type error) { return errors.find(error_key(error)); }
  /// Whether values of this function type need an identity.
  [[nodiscard]] bool is_compared(Type function) const {
    return compared_arities.contains(function->modes.size());
  }

  using InstanceKey = std::pair<const ir::Function*, std::vector<Type>>;
  using ErrorKey = std::pair<Type, bool>;
  using ConverterKey = std::pair<std::vector<ir::Conversion>, bool>;
  InstanceKey instance_key(const ir::Function& function, std::vector<Type> arguments);
  ErrorKey error_key(Type error);
  ConverterKey converter_key(const Instance& user, const ir::Fail& exit);

  ir::Program& lowered;
  sema::Program& checked;
  const Product product;
  Shapes shapes;
  Drops drops;
  Table<InstanceKey, Instance> instances;
  Table<Type, Struct> structs;
  Table<ErrorKey, ErrorType> errors;
  Table<ConverterKey, Converter> converters;
  Table<const ir::Function*, ContextKey> context_keys;
  /// A function value keeps its number of parameters when it is converted to another type.
  std::set<std::size_t> compared_arities;
};

} // namespace collet::mono
