#pragma once

// Infers effects for the whole program at once. Each body has a node, which collects what the body uses. A
// function's type may name a node as an `inferred_effects` placeholder, so recursion needs no special care.
// Errors and effect parameters are known while a body is checked; only the other effects wait for `solve`.

#include "sema/program.hpp"

namespace collet::sema {

/// Marks that travel through the graph as effects do, but that no type and no `effects` clause has.
namespace trace {
inline constexpr EffectMask hidden_effect = effect::all + 1; ///< see `Attributes::hidden_effect`
inline constexpr EffectMask polls = hidden_effect << 1U;     ///< see `Attributes::polls`
inline constexpr EffectMask all = hidden_effect | polls;
} // namespace trace

/// The marks that the function itself has.
EffectMask traces_of(const Function& function);

struct EffectUse {
  Type effects = nullptr;
  Span span;
  const Function* callee = nullptr; ///< optional
  std::string_view what;            ///< names the operation if there is no callee
  EffectMask dropped = 0;           ///< what does not reach the user
};

/// Why the effects of a node are limited.
enum class LimitKind : std::uint8_t { declaration, function_type, no_suspend, constant };

struct EffectLimit {
  Type node = nullptr;
  Type allowed = nullptr; ///< effects, which may name nodes too
  LimitKind kind = LimitKind::declaration;
  Span span;
  std::string subject;     ///< such as "`main`" or "this closure"
  bool is_implied = false; ///< there is no `effects` clause to add to
  Function* owner = nullptr;
  bool lists_errors = false; ///< its `effects` clause has a `fail<…>`
};

class EffectGraph {
public:
  explicit EffectGraph(Types& types) : types_(types) {}

  /// With an `owner`, a variable: unification in that function's body, and nowhere else, may add to it.
  Type new_node(const Function* owner = nullptr);
  [[nodiscard]] bool is_variable_of(Type part, const Function& function) const {
    return part->is(TypeKind::inferred_effects) && nodes_[part->number].owner == &function;
  }
  /// The node of a declared function's body.
  Type node_of(const Function& function);
  void add_use(Type node, const EffectUse& use) { nodes_[node->number].uses.push_back(use); }
  void add_limit(EffectLimit limit) { limits_.push_back(std::move(limit)); }

  /// Binds every node to its effects.
  void solve();

  // Once it is solved.
  [[nodiscard]] const std::vector<EffectLimit>& limits() const { return limits_; }
  [[nodiscard]] const std::vector<EffectUse>& uses(Type node) const { return nodes_[node->number].uses; }
  [[nodiscard]] EffectMask mask_of(const EffectUse& use) const;
  /// The shortest path of uses from `start` to an operation that has the effect itself.
  [[nodiscard]] std::vector<const EffectUse*> chain(const EffectUse& start, EffectMask bit) const;

private:
  struct Node {
    Type placeholder = nullptr;
    std::vector<EffectUse> uses;
    EffectMask mask = 0;
    const Function* owner = nullptr;
  };

  /// The node of the body that the use calls, if that is the program's own.
  [[nodiscard]] Type body_of(const EffectUse& use) const;

  Types& types_;
  std::deque<Node> nodes_;
  std::vector<EffectLimit> limits_;
  std::vector<Type> functions_; ///< their nodes, by id
};

} // namespace collet::sema
