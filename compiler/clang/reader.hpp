#pragma once

#include "clang/read.hpp"

#include <clang/AST/DeclCXX.h>

#include <map>
#include <optional>

namespace collet::foreign {

/// Thrown with the reason, a clause that can follow "because".
struct Unsupported {
  std::string reason;
};

using Declarations = std::vector<const clang::NamedDecl*>;

/// The only code that needs Clang's semantic analysis, whose header is slow to compile.
class Lookup {
public:
  explicit Lookup(clang::Sema& sema) : sema_(sema) {}

  [[nodiscard]] clang::ASTContext& context() const;
  /// As a qualified name finds them, without what a user of a class may not touch.
  [[nodiscard]] Declarations find(const clang::DeclContext& scope, const std::string& name,
                                  bool only_tags = false) const;
  [[nodiscard]] Declarations constructors(const clang::CXXRecordDecl& record) const;
  /// Instantiates a template if need be. Null for an incomplete class.
  [[nodiscard]] const clang::CXXRecordDecl* definition(const clang::CXXRecordDecl& record) const;
  /// A scoped enum inside a template has no enumerators until it is instantiated.
  void instantiate(const clang::EnumDecl& enumeration) const;
  [[nodiscard]] bool is_destructible(const clang::CXXRecordDecl& definition) const;

  /// Instantiates the function if its result is `auto`.
  [[nodiscard]] clang::QualType result_of(const clang::FunctionDecl& function) const;

  enum class Macro : std::uint8_t { none, object, function };
  [[nodiscard]] Macro macro(const std::string& name) const;
  /// Follows macros that stand for one other name.
  [[nodiscard]] std::string through_macros(std::string name) const;
  /// The names of a scope, and of macros if it is the global one.
  [[nodiscard]] std::vector<std::string> names(const clang::DeclContext& scope) const;

private:
  clang::Sema& sema_;
};

/// Maps Clang's types to the model's, and adds the entities that they mention.
class TypeReader {
public:
  TypeReader(const Lookup& lookup, Model& model) : lookup_(lookup), model_(model) {}

  /// A type that can be held.
  Type held(clang::QualType type);
  /// Also what only a whole parameter or result may be.
  Type passed(clang::QualType type);
  Entity& entity(const clang::TagDecl& tag);
  [[nodiscard]] Entity* known(const clang::TagDecl& tag) const;
  [[nodiscard]] std::string shown(clang::QualType type) const;
  /// The integer that an enum is stored as.
  Type underlying(const clang::EnumDecl& enumeration);
  /// Whether an enum is a union in Collet, and not an integer.
  static bool is_choice(const clang::EnumDecl& enumeration);

  /// The classes whose members are worth reading, in the order of first mention. It grows as they are read.
  std::vector<const clang::CXXRecordDecl*> classes;
  void want_members(const clang::CXXRecordDecl& record);
  /// Once every entity is known.
  void link_bases();

private:
  [[nodiscard]] std::optional<Type> scalar(clang::QualType type) const;
  Type pointer(clang::QualType type);
  Type pointee(clang::QualType type);
  Type tagged(const clang::TagDecl& tag);
  std::optional<Type> standard(clang::QualType type);
  Type standard_compound(Shape shape, const char* name, clang::QualType element);
  [[nodiscard]] std::string spelled(clang::QualType type) const;
  void read_enumerators(Entity& entity, const clang::EnumDecl& enumeration);
  void read_fields(Entity& entity, const clang::CXXRecordDecl& definition);

  enum class Plainness : std::uint8_t { none, converted, same_layout };
  Plainness plainness(clang::QualType type);
  Plainness plainness(const clang::CXXRecordDecl& record);

  const Lookup& lookup_;
  Model& model_;
  std::map<const clang::Decl*, Entity*> entities_;
  std::map<const clang::Decl*, Plainness> plainness_;
  std::set<const clang::Decl*> wanted_;
  bool behind_pointer_ = false;
};

/// Reads functions, and the members of classes.
class FunctionReader {
public:
  FunctionReader(const Lookup& lookup, TypeReader& types) : lookup_(lookup), types_(types) {}

  /// `native` is how a call names them; `owner` is the class whose members they are, if any.
  std::vector<Function> overloads(Declarations declarations, const std::string& native,
                                  const clang::CXXRecordDecl* owner);
  void read_members(const clang::CXXRecordDecl& definition);
  /// The type as a result, to which `function` is adapted.
  void read_result(Function& function, clang::QualType type);

private:
  void add_overloads(const clang::FunctionDecl& declaration, Function function, std::vector<Function>& all);
  Function outline(const clang::FunctionDecl& declaration, const std::string& native,
                   const clang::CXXRecordDecl* owner);
  Parameter parameter(clang::QualType type, std::string name);
  Parameter self(const clang::CXXRecordDecl& owner, bool is_const);
  void add_accessors(const clang::CXXRecordDecl& owner, const clang::FieldDecl& field,
                     std::vector<Overloads>& accessors);

  const Lookup& lookup_;
  TypeReader& types_;
};

} // namespace collet::foreign
