#include "sema/effect_graph.hpp"

#include <algorithm>
#include <bit>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <numeric>

namespace collet::sema {
namespace {

constexpr std::size_t longest_chain_shown = 8;

std::vector<std::string_view> names_in(EffectMask mask) {
  std::vector<std::string_view> names;
  for (std::size_t bit = 0; bit < effect_names.size(); ++bit)
    if ((mask >> bit & 1U) != 0) names.push_back(effect_names[bit]);
  return names;
}

std::string describe(const EffectUse& use) {
  return use.callee ? fmt::format("`{}`", use.callee->full_name()) : std::string(use.what);
}

std::string help_for(const EffectLimit& limit, EffectMask missing) {
  const std::string clause = fmt::format("effects [{}]", fmt::join(names_in(limit.allowed | missing), ", "));
  switch (limit.kind) {
  case LimitKind::declaration:
    if (limit.is_implied)
      return fmt::format("a `pub` function without `effects` is pure: write `{}`", clause);
    return fmt::format("add `{}` to its `effects`", fmt::join(names_in(missing), ", "));
  case LimitKind::function_type:
    return fmt::format("give the function type `{}`, or make it polymorphic with `effects F`", clause);
  case LimitKind::no_suspend: return "do the waiting before or after it";
  case LimitKind::constant: return "compute the value in `main`, and pass it down";
  }
  return {};
}

} // namespace

Type EffectGraph::new_node() {
  Type placeholder = types_.placeholder(TypeKind::inferred_effects, nodes_.size());
  nodes_.emplace_back().placeholder = placeholder;
  return placeholder;
}

Type EffectGraph::node_of(const Function& function) {
  if (function.id >= functions_.size()) functions_.resize(function.id + 1);
  Type& node = functions_[function.id];
  if (!node) node = new_node();
  return node;
}

EffectMask EffectGraph::mask_of(const EffectUse& use) const {
  EffectMask mask = use.effects->mask;
  for (Type open : use.effects->open())
    if (open->is(TypeKind::inferred_effects)) mask |= nodes_[open->number].mask;
  return mask & use.kept;
}

void EffectGraph::propagate() {
  struct Edge {
    std::size_t user;
    EffectMask kept;
  };
  std::vector<std::vector<Edge>> users(nodes_.size());
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    for (const EffectUse& use : nodes_[i].uses) {
      nodes_[i].mask |= use.effects->mask & use.kept;
      for (Type open : use.effects->open())
        if (open->is(TypeKind::inferred_effects)) users[open->number].push_back({i, use.kept});
    }
  }
  std::vector<std::size_t> pending(nodes_.size());
  std::iota(pending.begin(), pending.end(), 0);
  while (!pending.empty()) {
    const std::size_t changed = pending.back();
    pending.pop_back();
    for (const Edge& edge : users[changed]) {
      const auto added = static_cast<EffectMask>(nodes_[changed].mask & edge.kept & ~nodes_[edge.user].mask);
      if (added == 0) continue;
      nodes_[edge.user].mask |= added;
      pending.push_back(edge.user);
    }
  }
}

void EffectGraph::solve(Diagnostics& diagnostics) {
  propagate();
  for (const EffectLimit& limit : limits_) {
    // Each missing effect is reported once, at its first use.
    EffectMask excused = limit.allowed;
    for (const EffectUse& use : nodes_[limit.node->number].uses) {
      const auto missing = static_cast<EffectMask>(mask_of(use) & ~excused);
      if (missing == 0) continue;
      excused |= missing;
      report(limit, use, missing, diagnostics);
      limit.owner->has_errors = true;
    }
  }
  for (const Node& node : nodes_) types_.bind(node.placeholder, types_.effects(node.mask, types_.no_errors));
}

/// The shortest path of uses from `start` to an operation that has the effect itself.
std::vector<const EffectUse*> EffectGraph::chain(const EffectUse& start, EffectMask bit) const {
  std::unordered_map<const EffectUse*, const EffectUse*> reached_from{{&start, nullptr}};
  std::vector<bool> visited(nodes_.size());
  std::deque<const EffectUse*> pending{&start};
  const EffectUse* cause = &start;
  while (!pending.empty()) {
    cause = pending.front();
    pending.pop_front();
    std::vector<Type> sources(cause->effects->open().begin(), cause->effects->open().end());
    if (const Function* callee = cause->callee;
        callee && !callee->module->is_standard && callee->id < functions_.size() && functions_[callee->id])
      sources.push_back(functions_[callee->id]);
    std::erase_if(sources, [&](Type source) {
      return !source->is(TypeKind::inferred_effects) || (nodes_[source->number].mask & bit) == 0;
    });
    if (sources.empty()) break;
    for (Type source : sources) {
      if (visited[source->number]) continue;
      visited[source->number] = true;
      for (const EffectUse& use : nodes_[source->number].uses)
        if ((mask_of(use) & bit) != 0 && reached_from.emplace(&use, cause).second) pending.push_back(&use);
    }
  }
  std::vector<const EffectUse*> path;
  for (; cause; cause = reached_from[cause]) path.push_back(cause);
  std::ranges::reverse(path);
  return path;
}

void EffectGraph::report(const EffectLimit& limit, const EffectUse& use, EffectMask missing,
                         Diagnostics& diagnostics) const {
  const std::vector<std::string_view> names = names_in(missing);
  const std::string listed = fmt::format("`{}`", fmt::join(names, "`, `"));
  const char* noun = names.size() == 1 ? "effect" : "effects";
  const bool is_declaration = limit.kind == LimitKind::declaration;
  Diagnostic& diagnostic = diagnostics.error(
      "effect-undeclared", use.span,
      limit.kind == LimitKind::no_suspend ? fmt::format("{} may not suspend", limit.subject)
                                          : fmt::format("{} does not {} the {} {}", limit.subject,
                                                        is_declaration ? "declare" : "allow", noun, listed));
  diagnostic.here(fmt::format("{} needs {}", describe(use), listed)).help(help_for(limit, missing));
  if (is_declaration && limit.span != use.span) diagnostic.label(limit.span, "its effects are declared here");

  if (diagnostics.is_flooded()) return;
  std::vector<const EffectUse*> path = chain(use, static_cast<EffectMask>(1U << std::countr_zero(missing)));
  std::erase_if(path,
                [&](const EffectUse* step) { return step != &use && step != path.back() && !step->callee; });
  if (path.size() < 2) return;
  std::vector<std::string> steps;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (i < longest_chain_shown || i + 1 == path.size())
      steps.push_back(describe(*path[i]));
    else if (i == longest_chain_shown)
      steps.emplace_back("…");
  }
  if (path.back()->span != use.span)
    diagnostic.label(path.back()->span,
                     fmt::format("`{}` comes from {}, here", names[0], describe(*path.back())));
  diagnostic.note(fmt::format("the call chain is {}", fmt::join(steps, " -> ")));
}

} // namespace collet::sema
