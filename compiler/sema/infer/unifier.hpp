#pragma once

// Works out the unknown types of one function's body.

#include "base/limits.hpp"
#include "sema/declare/declarations.hpp"

namespace collet::sema {

/// Reports a type that has grown too large to be walked, unless the function has an error already.
Type reject_too_large(Function& function, Type type, Declarations& declared);

/// `type` as far as it is known. Every type that inference reads comes through here, so none is enormous.
inline Type known_in(Function& function, Type type, Declarations& declared) {
  type = declared.types.resolve(type);
  return type->size > limits::instance_type_size ? reject_too_large(function, type, declared) : type;
}

class Unifier {
public:
  Unifier(Declarations& declared, Function& function)
      : declared_(declared), types_(declared.types), function_(function) {}

  /// `span` is where to point if nothing ever decides it.
  Type unknown(Span span, Unknown kind = Unknown::anything);
  /// `type` as far as it is known.
  Type known(Type type) { return known_in(function_, type, declared_); }

  /// Makes the types equal, or changes nothing and returns false.
  bool unify(Type first, Type second, Span span);
  /// Like `unify`, but it says nothing about effects other than errors.
  void guide(Type first, Type second);
  /// Like `unify`, but `from` may have fewer errors wherever that does not change its representation.
  bool fits(Type from, Type to, Span span);
  /// Whether a function with the effects `from` may stand for one with `to`. Effects that are still to be
  /// inferred are checked once they are known.
  bool effects_fit(Type from, Type to, Span span);
  /// The least type that both fit, or `first` if there is none.
  Type join(Type first, Type second);
  /// Likewise, of one or more.
  Type join(std::span<const Type> all);

  /// The function type with a new variable for its effects, which has those that it had. `use` says where.
  Type with_new_effects(Type function, EffectUse use);
  /// Likewise for each function in `type` whose effects are inferred for another declaration.
  Type with_own_effects(Type type, const EffectUse& use, bool can_adapt = true);

  /// Gives each literal in `type` that is still open its default type.
  Type settle_literals(Type type);
  /// If nothing ever decides `type`, it is Unit.
  void default_to_unit(Type type) { units_.push_back(type); }
  /// Ends inference. Returns the first unknown that stayed open although it matters, with its place.
  std::optional<Span> finish();

private:
  template <class Attempt> bool all_or_nothing(Span span, Attempt attempt);
  bool equate(Type first, Type second);
  bool equate_errors(Type first, Type second);
  bool equate_members(Type first, Type second);
  bool bind(Type unknown, Type meaning);
  bool widen(Type from, Type to);
  bool include_errors(Type from, Type to);
  bool include_effects(Type from, Type to);
  void require_effects(Type from, Type to, Span span);
  [[nodiscard]] bool is_covariant(Type type) const;

  Declarations& declared_;
  Types& types_;
  Function& function_;
  std::vector<std::pair<Type, Span>> unknowns_;
  std::vector<Type> units_;
  std::vector<Type> bound_;                       ///< by the current attempt
  std::vector<std::pair<Type, Type>> inclusions_; ///< of effects, found by the current attempt
};

inline bool is_literal_type(Type type) {
  return type->is(TypeKind::unknown) && static_cast<Unknown>(type->number) != Unknown::anything;
}
inline bool is_open(Type type) { return type->is(TypeKind::unknown) && !is_literal_type(type); }

} // namespace collet::sema
