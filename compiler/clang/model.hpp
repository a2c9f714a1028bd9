#pragma once

// The declarations that come across, free of Clang's types. "Native" is the header's side. The "mirror" of a
// type is the C++ type that stands for it in generated code, which never sees the header.

#include <cstdint>
#include <deque>
#include <set>
#include <string>
#include <vector>

namespace collet::foreign {

struct Entity;

enum class Shape : std::uint8_t {
  unit,
  scalar,  ///< `scalar`
  entity,  ///< `entity`
  pointer, ///< to `parts[0]`
  string,  ///< `std::string` or `std::string_view`
  vector,  ///< of `parts[0]`, as are the next three
  span,    ///< only a whole parameter or result
  optional,
  array,    ///< a C array or `std::array`, of `length`
  pair,     ///< of `parts`
  c_string, ///< `const char*` as text; only a whole parameter or result
  unique,   ///< `std::unique_ptr<parts[0]>`; only a whole parameter or result
};

struct Type {
  Shape shape = Shape::unit;
  std::string native;
  std::string scalar; ///< its name in Collet
  Entity* entity = nullptr;
  std::vector<Type> parts;
  bool is_mutable = false;
  std::uint64_t length = 0;
};

enum class Passing : std::uint8_t { value, borrow, inout };

struct Parameter {
  std::string name;
  Type type;
  Passing passing = Passing::value;
};

enum class Call : std::uint8_t {
  function,    ///< `native(arguments)`
  method,      ///< `self.native(arguments)`
  constructor, ///< of the result's type
  getter,      ///< `self.native`
  setter,      ///< `self.native = argument`
  value,       ///< `native`
  conversion,  ///< of the argument to the result
  copy,        ///< the owner's copy constructor
  equality,    ///< the owner's `operator==`
};

/// One overload. A method's first parameter is `self`.
struct Function {
  Call call = Call::function;
  std::string native;
  std::vector<Parameter> parameters;
  Type result;
  bool returns_reference = false;
  std::string problem; ///< why it cannot come across; empty if it can
  std::string shim;    ///< its C++ name
};

struct Overloads {
  std::string name;
  std::vector<Function> all;
};

/// A constant with a literal value, or else one that `getter` reads.
struct Constant {
  std::string name;
  Type type;
  std::string literal;
  std::string enumerator; ///< of `type`
  Overloads getter;
};

struct Field {
  std::string name;
  std::string native;
  Type type;
};

struct Enumerator {
  std::string name;
  std::string value;
  std::string same_as; ///< an earlier one with that value
};

enum class Form : std::uint8_t {
  enumeration,
  record, ///< a plain struct, mirrored field by field
  object, ///< any other class, owned through a pointer
};

struct Entity {
  Form form = Form::object;
  std::string name;   ///< in Collet
  std::string mirror; ///< in the namespace `collet::foreign`
  std::string native;
  bool is_requested = false;
  bool has_same_layout = false; ///< as its mirror
  bool is_destructible = false;
  std::string underlying; ///< an enum's integer type
  std::vector<Enumerator> enumerators;
  std::vector<Field> fields;
  std::vector<const Entity*> bases; ///< direct or not, as far as they come across
  std::vector<Overloads> members;
  std::vector<Function> operations; ///< `copy` and `equality`
};

struct Alias {
  std::string name;
  Type type;
};

struct Model {
  std::deque<Entity> entities;
  std::deque<Overloads> functions;
  std::deque<Constant> constants;
  std::deque<Alias> aliases;
};

/// Hands out each name once.
class NameTable {
public:
  explicit NameTable(std::set<std::string> taken = {}) : taken_(std::move(taken)) {}
  std::string claim(const std::string& wanted);

private:
  std::set<std::string> taken_;
};

/// `name` with an underscore after it, if Collet reserves it.
std::string unreserved(std::string name);

/// Lets a derived class stand where a reference or a pointer to its base is wanted.
void add_upcasts(Model& model);

/// Makes the names of the model unique. What the program asked for chooses first.
void assign_names(Model& model);

/// The overloads without a problem, less those that Collet could not tell from an earlier one.
std::vector<const Function*> usable(const Overloads& overloads);

bool has_same_layout(const Type& type);
bool holds_pointer(const Type& type);

/// Spellings of a type where it is held, and as a parameter or a result.
std::string collet_type(const Type& type);
std::string mirror_type(const Type& type);
Type parameter_type(const Parameter& parameter);
Type result_type(const Function& function);

} // namespace collet::foreign
