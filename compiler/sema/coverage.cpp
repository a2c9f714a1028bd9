#include "sema/coverage.hpp"

#include "base/limits.hpp"
#include "sema/usefulness.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool has_invalid_part(const Pattern* pattern, Types& types) {
  return types.resolve(pattern->type)->has_invalid ||
         std::ranges::any_of(pattern->parts,
                             [&](const Pattern* part) { return has_invalid_part(part, types); });
}

/// Looks for a wildcard that a value with a linear part in that position can reach.
class DropSearch {
public:
  DropSearch(Analysis& analysis, Usefulness& usefulness, const std::vector<const Pattern*>& earlier,
             Pattern& arm, Type type)
      : types_(analysis.types), usefulness_(usefulness), earlier_(earlier), arm_(arm), type_(type) {}

  /// The linear type that is dropped, and where.
  std::optional<std::pair<Type, Span>> find(Pattern& pattern) {
    Type type = types_.resolve(pattern.type);
    if (pattern.kind == PatternKind::binding || !types_.is_linear(type) || usefulness_.gave_up())
      return std::nullopt;
    if (pattern.kind == PatternKind::wildcard) return refine(pattern, type);
    for (Pattern* part : pattern.parts)
      if (auto found = find(*part)) return found;
    return std::nullopt;
  }

private:
  /// Tries the wildcard as each of the shapes that it stands for.
  std::optional<std::pair<Type, Span>> refine(Pattern& wildcard, Type type) {
    if (!usefulness_.example(earlier_, &arm_, type_)) return std::nullopt;
    const TypeDeclaration* declaration = type->declaration;
    if (declaration && declaration->mark == Class::linear) return std::pair(type, wildcard.span);
    const bool is_choice = declaration && declaration->form == TypeForm::choice;
    std::optional<std::pair<Type, Span>> found;
    for (std::uint32_t variant = 0; !found && variant < (is_choice ? declaration->variants.size() : 1);
         ++variant) {
      std::deque<Pattern> parts;
      wildcard.kind = is_choice ? PatternKind::variant : PatternKind::fields;
      wildcard.variant = variant;
      for (const FieldType& field : types_.fields(type, variant)) {
        Pattern& part = parts.emplace_back();
        part.span = wildcard.span;
        part.type = field.type;
        wildcard.parts.push_back(&part);
      }
      found = find(wildcard);
      wildcard.parts.clear();
    }
    wildcard.kind = PatternKind::wildcard;
    return found;
  }

  Types& types_;
  Usefulness& usefulness_;
  const std::vector<const Pattern*>& earlier_;
  Pattern& arm_;
  Type type_;
};

} // namespace

void check_coverage(Analysis& analysis, const Cases& cases) {
  Types& types = analysis.types;
  if (cases.type->has_invalid ||
      std::ranges::any_of(cases.arms, [&](const Arm& arm) { return has_invalid_part(arm.pattern, types); }))
    return;
  Usefulness usefulness(types, analysis.prelude);
  std::vector<const Pattern*> unguarded;
  for (const Arm& arm : cases.arms) {
    if (const auto dropped =
            cases.consumes
                ? DropSearch(analysis, usefulness, unguarded, *arm.pattern, cases.type).find(*arm.pattern)
                : std::nullopt)
      analysis
          .error("linear-unconsumed", dropped->second, "this would drop a `{}`, which is linear",
                 *dropped->first)
          .here("no name is bound to it")
          .help("bind it to a name, and consume it");
    if (!arm.guard) unguarded.push_back(arm.pattern);
  }
  const std::optional<std::string> missing = usefulness.example(unguarded, nullptr, cases.type);
  if (usefulness.gave_up()) {
    analysis
        .error("limit-exceeded", cases.span,
               "checking that this `match` is exhaustive takes more than {} steps",
               limits::exhaustiveness_steps)
        .help("end it with an arm `_ -> …`, or split it into nested matches");
  } else if (missing && cases.is_binding) {
    analysis.error("non-exhaustive", cases.span, "this pattern does not match `{}`", *missing)
        .help("add `else { … }` after the value, or use `match`");
  } else if (missing) {
    Diagnostic& diagnostic =
        analysis.error("non-exhaustive", cases.span, "this `match` has no arm for `{}`", *missing);
    diagnostic.here(fmt::format("this is a `{}`", *cases.type))
        .help(fmt::format("add the arm `{} -> …`", *missing));
    if (unguarded.size() < cases.arms.size())
      diagnostic.note("an arm with a guard does not count, as the guard may be false");
  }
}

} // namespace collet::sema
