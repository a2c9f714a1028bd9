#pragma once

#include "sema/infer/builder.hpp"
#include "sema/infer/locals.hpp"

namespace collet::sema {

enum class MeaningKind : std::uint8_t { value, invalid, module, type, functions, variant, drop };

/// What a name or a dotted path stands for. A `value` is an ordinary expression.
struct Meaning {
  MeaningKind kind = MeaningKind::value;
  const Module* module = nullptr;
  TypeDeclaration* declaration = nullptr; ///< of a type, a variant's union, or a function's owner
  std::string_view built_in;              ///< the name of a type that has no declaration
  Type type = nullptr;                    ///< if it is fully known
  std::uint32_t variant = 0;
  std::vector<Function*> functions;
  std::vector<Type> arguments; ///< written after the type or function
  bool has_owner_arguments = false;
};

/// What names and dotted paths stand for, and which methods a type has.
class Meanings : Builder {
public:
  Meanings(const Builder& builder, Locals& locals) : Builder(builder), locals_(locals) {}

  Meaning meaning_of(const Symbol& symbol, Span span);
  /// Leaves it to the caller to report a name that means nothing: that is a `value` without a local.
  Meaning meaning_of(syntax::Name name, Type hint);
  Meaning meaning_of(const syntax::Member& path);
  Meaning meaning_of(Written& written, Type hint);
  Meaning meaning_of(const syntax::Path& path, Type hint);
  /// The variant or error called `name` that `type` has, if any.
  Meaning case_by_type(std::string_view name, Type type);
  void report_unknown(syntax::Name name);
  [[nodiscard]] bool is_context(Written& base) const;
  Function* context_variable(syntax::Name name);
  std::vector<Type> type_arguments(const Generics& generics, const std::vector<Type>& given, Span span);
  Type constructed_type(const Meaning& meaning, Type hint, Span span);
  std::vector<Function*> find_methods(Type type, std::string_view name);

private:
  Meaning member_of(Meaning base, syntax::Name name);
  Meaning case_by_name(syntax::Name name, std::span<const Case> cases);
  Meaning noted(Meaning found, Span span);
  void report_unknown_case(syntax::Name name, Type type);

  Locals& locals_;
  llvm::DenseSet<const syntax::Member*> field_paths_; ///< long paths that are known to be values
};

} // namespace collet::sema
