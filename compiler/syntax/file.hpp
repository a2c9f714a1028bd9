#pragma once

#include "syntax/tree.hpp"

#include <deque>

namespace collet::syntax {

/// `@name` or `@name("text")`; only the standard library may use them.
struct Attribute {
  Name name;
  std::string_view text;
};

struct Item {
  Span span;
  Name name;
  bool is_public = false;
  bool is_intrinsic = false;
  bool damaged = false; ///< a syntax error was reported inside it
  std::vector<Attribute> attributes;
};

/// `where parameter is bound`.
struct Constraint {
  Name parameter;
  Name bound;
};

struct FunctionItem : Item {
  Name owner; ///< `Stack` in `function Stack.push`
  bool is_exported = false;
  bool is_test = false; ///< `test "name" with cap … { }`; the name is the string
  std::vector<Name> generics;
  std::vector<Constraint> constraints;
  Signature signature;
  Block* body = nullptr; ///< absent for an intrinsic, or after a syntax error in the signature
};

struct FieldDeclaration {
  Name name;
  Type* type = nullptr;
};

struct VariantDeclaration {
  Name name;
  std::vector<FieldDeclaration> fields;
};

enum class TypeForm : std::uint8_t {
  alias,     ///< `type A = aliased`
  record,    ///< `type A = { fields }`
  choice,    ///< `type A = | variants`; the first bar is optional when there are several, or fields
  intrinsic, ///< `intrinsic type A = move`
  error,     ///< `error A { fields }`; the braces are optional
  event,     ///< `event A { fields }`
  domain,    ///< `domain A = aliased` or `domain A { variants }`
};
enum class ClassMark : std::uint8_t { none, copy, move, linear };

struct TypeItem : Item {
  TypeForm form = TypeForm::alias;
  ClassMark mark = ClassMark::none;
  std::vector<Name> generics;
  std::vector<Constraint> constraints;
  Type* aliased = nullptr;
  std::vector<FieldDeclaration> fields;
  std::vector<VariantDeclaration> variants;
};

/// `const NAME = …`, `const Owner.NAME = …` or `context name: T = …`.
struct ConstantItem : Item {
  Name owner;
  bool is_context = false;
  Type* type = nullptr; ///< optional for a constant
  Expression* value = nullptr;
};

struct ImportedName {
  Path path; ///< several names only in a foreign import
  Name alias;
};

enum class ImportKind : std::uint8_t { module, c, cpp };
struct Import {
  ImportKind kind = ImportKind::module;
  Span span;
  bool is_public = false;
  Path path;
  Name alias; ///< `import a.b as c`
  Name header;
  std::vector<Name> libraries;
  bool has_list = false;
  std::vector<ImportedName> names;
};

struct File {
  Path package;
  Type* default_errors = nullptr; ///< optional: `use error D`
  std::vector<Import> imports;
  std::deque<TypeItem> types;
  std::deque<FunctionItem> functions;
  std::deque<ConstantItem> constants;
  bool damaged = false; ///< some declaration was lost to a syntax error
};

} // namespace collet::syntax
