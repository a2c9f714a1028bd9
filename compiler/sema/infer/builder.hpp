#pragma once

#include "sema/infer/bodies.hpp"
#include "sema/infer/unifier.hpp"
#include "sema/tree_builder.hpp"

namespace collet::sema {

/// What the surroundings want from an expression.
struct Target {
  Type type = nullptr; ///< optional; only a hint unless `is_firm`
  bool is_firm = false;
  bool discards = false; ///< it is a mere statement
  bool returns = false;  ///< its value is what the body returns, so `ok` and `err` mean the body's outcome
  std::uint32_t tail_scopes = 0; ///< how many enclosing parallel blocks end with it

  static Target exactly(Type type) { return {type, true, type->is(TypeKind::unit)}; }
};

/// What every part of a function's inference needs: the declarations, the unknowns, and the means to make
/// nodes.
class Builder : protected TreeBuilder, protected Reporter {
public:
  Builder(Bodies& bodies, Function& function, Unifier& unifier)
      : TreeBuilder(bodies.declared.program, function), Reporter(bodies.declared.diagnostics),
        bodies_(bodies), names_(bodies.declared.names), resolver_(bodies.declared.resolver),
        validator_(bodies.declared.validator), effects_(bodies.declared.effects), module_(*function.module),
        unifier_(unifier) {}

protected:
  using Written = const syntax::Expression;

  Expression* invalid(Span span, std::vector<Expression*> parts = {});
  Type resolve(const syntax::Type& written);
  Type type_of(const Expression* value);
  /// The type, which must be known by now; reports if it is not.
  Type settled_type(const Expression* value);
  Type string_type();
  [[nodiscard]] Type element_type(Type sequence) const;
  Type signature_result(Type type, const Function* TypeDeclaration::* which, Type* key = nullptr);
  /// For suggestions; nothing once the diagnostics are flooded.
  std::vector<std::string_view> field_names(Type type, std::size_t variant);
  /// Notes in the index which field the name stands for.
  void note_field(Span name, Type type, std::size_t variant, std::size_t position);
  /// Whether the type is known well enough to say that it does not have the bounds. The rules report that.
  bool cannot_meet(Type type, unsigned bounds);

  Bodies& bodies_;
  const Names& names_;
  TypeResolver& resolver_;
  Validator& validator_;
  EffectGraph& effects_;
  const Module& module_;
  Unifier& unifier_;
};

inline bool is_numeric(Type type) {
  return type->is_number() || (type->is(TypeKind::parameter) && (type->generic->bounds & bound::number) != 0);
}

inline bool is_integral(Type type) {
  return type->is(TypeKind::integer) ||
         (type->is(TypeKind::parameter) && (type->generic->bounds & bound::integer) != 0);
}

inline bool is_whole_literal(Type type) {
  return type->is(TypeKind::unknown) && static_cast<Unknown>(type->number) == Unknown::integer;
}

/// `null`, which is `None` until a pointer is wanted.
inline bool is_null(const Expression& value, Type type, const Prelude& prelude) {
  const auto* made = value.get<Operation>();
  return made && made->op == Operator::aggregate && type->is(prelude.maybe) && made->variant == none_variant;
}

} // namespace collet::sema
