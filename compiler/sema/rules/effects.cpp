#include "sema/rules/effects.hpp"
#include <algorithm>
#include <bit>

namespace collet::sema {
namespace {

constexpr std::size_t longest_chain_shown = 8;

std::vector<std::string_view> names_in(EffectMask mask) {
  std::vector<std::string_view> names;
  for (std::size_t bit = 0; bit < effect_names.size(); ++bit)
    if ((mask >> bit & 1U) != 0) names.push_back(effect_names[bit]);
  return names;
}

std::string describe_use(const EffectUse& use) {
  return use.callee ? fmt::format("`{}`", use.callee->full_name()) : std::string(use.what);
}

std::string help_for(const EffectLimit& limit, EffectMask allowed, EffectMask missing) {
  const std::string clause = fmt::format("effects [{}]", fmt::join(names_in(allowed | missing), ", "));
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

/// Shows the calls that lead from the use down to the cause of `bit`, which is called `effect`.
void add_chain(Diagnostic& diagnostic, const EffectGraph& graph, const EffectUse& use, EffectMask bit,
               std::string_view effect) {
  std::vector<const EffectUse*> path = graph.chain(use, bit);
  std::erase_if(path,
                [&](const EffectUse* step) { return step != &use && step != path.back() && !step->callee; });
  if (path.size() < 2) return;
  std::vector<std::string> steps;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (i < longest_chain_shown || i + 1 == path.size())
      steps.push_back(describe_use(*path[i]));
    else if (i == longest_chain_shown)
      steps.emplace_back("…");
  }
  if (path.back()->span != use.span)
    diagnostic.label(path.back()->span,
                     fmt::format("{} comes from {}, here", effect, describe_use(*path.back())));
  diagnostic.note(fmt::format("the call chain is {}", fmt::join(steps, " -> ")));
}

void report_missing(const Reporter& reporter, const EffectGraph& graph, const EffectLimit& limit,
                    const EffectUse& use, EffectMask allowed, EffectMask missing) {
  const std::vector<std::string_view> names = names_in(missing);
  const std::string listed = fmt::format("`{}`", fmt::join(names, "`, `"));
  const char* noun = names.size() == 1 ? "effect" : "effects";
  const bool is_declaration = limit.kind == LimitKind::declaration;
  Diagnostic& diagnostic = reporter.diagnostics.error(
      "effect-undeclared", use.span,
      limit.kind == LimitKind::no_suspend ? fmt::format("{} may not suspend", limit.subject)
                                          : fmt::format("{} does not {} the {} {}", limit.subject,
                                                        is_declaration ? "declare" : "allow", noun, listed));
  diagnostic.here(fmt::format("{} needs {}", describe_use(use), listed))
      .help(help_for(limit, allowed, missing));
  if (is_declaration && limit.span != use.span) diagnostic.label(limit.span, "its effects are declared here");

  if (!reporter.diagnostics.is_flooded())
    add_chain(diagnostic, graph, use, static_cast<EffectMask>(1U << std::countr_zero(missing)),
              fmt::format("`{}`", names[0]));
}

/// Each is reported once, at its first use.
void check_effect_parameters(const Reporter& reporter, const EffectGraph& graph, const EffectLimit& limit) {
  llvm::SmallVector<Type> excused(limit.allowed->open().begin(), limit.allowed->open().end());
  for (const EffectUse& use : graph.uses(limit.node)) {
    for (Type open : use.effects->open()) {
      if (!is_effect_parameter(open) || std::ranges::count(excused, open) != 0) continue;
      excused.push_back(open);
      limit.owner->has_errors = true;
      if (limit.kind == LimitKind::declaration) {
        reporter
            .error("effect-undeclared", use.span,
                   "this has the effects `{}`, which the function does not declare", *open)
            .help(fmt::format("add `...{}` to its `effects`", *open));
      } else {
        reporter
            .error("effect-undeclared", use.span, "{} may not suspend, and the effects `{}` might",
                   limit.subject, *open)
            .help("give the function parameter a fixed list of effects, without `suspend`");
      }
    }
  }
}

/// Declares `atomics`, the effect of sharing state between tasks.
void offer_effect(Diagnostic& diagnostic, const EffectLimit& limit) {
  const char* title = "declare the effect `atomics`";
  diagnostic.help("declare an effect, such as `atomics`, so that callers know; or pass the value in");
  if (limit.is_implied) {
    const Span body = static_cast<const syntax::FunctionItem&>(*limit.owner->item).body->span;
    diagnostic.fix(title, body.before(), "effects [atomics] ");
  } else {
    // The clause ends with its bracket, and lists nothing but errors.
    diagnostic.fix(title, limit.span.last_character().before(), limit.lists_errors ? ", atomics" : "atomics");
  }
}

/// A constant is computed by whichever task reads it first, and a pure function promises to depend on its
/// arguments alone.
void warn_of_hidden_effects(const Reporter& reporter, const EffectGraph& graph, const EffectLimit& limit) {
  const bool is_constant = limit.kind == LimitKind::constant;
  const bool is_pure =
      limit.kind == LimitKind::declaration && limit.allowed->mask == 0 && limit.allowed->open().empty();
  if ((!is_constant && !is_pure) || limit.owner->module->is_standard) return;
  for (const EffectUse& use : graph.uses(limit.node)) {
    const unsigned found = graph.mask_of(use) & (is_constant ? trace::all : trace::hidden_effect);
    if (found == 0) continue;
    Diagnostic& diagnostic = reporter.diagnostics.warning(
        "hidden-effect", use.span,
        fmt::format("{} touches the current task or a channel, {}", describe_use(use),
                    is_constant ? "in a constant" : fmt::format("but {} is declared pure", limit.subject)));
    if (is_constant)
      diagnostic.note("whichever task reads a constant first computes it, for all")
          .help("compute the value in the task that needs it");
    else
      offer_effect(diagnostic, limit);
    add_chain(diagnostic, graph, use, static_cast<EffectMask>(1U << std::countr_zero(found)), "that");
    return;
  }
}

} // namespace

void check_effects(const Reporter& reporter, const EffectGraph& graph, Types& types) {
  for (const EffectLimit& limit : graph.limits()) {
    if (limit.kind == LimitKind::declaration || limit.kind == LimitKind::no_suspend)
      check_effect_parameters(reporter, graph, limit);
    // Each missing effect is reported once, at its first use.
    const EffectMask allowed = types.resolve(limit.allowed)->mask;
    EffectMask excused = allowed;
    for (const EffectUse& use : graph.uses(limit.node)) {
      const auto missing = static_cast<EffectMask>(graph.mask_of(use) & effect::all & ~excused);
      if (missing == 0) continue;
      excused |= missing;
      report_missing(reporter, graph, limit, use, allowed, missing);
      limit.owner->has_errors = true;
    }
    if (excused == allowed) warn_of_hidden_effects(reporter, graph, limit);
  }
}

} // namespace collet::sema
