#pragma once

// What each name means at the top level of each module, and the methods of each type.

#include "base/diagnostic.hpp"
#include "sema/analyse.hpp"
#include "sema/program.hpp"

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringMap.h>

#include <map>
#include <unordered_map>

namespace collet::sema {

struct Symbol {
  const Module* module = nullptr;
  TypeDeclaration* type = nullptr;
  std::vector<Function*> functions; ///< several only for `@overload`
  bool is_public = false;
  Span span;

  /// Its import failed, which was reported.
  [[nodiscard]] bool is_lost() const { return !module && !type && functions.empty(); }
};

/// A union's variant, or an error declared inside a domain.
struct Case {
  TypeDeclaration* declaration = nullptr;
  std::uint32_t variant = 0;

  friend bool operator==(const Case&, const Case&) = default;
};

/// Whose method or constant something is: a declared type, or a built-in one by name.
struct Owner {
  const TypeDeclaration* declaration = nullptr;
  std::string_view built_in;

  friend auto operator<=>(const Owner&, const Owner&) = default;
};

class Names {
public:
  struct Tables;

  Names(Program& program, Tables& tables, Diagnostics& diagnostics)
      : program_(program), tables_(tables), diagnostics_(diagnostics) {}

  /// Makes a declaration, still without types, for every item of the modules that are new to it, and follows
  /// their imports.
  void declare(std::span<const ModuleSource> sources, std::size_t prelude);
  /// With `may_repeat`, the owner stands for several types, each of which may have a member of this name.
  void declare_member(Owner owner, Function& function, bool may_repeat = false);

  /// Among the module's own and imported names.
  [[nodiscard]] const Symbol* find_own(const Module& module, std::string_view name) const;
  [[nodiscard]] const Symbol* find_in_prelude(const Module& from, std::string_view name) const;
  [[nodiscard]] const Symbol* find(const Module& module, std::string_view name) const;
  /// `module.name`; reports if it is missing or private.
  const Symbol* find_exported(const Module& from, const Module& module, syntax::Name name) const;
  /// The module's own cases of that name or, with `in_prelude`, the prelude's.
  [[nodiscard]] std::span<const Case> cases(const Module& module, std::string_view name,
                                            bool in_prelude) const;
  [[nodiscard]] const std::vector<TypeDeclaration*>& inline_errors(const TypeDeclaration& domain) const;
  [[nodiscard]] Function* context_variable(const Module& module, std::string_view name) const;

  /// The members that `from` may use; its own hide the others. With `even_private`, any.
  [[nodiscard]] std::vector<Function*> members(const Module& from, Owner owner, std::string_view name,
                                               bool even_private = false) const;
  /// These two are for suggestions, and give nothing once the diagnostics are flooded.
  [[nodiscard]] std::vector<std::string_view> member_names(const Module& from, Owner owner) const;
  [[nodiscard]] std::vector<std::string_view> visible_names(const Module& module) const;

  /// Whether a syntax error may have hidden a declaration, so that an unknown name is no news.
  [[nodiscard]] bool is_damaged(const Module& module) const { return table(module).is_damaged; }
  [[nodiscard]] syntax::Type* default_errors(const Module& module) const {
    return table(module).default_errors;
  }
  /// Whether programs see the module's functions without importing anything.
  [[nodiscard]] bool is_in_prelude(const Module& module) const;

private:
  struct Table {
    llvm::StringMap<Symbol> symbols;
    llvm::StringMap<llvm::SmallVector<Case, 1>> cases;
    llvm::DenseSet<const TypeDeclaration*> imported_types; ///< whose cases are among them
    std::unordered_map<std::string_view, Function*> context;
    syntax::Type* default_errors = nullptr;
    bool is_damaged = false;
    bool has_imports = false;
  };

  [[nodiscard]] const Table& table(const Module& module) const;
  void describe(Declaration& declaration, const Module& module, const syntax::Item& item, syntax::Name name);
  TypeDeclaration& new_type(const Module& module, const syntax::Item& item, syntax::Name name, TypeForm form);
  void declare_type(const Module& module, const syntax::TypeItem& item);
  void declare_function(const Module& module, const syntax::Item& item, syntax::Name owner,
                        FunctionKind kind);
  void add(const Module& module, syntax::Name name, Symbol symbol);
  void add_cases(const Module& module, TypeDeclaration& declaration);
  void follow_imports(std::span<const ModuleSource> sources, const Module& module);
  void import_names(const Module& module, const syntax::Import& import, const Module* source);
  /// Returns false if `source` has no context variable called `wanted`.
  bool import_context_variable(const Module& module, const Module& source, syntax::Name wanted,
                               syntax::Name as);
  void report_private(syntax::Name name, const Module& home, Span declaration) const;
  void report_duplicate(syntax::Name name, Span first);

  Program& program_;
  Tables& tables_;
  Diagnostics& diagnostics_;
};

/// What `Names` has learnt. It stands apart, since the prelude's share may serve many analyses.
struct Names::Tables {
  const Module* prelude = nullptr;
  std::vector<Table> modules;
  std::map<std::pair<Owner, std::string_view>, std::vector<Function*>> members;
  std::unordered_map<const TypeDeclaration*, std::vector<TypeDeclaration*>> inline_errors;

  /// Their declarations must still exist.
  void forget_modules_from(std::size_t position);
};

/// Notes in the index that the name at `span` stands for the declaration.
void note_use(Program& program, Span span, const Function& function);
void note_use(Program& program, Span span, const TypeDeclaration& type);

/// Adds "did you mean" if one of the candidates is close.
void suggest(Diagnostic& diagnostic, std::string_view name, const std::vector<std::string_view>& candidates);

} // namespace collet::sema
