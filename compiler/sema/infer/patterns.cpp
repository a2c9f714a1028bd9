#include "sema/infer/patterns.hpp"
#include "base/limits.hpp"
#include "sema/evaluate.hpp"
#include "sema/infer/expressions.hpp"
#include <algorithm>
#include <cctype>

namespace collet::sema {

bool views_rest(const syntax::Pattern& pattern) {
  return (pattern.kind == syntax::PatternKind::rest && !pattern.path.empty()) ||
         std::ranges::any_of(pattern.parts, [](const syntax::Pattern* part) { return views_rest(*part); });
}

Binding* Patterns::bind(const syntax::Pattern& written, Expression* value, bool is_variable,
                        Expression* otherwise) {
  auto* result = make<Binding>(written.span.to(value->span), types_.unit);
  Type type = unifier_.settle_literals(value->type);
  result->value = value;
  result->otherwise = otherwise;
  result->pattern_span = written.span;
  const bool is_name = written.kind == syntax::PatternKind::name && written.path.size() == 1 && !otherwise;
  // Taking apart a field, an element or a borrowed variable borrows its parts, as a `match` does.
  const auto* variable = value->get<VariableUse>();
  const bool is_owned = !is_place(*value, types_) || (variable && variable->variable->mode == Mode::value);
  result->consumes = is_name || is_variable || (is_owned && !views_rest(written));
  PatternContext context(!result->consumes);
  context.is_variable = is_variable;
  result->pattern =
      is_name ? binding_pattern(written.path[0], type, context) : pattern(written, type, context);
  for (Variable* each : context.bound) locals_.declare(each);

  return result;
}

Pattern* Patterns::pattern(const syntax::Pattern& written, Type type, PatternContext& context) {
  type = unifier_.known(type);
  switch (written.kind) {
  case syntax::PatternKind::invalid: return wrong_pattern(written, type, "", context);
  case syntax::PatternKind::wildcard: return new_pattern(PatternKind::wildcard, written.span, type);
  case syntax::PatternKind::name: return name_pattern(written, type, context);
  case syntax::PatternKind::as: return as_pattern(written, type, context);
  case syntax::PatternKind::alternatives: return alternatives_pattern(written, type, context);
  case syntax::PatternKind::range: return range_pattern(written, type);
  case syntax::PatternKind::array: return sequence_pattern(written, type, context);
  case syntax::PatternKind::literal: return value_pattern(expressions_.check(*written.low, type), type);
  case syntax::PatternKind::rest:
    if (!written.path.empty()) binding_pattern(written.path[0], types_.invalid, context);
    return wrong_pattern(written, type, "`..` outside an array pattern", context);
  case syntax::PatternKind::record:
    if (!written.path.empty())
      return case_pattern(written, meanings_.meaning_of(written.path, type), type, context);
    break;
  default: break;
  }
  return parts_pattern(written, type, context);
}

/// Reports a pattern that cannot match `type`, unless `what` is empty, and still binds its names.
Pattern* Patterns::wrong_pattern(const syntax::Pattern& written, Type type, std::string_view what,
                                 PatternContext& context) {
  if (!what.empty() && !type->has_invalid) {
    Diagnostic& diagnostic = error("type-mismatch", written.span, "{} cannot match `{}`", what, *type);
    if (type->is(prelude_.result))
      diagnostic.help("a `Result` matches as `ok value` or `err error`; or write `check` in front of it");
    else if (type->is(prelude_.box))
      diagnostic.help("a box matches as `Box { value }`; or match on its `.value`");
  }
  for (const syntax::Pattern* part : written.parts) pattern(*part, types_.invalid, context);
  return new_pattern(PatternKind::wildcard, written.span, types_.invalid);
}

Pattern* Patterns::binding_pattern(syntax::Name name, Type type, PatternContext& context) {
  if (context.is_at_top && type->is(TypeKind::errors) && context.handled && !context.handled->empty()) {
    std::vector<Type> left = members(type);
    std::erase_if(left, [&](Type member) { return context.handled->contains(member); });
    if (!left.empty()) type = types_.errors(left);
  }
  if (context.borrows && type->is(TypeKind::view)) type = types_.view(type->arguments[0], false);
  Pattern* result = new_pattern(PatternKind::binding, name.span, type);
  std::size_t& position = context.positions[name.text];
  if (position >= context.bound.size() || context.bound[position]->name != name.text)
    position = context.bound.size();
  else
    error("duplicate-name", name.span, "`{}` is bound twice in this pattern", name.text)
        .label(context.bound[position]->span, "first bound here")
        .help("to compare two parts, give them two names and add `where a == b`");
  if (const auto shared = std::ranges::find(context.earlier, name.text, &Variable::name);
      shared != context.earlier.end()) {
    result->variable = *shared;
    program_.occurrences.add(name.span, SymbolKind::variable, (*shared)->span);
    // What one alternative can only borrow, the others borrow too.
    if (context.borrows) (*shared)->mode = Mode::borrow;
    (*shared)->type = unifier_.join((*shared)->type, type);
    if (!unifier_.fits(type, (*shared)->type, name.span))
      conversions_.mismatch(make<Invalid>(name.span, type), (*shared)->type);
  } else {
    result->variable = new_variable(name, type);
    result->variable->mode = context.borrows ? Mode::borrow : Mode::value;
    result->variable->is_variable = context.is_variable;
  }
  context.bound.push_back(result->variable);
  return result;
}

Pattern* Patterns::name_pattern(const syntax::Pattern& written, Type type, PatternContext& context) {
  const syntax::Name name = written.path[0];
  if (written.path.size() == 1 && meanings_.case_by_type(name.text, type).kind == MeaningKind::value) {
    // A capital letter announces a case or a constant; taking a misspelt one for a new name would match
    // everything.
    const Symbol* symbol = names_.find_own(module_, name.text);
    const bool is_constant =
        symbol && !symbol->functions.empty() && symbol->functions[0]->kind == FunctionKind::constant;
    const bool has_cases = type->is(TypeKind::errors) ||
                           (type->declaration && type->declaration->form == TypeForm::choice) ||
                           is_open(type);
    const bool is_capital = std::isupper(static_cast<unsigned char>(name.text[0])) != 0;
    if (!is_capital || !(is_constant || has_cases || name.text == "None"))
      return binding_pattern(name, type, context);
  }
  const Meaning meaning = meanings_.meaning_of(written.path, type);
  if (meaning.kind != MeaningKind::functions || meaning.functions[0]->kind != FunctionKind::constant)
    return case_pattern(written, meaning, type, context);
  note_use(program_, written.path.back().span, *meaning.functions[0]);
  return value_pattern(
      conversions_.coerce(conversions_.constant_use(*meaning.functions[0], written.span), type), type);
}

Pattern* Patterns::as_pattern(const syntax::Pattern& written, Type type, PatternContext& context) {

  Pattern* inner = pattern(*written.parts[0], type, context);

  Pattern* result =
      binding_pattern(written.path[0], inner->kind == PatternKind::error ? inner->errors : type, context);
  result->parts = {inner};

  return result;
}

Pattern* Patterns::value_pattern(Expression* value, Type type) {
  type = unifier_.settle_literals(type);
  const std::optional<Wide> number = conversions_.value_of(*value);
  const bool is_range = number && is_countable(type);
  Pattern* result =
      new_pattern(is_range ? PatternKind::range : PatternKind::literal, value->span, value->type);
  result->value = value;
  result->low = result->high = number.value_or(0);
  // A literal that its type cannot hold is reported by the rules.
  if (is_range)
    result->low = result->high = std::clamp(result->low, value_range(type).first, value_range(type).second);
  return result;
}

/// The value of one end of a range pattern. `typed` gets its tree.
std::optional<Wide> Patterns::range_end(Written& written, Type type, bool is_excluded, Expression*& typed) {
  Expression* end = expressions_.infer(written, type);
  // The end of an exclusive range may lie just past the type's.
  if (is_excluded && type->is(TypeKind::integer) &&
      conversions_.value_of(*end) == value_range(type).second + 1)
    return value_range(type).second + 1;
  typed = conversions_.coerce(end, type);
  const std::optional<Wide> value = conversions_.value_of(*typed);
  if (!value && !type_of(typed)->has_invalid)
    error("not-constant", written.span, "the end of a range pattern is a literal or a constant")
        .help("use a guard: `x where x < …`");
  return value;
}

Pattern* Patterns::range_pattern(const syntax::Pattern& written, Type type) {
  Pattern* result = new_pattern(PatternKind::range, written.span, type);
  if (!is_countable(type) || type == types_.boolean) {
    if (!type->has_invalid)
      error("type-mismatch", written.span, "a range matches integers and characters, not `{}`", *type)
          .help("use a guard: `x where x < …`");
    return new_pattern(PatternKind::wildcard, written.span, types_.invalid);
  }
  const auto [least, greatest] = value_range(type);
  result->low = std::max(
      least, written.low ? range_end(*written.low, type, false, result->value).value_or(least) : least);
  const std::optional<Wide> high =
      written.high ? range_end(*written.high, type, !written.inclusive, result->end) : std::nullopt;
  result->high = high ? std::min(greatest, written.inclusive ? *high : *high - 1) : greatest;
  if (result->low <= result->high) return result;
  error("literal-out-of-range", written.span, "this range is empty")
      .help("`a..b` stops before `b`; `a..=b` includes it");
  result->type = types_.invalid;
  return result;
}

void Patterns::field_patterns(const syntax::Pattern& written, Type type, Pattern& result,
                              PatternContext& context) {
  const std::size_t count = Types::field_count(type, result.variant);
  const std::size_t omitted_before = omitted_fields_;
  omitted_fields_ += count - std::min(count, written.field_names.size());
  if (omitted_fields_ > limits::omitted_fields) {
    if (omitted_before <= limits::omitted_fields)
      error("limit-exceeded", written.span, "the patterns of this function leave out more than {} fields",
            limits::omitted_fields)
          .help("match on the fields that matter, rather than on the whole record");
    result = *wrong_pattern(written, type, "", context);
    return;
  }
  const bool was_at_top = std::exchange(context.is_at_top, false);
  result.parts.resize(count);
  for (std::size_t i = 0; i < written.field_names.size(); ++i) {
    const syntax::Name name = written.field_names[i];
    const std::optional<std::uint32_t> position = Types::find_field(type, result.variant, name.text);
    Type own = position ? types_.field(type, result.variant, *position).type : types_.invalid;
    if (position) note_field(name.span, type, result.variant, *position);
    Pattern* part = pattern(*written.parts[i], own, context);
    if (position && !std::exchange(result.parts[*position], part)) continue;
    if (position) {
      error("duplicate-name", name.span, "the field `{}` is matched twice", name.text);
      continue;
    }
    Diagnostic& diagnostic = error("unknown-name", name.span, "there is no field `{}` here", name.text);
    const std::vector<std::string_view> candidates = field_names(type, result.variant);
    if (!candidates.empty())
      diagnostic.help(fmt::format("to give a field another name, write `{}: {}`", candidates[0], name.text));
    suggest(diagnostic, name.text, candidates);
  }
  for (std::size_t i = 0; i < count; ++i)
    if (!result.parts[i])
      result.parts[i] =
          new_pattern(PatternKind::wildcard, written.span, types_.field(type, result.variant, i).type);
  context.is_at_top = was_at_top;
}

Pattern* Patterns::case_pattern(const syntax::Pattern& written, const Meaning& meaning, Type type,
                                PatternContext& context) {
  if (meaning.kind == MeaningKind::invalid || type->has_invalid)
    return wrong_pattern(written, type, "", context);
  const auto name = [&] { return fmt::format("`{}`", written.path.back().text); };
  if (!meaning.declaration || meaning.kind == MeaningKind::functions)
    return wrong_pattern(written, type, name(), context);
  Type own = meanings_.constructed_type(meaning, type, written.span);
  Pattern* result = new_pattern(
      meaning.kind == MeaningKind::variant ? PatternKind::variant : PatternKind::fields, written.span, type);
  result->variant = meaning.variant;
  if (own->is(TypeKind::errors) && !is_open(type)) {
    std::vector<Type> common = members(own);
    std::erase_if(common, [&](Type member) { return !has_member(type, unifier_.known(member)); });
    if (common.empty() || (members(own).size() > 1 && !written.parts.empty()))
      return wrong_pattern(written, type, name(), context);
    result->kind = PatternKind::error;
    own = result->errors = types_.errors(common);
  } else {
    const bool has_fields =
        own->is(TypeKind::record) || (own->declaration && own->declaration->form != TypeForm::intrinsic &&
                                      own->declaration->form != TypeForm::choice);
    if ((!has_fields && result->kind != PatternKind::variant) || !unifier_.unify(own, type, written.span))
      return wrong_pattern(written, type, name(), context);
  }
  field_patterns(written, unifier_.known(own), *result, context);
  return result;
}

/// Tuples, `ok`, `err`, and records without a name.
Pattern* Patterns::parts_pattern(const syntax::Pattern& written, Type type, PatternContext& context) {
  Pattern* result = new_pattern(PatternKind::fields, written.span, type);
  if (written.kind == syntax::PatternKind::record) {
    const bool is_error = type->is(TypeKind::errors) && type->arguments.size() == 1;
    const TypeDeclaration* declaration = type->declaration;
    if (!is_error && !type->is(TypeKind::record) &&
        !(declaration && (declaration->form == TypeForm::record || declaration->form == TypeForm::event)))
      return wrong_pattern(written, type, "a record pattern", context);
    if (is_error) result->kind = PatternKind::error;
    result->errors = type;
    field_patterns(written, type, *result, context);
    return result;
  }
  const bool is_tuple = written.kind == syntax::PatternKind::tuple;
  if (is_tuple && written.parts.size() == 1) return pattern(*written.parts[0], type, context);
  if (is_open(type)) {
    std::vector<Type> parts(is_tuple ? written.parts.size() : 2);
    for (Type& part : parts) part = unifier_.unknown(written.span);
    unifier_.unify(type, is_tuple ? types_.tuple(parts) : result_type(parts[0], parts[1]), written.span);
    type = result->type = unifier_.known(type);
  }
  const bool was_at_top = context.is_at_top;
  if (is_tuple) {
    if ((!type->is(TypeKind::tuple) && type != types_.unit) || type->arguments.size() != written.parts.size())
      return wrong_pattern(written, type, fmt::format("a tuple of {}", written.parts.size()), context);
    context.is_at_top = false;
    for (const syntax::Pattern* part : written.parts)
      result->parts.push_back(pattern(*part, type->arguments[result->parts.size()], context));
  } else {
    const bool is_ok = written.kind == syntax::PatternKind::ok;
    if (!type->is(prelude_.result)) return wrong_pattern(written, type, is_ok ? "`ok`" : "`err`", context);
    result->kind = PatternKind::variant;
    result->variant = is_ok ? ok_variant : err_variant;
    context.is_at_top &= !is_ok;
    result->parts = {pattern(*written.parts[0], type->arguments[result->variant], context)};
  }
  context.is_at_top = was_at_top;
  return result;
}

Pattern* Patterns::sequence_pattern(const syntax::Pattern& written, Type type, PatternContext& context) {
  Type element = element_type(type);
  if (!element) return wrong_pattern(written, type, "an array pattern", context);
  Pattern* result = new_pattern(PatternKind::sequence, written.span, type);
  const bool was_at_top = std::exchange(context.is_at_top, false);
  // A view only lends its elements, however the view itself is held.
  const bool borrowed = std::exchange(context.borrows, context.borrows || type->is(TypeKind::view));
  for (const syntax::Pattern* part : written.parts) {
    if (part->kind != syntax::PatternKind::rest || result->rest) {
      result->parts.push_back(pattern(*part, element, context));
      continue;
    }
    result->rest = result->parts.size();
    if (!part->path.empty())
      result->variable = binding_pattern(part->path[0], types_.view(element, false), context)->variable;
  }
  context.borrows = borrowed;
  context.is_at_top = was_at_top;
  if (!type->is(TypeKind::array) ||
      (result->rest ? result->parts.size() <= type->number : result->parts.size() == type->number))
    return result;
  error("type-mismatch", written.span, "this pattern has {} elements, but `{}` has {}", result->parts.size(),
        *type, type->number)
      .help("`..` stands for any number of elements");
  return new_pattern(PatternKind::wildcard, written.span, types_.invalid);
}

Pattern* Patterns::alternatives_pattern(const syntax::Pattern& written, Type type, PatternContext& context) {
  Pattern* result = new_pattern(PatternKind::alternatives, written.span, type);
  const std::size_t outer = context.bound.size();
  const std::vector<Variable*> outer_earlier = context.earlier;
  std::vector<Variable*> all;
  for (const syntax::Pattern* part : written.parts) {
    context.bound.resize(outer);
    result->parts.push_back(pattern(*part, type, context));
    const std::span<Variable* const> own = std::span(context.bound).subspan(outer);
    if (part != written.parts[0] && !std::ranges::is_permutation(own, all))
      error("type-mismatch", part->span, "every alternative must bind the same names")
          .label(written.parts[0]->span, "this one binds others")
          .help("give this case an arm of its own");
    for (Variable* each : own) {
      if (std::ranges::find(all, each) != all.end()) continue;
      all.push_back(each);
      context.earlier.push_back(each);
    }
  }
  context.bound.resize(outer);
  for (Variable* each : all) {
    context.positions[each->name] = context.bound.size();
    context.bound.push_back(each);
  }
  context.earlier = outer_earlier;
  return result;
}

} // namespace collet::sema
