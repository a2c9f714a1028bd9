#pragma once

// Infers effects for the whole program at once. Each body has a node, which collects what the body uses. A
// function's type may name a node as an `inferred_effects` placeholder, so recursion needs no special care.
// Errors and effect parameters are known while a body is checked; only the other effects wait for `solve`.

#include "base/diagnostic.hpp"
#include "sema/program.hpp"

#include <unordered_map>

namespace collet::sema {

struct EffectUse {
  Type effects = nullptr;
  Span span;
  const Function* callee = nullptr; ///< optional
  std::string_view what;            ///< names the operation if there is no callee
  EffectMask kept = effect::all;
};

/// Why the effects of a node are limited.
enum class LimitKind : std::uint8_t { declaration, function_type, no_suspend, constant };

struct EffectLimit {
  Type node = nullptr;
  EffectMask allowed = 0;
  LimitKind kind = LimitKind::declaration;
  Span span;
  std::string subject;     ///< such as "`main`" or "this closure"
  bool is_implied = false; ///< there is no `effects` clause to add to
  Function* owner = nullptr;
};

class EffectGraph {
public:
  explicit EffectGraph(Types& types) : types_(types) {}

  Type new_node();
  /// The node of a declared function's body.
  Type node_of(const Function& function);
  void add_use(Type node, const EffectUse& use) { nodes_[node->number].uses.push_back(use); }
  void add_limit(EffectLimit limit) { limits_.push_back(std::move(limit)); }

  /// Binds every node to its effects, and reports each limit that is passed.
  void solve(Diagnostics& diagnostics);

private:
  struct Node {
    Type placeholder = nullptr;
    std::vector<EffectUse> uses;
    EffectMask mask = 0;
  };

  void propagate();
  [[nodiscard]] EffectMask mask_of(const EffectUse& use) const;
  void report(const EffectLimit& limit, const EffectUse& use, EffectMask missing,
              Diagnostics& diagnostics) const;
  [[nodiscard]] std::vector<const EffectUse*> chain(const EffectUse& start, EffectMask bit) const;

  Types& types_;
  std::deque<Node> nodes_;
  std::vector<EffectLimit> limits_;
  std::vector<Type> functions_; ///< their nodes, by id
};

} // namespace collet::sema
