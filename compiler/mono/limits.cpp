#include "mono/limits.hpp"

#include "base/limits.hpp"
#include "sema/growth.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace collet::mono {
namespace {

bool reject_endless_growth(const ir::Program& program, Diagnostics& diagnostics) {
  sema::GrowthGraph graph;
  for (std::size_t i = 0; i < program.generic_uses.size(); ++i) {
    const ir::Callee& callee = program.generic_uses[i].callee;
    for (const sema::Generic& generic : callee.function->source->generics)
      graph.add(generic, callee.arguments[generic.position], i);
  }
  const std::vector<std::size_t> endless = graph.endless_uses();
  for (const std::size_t position : endless) {
    const ir::GenericUse& use = program.generic_uses[position];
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

void LimitCheck::add_type(Type type, Span use) {
  if (!type->is(sema::TypeKind::errors)) return types_.add(type, use);
  if (type->arguments.size() == 1) types_.add(type->arguments[0], use);
}

void LimitCheck::note(std::span<ir::Function* const> functions) {
  std::vector<Type> open;
  for (const ir::Function* function : functions) {
    for (const ir::Local& local : function->locals) {
      if (local.type->has_parameter)
        open.push_back(local.type);
      else
        add_type(local.type, local.span.known() ? local.span : function->span);
    }
  }
  if (open.empty()) return;
  std::ranges::sort(open, {}, &sema::TypeData::id);
  open.erase(std::unique(open.begin(), open.end()), open.end());
  open_types_[functions[0]->source] = std::move(open);
}

void LimitCheck::finish(const ir::Program& lowered) {
  if (reject_endless_growth(lowered, diagnostics_)) return;
  struct Instance {
    const sema::Function* function;
    std::vector<Type> arguments;
    Span origin; ///< the use in the program's own code that leads to it
  };
  std::unordered_map<const sema::Function*, std::vector<const ir::GenericUse*>> uses;
  std::vector<Instance> pending;
  for (const ir::GenericUse& use : lowered.generic_uses) {
    std::vector<const ir::GenericUse*>& own = uses[use.user];
    if (own.empty() && use.user->generics.empty()) pending.push_back({use.user, {}, {}});
    own.push_back(&use);
  }
  std::set<std::pair<const sema::Function*, std::vector<Type>>> seen;
  while (!pending.empty() && !types_.has_failed()) {
    const Instance user = std::move(pending.back());
    pending.pop_back();
    if (!user.arguments.empty())
      for (const Type type : open_types_[user.function])
        add_type(program_.types.substitute(type, user.arguments), user.origin);
    for (const ir::GenericUse* use : uses[user.function]) {
      Instance next{use->callee.function->source, use->callee.arguments,
                    user.function->module->is_standard ? user.origin : use->span};
      for (Type& argument : next.arguments) argument = program_.types.substitute(argument, user.arguments);
      if (!seen.emplace(next.function, next.arguments).second) continue;
      const bool is_too_large =
          std::ranges::any_of(next.arguments, [](Type each) { return each->size > limits::type_size; });
      if (!is_too_large && seen.size() <= limits::instances) {
        pending.push_back(std::move(next));
        continue;
      }
      diagnostics_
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

} // namespace collet::mono
