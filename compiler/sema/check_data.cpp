// Literals, and the expressions that build tuples, lists, records, variants and errors.

#include "base/limits.hpp"
#include "sema/checker.hpp"

#include <algorithm>
#include <cmath>

namespace collet::sema {
namespace {

/// The largest literal that every number type holds.
constexpr Wide largest_generic_literal = 127;
/// From here on a value rounds to infinity.
constexpr double f32_overflow = 0x1.ffffffp127;

} // namespace

Literal* Checker::integer_literal(std::uint64_t value, Type type, Span span) {
  auto* result = make<Literal>(span, type);
  result->magnitude = value;
  result->floating = static_cast<double>(value);
  return result;
}

Expression* Checker::literal(const syntax::Literal& written, Type hint) {
  Literal* result = integer_literal(written.integer, types_.unit, written.span);
  result->text = written.text;
  switch (written.literal) {
  case syntax::LiteralKind::boolean: result->type = types_.boolean; return result;
  case syntax::LiteralKind::character: result->type = types_.character; return result;
  case syntax::LiteralKind::string: result->type = analysis_.string_type(); return result;
  case syntax::LiteralKind::bytes:
    result->type = types_.array(types_.scalar(Scalar::u8), written.text.size());
    return result;
  case syntax::LiteralKind::integer:
    result->type = hint && hint->is_number() ? hint : unifier_.unknown(written.span, Unknown::integer);
    break;
  case syntax::LiteralKind::floating:
    result->floating = written.floating;
    result->type =
        hint && hint->is(TypeKind::floating) ? hint : unifier_.unknown(written.span, Unknown::floating);
    break;
  }
  literals_.push_back(result);
  return result;
}

void Checker::check_range(const Literal& literal) {
  Type type = type_of(&literal);
  const Wide value = literal.negative ? -Wide{literal.magnitude} : Wide{literal.magnitude};
  if (type->is(TypeKind::integer)) {
    if (const auto [least, greatest] = value_range(type); value < least || value > greatest)
      error("literal-out-of-range", literal.span, "{} does not fit in `{}`", value, *type)
          .help(fmt::format("`{}` holds {} to {}; ask for another type, as in `const n: i64 = …`", *type,
                            least, greatest));
  } else if (type->is(TypeKind::parameter) && (value < 0 || value > largest_generic_literal)) {
    error("literal-out-of-range", literal.span, "{} does not fit in every type that `{}` may be", value,
          *type)
        .help(fmt::format("write `{}({})`, which is checked when it runs", *type, value));
  } else if (type == types_.scalar(Scalar::f32) && std::abs(literal.floating) >= f32_overflow) {
    error("literal-out-of-range", literal.span, "{} does not fit in `f32`", literal.floating)
        .help("use `f64`");
  }
}

Expression* Checker::tuple(const syntax::Tuple& written, Type hint) {
  if (written.items.empty()) return make<Literal>(written.span, types_.unit);
  if (written.items.size() == 1) return infer(*written.items[0], hint);
  if (written.items.size() > limits::tuple_items) {
    error("limit-exceeded", written.span, "a tuple has at most {} items", limits::tuple_items)
        .help("use a record");
    return invalid(written.span);
  }
  const bool is_hinted = hint && hint->is(TypeKind::tuple) && hint->arguments.size() == written.items.size();
  std::vector<Expression*> items;
  std::vector<Type> item_types;
  for (const syntax::Expression* item : written.items) {
    items.push_back(is_hinted ? check(*item, hint->arguments[items.size()]) : infer(*item));
    item_types.push_back(items.back()->type);
  }
  Type type = types_.tuple(std::move(item_types));
  validate_later(type, written.span, Position::local);
  return operation(Operator::aggregate, written.span, type, std::move(items));
}

Expression* Checker::list(const syntax::List& written, Type hint) {
  Type element = hint ? element_type(hint) : nullptr;
  const bool is_vec = element ? hint->is(prelude_.vec) : written.items.empty();
  if (is_vec) use_effect(effect::alloc, written.span, "making a `Vec`");
  if (written.count) return repetition(written, element, is_vec);

  Operation* result = operation(Operator::aggregate, written.span, types_.unit, {});
  result->operands.reserve(written.items.size());
  std::vector<Expression**> items;
  const bool is_firm = element && !is_open(element);
  for (const syntax::Expression* item : written.items) {
    result->operands.push_back(is_firm ? check(*item, element)
                                       : infer(*item, items.empty() ? nullptr : (*items[0])->type));
    items.push_back(&result->operands.back());
  }
  if (!is_firm && !items.empty()) element = join(items, {});
  if (!element) element = unifier_.unknown(written.span);
  result->type = is_vec ? types_.named(prelude_.vec, {element}) : types_.array(element, items.size());
  validate_later(result->type, written.span, Position::local);
  return result;
}

Expression* Checker::repetition(const syntax::List& written, Type element, bool is_vec) {
  Expression* item = element ? check(*written.items[0], element) : infer(*written.items[0]);
  Expression* count = as_integer(any_integer(*written.count, Scalar::usize), Scalar::usize);
  Type type = types_.named(prelude_.vec, {item->type});
  if (!is_vec) {
    const std::optional<Wide> length =
        mentions_local(*written.count) ? std::nullopt : analysis_.fold(*written.count, module_);
    if (!length || *length < 0) {
      if (count->kind != Kind::invalid)
        error("not-constant", written.count->span, "an array's length is an integer literal or constant")
            .help(fmt::format(
                "for a length that is known only at run time, declare the variable as a `Vec<{}>`",
                *type_of(item)));
      return invalid(written.span);
    }
    type = types_.array(item->type, static_cast<std::uint64_t>(*length));
  }
  validate_later(type, written.span, Position::local);
  when_known(item->type, [this, item](Type known) {
    if (!types_.is_copy(known) && !is_blamed(known))
      error("unmet-constraint", item->span, "`[value; count]` copies its value, and `{}` is not a copy type",
            *known)
          .help("write `Vec.repeat(value, count)`, which clones it");
  });
  return operation(Operator::repeat, written.span, type, {item, count});
}

bool Checker::mentions_local(Written& constant) const {
  if (const auto* name = constant.get<syntax::NameUse>()) return find_local(name->name.text) != nullptr;
  if (const auto* member = constant.get<syntax::Member>()) return mentions_local(*member->base);
  if (const auto* unary = constant.get<syntax::Unary>()) return mentions_local(*unary->operand);
  if (const auto* binary = constant.get<syntax::Binary>())
    return mentions_local(*binary->left) || mentions_local(*binary->right);
  const auto* call = constant.get<syntax::Call>();
  return call &&
         std::ranges::any_of(call->arguments, [this](Written* each) { return mentions_local(*each); });
}

Type Checker::constructed_type(const Meaning& meaning, Type hint, Span span) {
  TypeDeclaration& declaration = *meaning.declaration;
  const bool follows_hint = meaning.arguments.empty() && hint && hint->is(&declaration);
  Type type =
      follows_hint
          ? hint
          : analysis_.instantiate(declaration, type_arguments(declaration.generics, meaning.arguments, span));
  if (!declaration.generics.empty()) validate_later(type, span, Position::local);
  return type;
}

Expression* Checker::record(const syntax::Record& written, Type hint) {
  const auto is_record = [this](Type type) {
    if (type->is(TypeKind::errors)) return type->arguments.size() == 1 && type->arguments[0]->declaration;
    const TypeDeclaration* declaration = type->declaration;
    if (!declaration) return type->is(TypeKind::record);
    return !type->is(prelude_.box) &&
           (declaration->form == TypeForm::record || declaration->form == TypeForm::event);
  };
  if (!written.type)
    return hint && is_record(hint) ? construct(hint, 0, written.fields, written.span)
                                   : anonymous_record(written);

  const Meaning meaning = meaning_of(*written.type, hint);
  Type type = meaning.declaration && meaning.kind != MeaningKind::functions
                  ? constructed_type(meaning, hint, written.type->span)
                  : nullptr;
  if (type && (meaning.kind == MeaningKind::variant || is_record(type)))
    return construct(type, meaning.variant, written.fields, written.span);
  if (meaning.kind != MeaningKind::invalid && !(type && type->has_invalid))
    error("type-mismatch", written.type->span, "this is not a record, a variant or an error")
        .help(type && type->is(prelude_.box) ? "write `Box.new(value)`"
                                             : "name a record type, or one of a union's variants");
  for (const syntax::Field& each : written.fields) infer(*each.value, types_.invalid);
  return invalid(written.span);
}

Expression* Checker::anonymous_record(const syntax::Record& written) {
  std::vector<FieldType> fields;
  std::vector<Expression*> values;
  const NameIndex index;
  for (const syntax::Field& each : written.fields) {
    if (index.find(fields, each.name.text)) {
      error("duplicate-name", each.name.span, "the field `{}` is given twice", each.name.text);
      continue;
    }
    values.push_back(infer(*each.value));
    fields.push_back({each.name.text, values.back()->type});
  }
  Type type = types_.record(fields);
  Operation* result = operation(Operator::aggregate, written.span, type, std::move(values));
  for (const FieldType& each : fields)
    result->positions.push_back(
        static_cast<std::uint32_t>(std::ranges::lower_bound(type->names, each.name) - type->names.begin()));
  validate_later(type, written.span, Position::local);
  return result;
}

Expression* Checker::construct(Type type, std::uint32_t variant, const std::vector<syntax::Field>& written,
                               Span span) {
  std::vector<FieldType> fields = types_.fields(type, variant);
  const TypeDeclaration* declaration =
      type->is(TypeKind::errors) ? type->arguments[0]->declaration : type->declaration;
  if (declaration && declaration->form == TypeForm::event) fields.pop_back();
  const auto name = [&] {
    return declaration ? std::string(declaration->variants[variant].name) : to_string(type);
  };
  Operation* result = operation(Operator::aggregate, span, type, {});
  result->variant = variant;
  bool is_complete = !declaration || !declaration->item->damaged;
  llvm::SmallVector<bool> is_given(fields.size());
  result->positions.reserve(written.size());
  result->operands.reserve(written.size());
  for (const syntax::Field& each : written) {
    // Fields usually come in their declared order.
    std::size_t position = result->operands.size();
    if (position >= fields.size() || fields[position].name != each.name.text)
      position = Types::find_field(type, variant, each.name.text).value_or(fields.size());
    if (position < fields.size() && !is_given[position]) {
      is_given[position] = true;
      result->positions.push_back(static_cast<std::uint32_t>(position));
      result->operands.push_back(check(*each.value, fields[position].type));
      continue;
    }
    infer(*each.value, types_.invalid);
    std::vector<std::string_view> candidates;
    if (!analysis_.diagnostics.is_flooded())
      for (const FieldType& other : fields) candidates.push_back(other.name);
    if (position < fields.size())
      error("duplicate-name", each.name.span, "the field `{}` is given twice", each.name.text);
    else if (!declaration || !declaration->item->damaged)
      suggest(error("unknown-name", each.name.span, "`{}` has no field `{}`", name(), each.name.text),
              each.name.text, candidates);
    is_complete = false;
  }
  std::vector<std::string_view> missing;
  for (std::size_t i = 0; i < fields.size(); ++i)
    if (!is_given[i]) missing.push_back(fields[i].name);
  if (is_complete && !missing.empty())
    error("missing-field", span, "`{}` lacks `{}`", name(), fmt::join(missing, "`, `"))
        .help(fmt::format("give every field: `{} {{ {}: … }}`", name(), fmt::join(missing, ": …, ")));
  function_.has_errors |= !is_complete || !missing.empty();
  return result;
}

} // namespace collet::sema
