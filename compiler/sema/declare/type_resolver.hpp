#pragma once

// From types as they are written to types.

#include "sema/declare/names.hpp"
#include "sema/reporter.hpp"
#include <functional>
#include <unordered_set>

namespace collet::sema {

/// Where a type is written: which module's names and which generics it sees.
struct TypeContext {
  const Module* module = nullptr;
  Generics* generics = nullptr;
  /// In a function's parameters, `effects F` introduces `F`.
  bool may_add_effects = false;
};

/// The value of a constant that is plain arithmetic. An array's length needs it, and only inference can give
/// it.
using ConstantValue = std::function<std::optional<Wide>(const Function& constant)>;

class TypeResolver : Reporter {
public:
  TypeResolver(Program& analysed, const Names& declared, Diagnostics& sink, ConstantValue value_of)
      : Reporter(sink), program_(analysed), types_(analysed.types), prelude_(analysed.prelude),
        names_(declared), value_of_(std::move(value_of)) {}

  Type resolve_type(const syntax::Type& written, const TypeContext& context);
  Type resolve_errors(const std::vector<syntax::Type*>& written, const TypeContext& context);
  Type resolve_effects(const syntax::Effects& written, const TypeContext& context);
  /// A parameter's type and mode, after the rules for views, capabilities and functions.
  static Mode mode_of(syntax::Mode written, Type& type, Types& types);
  /// `declaration<arguments>`: an alias is expanded, and an error becomes a set.
  Type instantiate(TypeDeclaration& declaration, std::vector<Type> arguments);
  [[nodiscard]] Type built_in_type(std::string_view name) const;
  Type aliased_type(TypeDeclaration& alias);
  /// The written type of a constant, or null if it has none.
  Type constant_type(Function& constant);
  TypeDeclaration* find_type(const syntax::Path& path, const TypeContext& context);

private:
  TypeDeclaration* look_up_type(const syntax::Path& path, const TypeContext& context);
  Type resolve_named(const syntax::Type& written, const TypeContext& context);
  Type resolve_sequence(const syntax::Type& written, const TypeContext& context);
  Type resolve_function(const syntax::Type& written, const TypeContext& context);
  Type resolve_record(const syntax::Type& written, const TypeContext& context);
  Type effect_parameter(syntax::Name name, const TypeContext& context);

  Program& program_;
  Types& types_;
  const Prelude& prelude_;
  const Names& names_;
  ConstantValue value_of_;
  std::unordered_set<const TypeDeclaration*> expanding_;
};

/// Whose methods a value of the type has, the most specific first.
std::vector<Owner> owners_of(Type type, const Prelude& prelude);

} // namespace collet::sema
