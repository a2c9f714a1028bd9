#include "sema/rules/coverage.hpp"
#include "base/limits.hpp"
#include "sema/rules/usefulness.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

struct Cases {
  const std::vector<Arm>& arms;
  Type type;
  Span span;
  bool consumes;
  bool is_binding; ///< a `const` or a loop's pattern, not a `match`
};

bool has_invalid_part(const Pattern* pattern) {
  return pattern->type->has_invalid || std::ranges::any_of(pattern->parts, has_invalid_part);
}

/// Looks for a wildcard that a value with a linear part in that position can reach.
class DropSearch {
public:
  DropSearch(Types& types, Usefulness& usefulness, const std::vector<const Pattern*>& earlier, Pattern& arm,
             Type type)
      : types_(types), usefulness_(usefulness), earlier_(earlier), arm_(arm), type_(type) {}

  /// The linear type that is dropped, and where.
  std::optional<std::pair<Type, Span>> find(Pattern& pattern) {
    Type type = pattern.type;
    if (pattern.kind == PatternKind::binding || !types_.is_linear(type) || usefulness_.gave_up())
      return std::nullopt;
    if (pattern.kind == PatternKind::wildcard) return refine(pattern, type);
    for (Pattern* part : pattern.parts)
      if (auto found = find(*part)) return found;
    return std::nullopt;
  }

private:
  /// Tries the wildcard as each of the shapes that it stands for, and leaves it as it was.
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

void check_cases(Review& review, const Cases& cases) {
  Types& types = review.types;
  if (cases.type->has_invalid ||
      std::ranges::any_of(cases.arms, [](const Arm& arm) { return has_invalid_part(arm.pattern); }))
    return;
  Usefulness usefulness(types, review.prelude);
  std::vector<const Pattern*> unguarded;
  for (const Arm& arm : cases.arms) {
    if (const auto dropped =
            cases.consumes
                ? DropSearch(types, usefulness, unguarded, *arm.pattern, cases.type).find(*arm.pattern)
                : std::nullopt)
      review
          .error("linear-unconsumed", dropped->second, "this would drop a `{}`, which is linear",
                 *dropped->first)
          .here("no name is bound to it")
          .help("bind it to a name, and consume it");
    if (!arm.guard) unguarded.push_back(arm.pattern);
  }
  const std::optional<std::string> missing = usefulness.example(unguarded, nullptr, cases.type);
  if (usefulness.gave_up()) {
    review
        .error("limit-exceeded", cases.span,
               "checking that this `match` is exhaustive takes more than {} steps",
               limits::exhaustiveness_steps)
        .help("end it with an arm `_ -> …`, or split it into nested matches");
  } else if (missing && cases.is_binding) {
    review.error("non-exhaustive", cases.span, "this pattern does not match `{}`", *missing)
        .help("add `else { … }` after the value, or use `match`");
  } else if (missing) {
    Diagnostic& diagnostic =
        review.error("non-exhaustive", cases.span, "this `match` has no arm for `{}`", *missing);
    diagnostic.here(fmt::format("this is a `{}`", *cases.type))
        .help(fmt::format("add the arm `{} -> …`", *missing));
    if (unguarded.size() < cases.arms.size())
      diagnostic.note("an arm with a guard does not count, as the guard may be false");
  }
}

void check_owned_parts(Review& review, const Pattern& part, const Pattern& whole) {
  if (const Variable* name = part.variable;
      name && name->mode == Mode::value && !review.types.is_copy(name->type))
    review
        .error("use-after-move", name->span, "`{}` and `{}` would both own this value", whole.variable->name,
               name->name)
        .label(whole.span, "the whole is moved here")
        .help("bind the whole or its parts, but not both");
  for (const Pattern* inner : part.parts) check_owned_parts(review, *inner, whole);
}

} // namespace

void check_coverage(Review& review, const Match& match) {
  check_cases(review, {match.arms, match.subject->type, match.subject->span, match.consumes, false});
}

void check_coverage(Review& review, const Binding& binding) {
  if (binding.pattern->kind == PatternKind::binding && binding.pattern->parts.empty() && !binding.otherwise)
    return;
  std::vector<Arm> arms{{binding.pattern}};
  Pattern rest;
  if (binding.otherwise) {
    rest.span = binding.otherwise->span.first_character();
    rest.type = binding.value->type;
    arms.push_back({&rest});
  }
  check_cases(review, {arms, binding.value->type, binding.pattern_span, binding.consumes, true});
}

void check_whole_and_parts(Review& review, const Pattern& whole) {
  if (whole.variable->mode == Mode::value) check_owned_parts(review, *whole.parts[0], whole);
}

} // namespace collet::sema
