// Makes sure that monomorphising the program ends, and stays within the limits.

#include "base/limits.hpp"
#include "ir/lower.hpp"
#include "sema/growth.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace collet::ir {
namespace {

bool reject_endless_growth(const Program& program, Diagnostics& diagnostics) {
  sema::GrowthGraph graph;
  for (std::size_t i = 0; i < program.generic_uses.size(); ++i) {
    const Callee& callee = program.generic_uses[i].callee;
    for (const sema::Generic& generic : callee.function->source->generics)
      graph.add(generic, callee.arguments[generic.position], i);
  }
  const std::vector<std::size_t> endless = graph.endless_uses();
  for (const std::size_t position : endless) {
    const GenericUse& use = program.generic_uses[position];
    diagnostics
        .error("limit-exceeded", use.span,
               fmt::format("this would need copies of `{}` without end",
                           use.callee.function->source->full_name()))
        .here("it comes back here with ever larger type arguments")
        .help("in a recursive call, pass the type parameters on unchanged");
  }
  return !endless.empty();
}

} // namespace

void check_instances(const Program& program, Diagnostics& diagnostics) {
  if (reject_endless_growth(program, diagnostics)) return;
  struct Instance {
    const sema::Function* function;
    std::vector<Type> arguments;
    Span origin; ///< the use in the program's own code that leads to it
  };
  std::unordered_map<const sema::Function*, std::vector<const GenericUse*>> uses;
  std::vector<Instance> pending;
  for (const GenericUse& use : program.generic_uses) {
    std::vector<const GenericUse*>& own = uses[use.user];
    if (own.empty() && use.user->generics.empty()) pending.push_back({use.user, {}, {}});
    own.push_back(&use);
  }
  std::set<std::pair<const sema::Function*, std::vector<Type>>> seen;
  while (!pending.empty()) {
    const Instance user = std::move(pending.back());
    pending.pop_back();
    for (const GenericUse* use : uses[user.function]) {
      Instance next{use->callee.function->source, use->callee.arguments,
                    user.function->module->is_standard ? user.origin : use->span};
      for (Type& argument : next.arguments)
        argument = program.checked->types.substitute(argument, user.arguments);
      if (!seen.emplace(next.function, next.arguments).second) continue;
      const bool is_too_large =
          std::ranges::any_of(next.arguments, [](Type each) { return each->size > limits::type_size; });
      if (!is_too_large && seen.size() <= limits::instances) {
        pending.push_back(std::move(next));
        continue;
      }
      diagnostics
          .error("limit-exceeded", next.origin,
                 is_too_large ? fmt::format("a type argument of this call grows to more than {} parts",
                                            limits::type_size)
                              : fmt::format("the program needs more than {} copies of generic functions",
                                            limits::instances))
          .help("let fewer generic functions pass ever larger types to one another");
      return;
    }
  }
}

} // namespace collet::ir
