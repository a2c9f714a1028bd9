// Literals, and the expressions that build tuples, lists, records, variants, errors, texts and closures.

#include "base/limits.hpp"
#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {

Expression* Expressions::literal(const syntax::Literal& written, Type hint) {
  Literal* result = integer_literal(written.integer, types_.unit, written.span);
  result->text = written.text;
  switch (written.literal) {
  case syntax::LiteralKind::boolean: result->type = types_.boolean; return result;
  case syntax::LiteralKind::character: result->type = types_.character; return result;
  case syntax::LiteralKind::string: result->type = string_type(); return result;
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

  return result;
}

Expression* Expressions::tuple(const syntax::Tuple& written, Type hint) {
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

  return operation(Operator::aggregate, written.span, type, std::move(items));
}

Expression* Expressions::list(const syntax::List& written, Type hint) {
  Type element = hint ? element_type(hint) : nullptr;
  const bool is_vec = element ? hint->is(prelude_.vec) : written.items.empty();
  if (is_vec) frames_.use_effect(effect::alloc, written.span, "making a `Vec`");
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
  if (!is_firm && !items.empty()) element = conversions_.join(items, {});
  if (!element) element = unifier_.unknown(written.span);
  result->type = is_vec ? types_.named(prelude_.vec, {element}) : types_.array(element, items.size());

  return result;
}

Expression* Expressions::repetition(const syntax::List& written, Type element, bool is_vec) {
  Expression* item = element ? check(*written.items[0], element) : infer(*written.items[0]);
  Expression* count = conversions_.as_integer(any_integer(*written.count, Scalar::usize), Scalar::usize);
  Type type = types_.named(prelude_.vec, {item->type});
  if (!is_vec) {
    const std::optional<Wide> length = conversions_.value_of(*count);
    if (!length || *length < 0) {
      if (!type_of(count)->has_invalid)
        error("not-constant", written.count->span, "an array's length is an integer literal or constant")
            .help(fmt::format(
                "for a length that is known only at run time, declare the variable as a `Vec<{}>`",
                *type_of(item)));
      return invalid(written.span, {item, count});
    }
    type = types_.array(item->type, static_cast<std::uint64_t>(*length));
  }

  return operation(Operator::repeat, written.span, type, {item, count});
}

Expression* Expressions::record(const syntax::Record& written, Type hint) {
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

  const Meaning meaning = meanings_.meaning_of(*written.type, hint);
  Type type = meaning.declaration && meaning.kind != MeaningKind::functions
                  ? meanings_.constructed_type(meaning, hint, written.type->span)
                  : nullptr;
  if (type && (meaning.kind == MeaningKind::variant || is_record(type))) {
    Operation* result = construct(type, meaning.variant, written.fields, written.span);
    result->operator_span = written.type->span;
    return result;
  }
  if (meaning.kind != MeaningKind::invalid && !(type && type->has_invalid))
    error("type-mismatch", written.type->span, "this is not a record, a variant or an error")
        .help(type && type->is(prelude_.box) ? "write `Box.new(value)`"
                                             : "name a record type, or one of a union's variants");
  std::vector<Expression*> values;
  for (const syntax::Field& each : written.fields) values.push_back(infer(*each.value, types_.invalid));
  return invalid(written.span, std::move(values));
}

Expression* Expressions::anonymous_record(const syntax::Record& written) {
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

  return result;
}

Operation* Expressions::construct(Type type, std::uint32_t variant, const std::vector<syntax::Field>& written,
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
      note_field(each.name.span, type, variant, position);
      result->positions.push_back(static_cast<std::uint32_t>(position));
      result->operands.push_back(check(*each.value, fields[position].type));
      continue;
    }
    infer(*each.value, types_.invalid);
    std::vector<std::string_view> candidates;
    if (!diagnostics.is_flooded())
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

Expression* Expressions::formatted(std::span<syntax::Expression* const> arguments, Span span) {
  Type text = string_type();
  if (arguments.empty()) return make<Literal>(span, text);
  if (arguments.size() == 1) {
    Expression* value = infer(*arguments[0]);
    return type_of(value) == text || type_of(value) == types_.never
               ? conversions_.coerce(value, text)
               : operation(Operator::show, value->span, text, {value});
  }
  Operation* result = operation(Operator::format, span, text, {});
  for (const syntax::Expression* each : arguments.subspan(1)) result->operands.push_back(infer(*each));
  const auto* literal = arguments[0]->get<syntax::Literal>();
  if (!literal || literal->literal != syntax::LiteralKind::string) {
    if (infer(*arguments[0])->kind != Kind::invalid)
      error("format-string", arguments[0]->span, "with several arguments, the first must be a string literal")
          .help("write `\"{} {}\"` in front, with one `{}` for each value");
    return invalid(span, std::move(result->operands));
  }
  result->text = literal->text;
  result->operator_span = literal->span;
  return result;
}

Type Expressions::function_type(const Body& body) {
  std::vector<Type> parameters;
  std::vector<Mode> modes;
  for (const Variable* parameter : body.parameters) {
    parameters.push_back(parameter->type);
    modes.push_back(parameter->mode);
  }
  return types_.function(std::move(parameters), std::move(modes), body.result, body.effects);
}

Expression* Expressions::closure(const syntax::Closure& written, Type hint) {
  const syntax::Signature& signature = written.signature;
  const bool is_doomed = hint && hint->is(TypeKind::invalid);
  if (hint && (!hint->is(TypeKind::function) || hint->modes.size() != signature.parameters.size()))
    hint = nullptr;
  Frame& opened = frames_.open_frame(BodyKind::closure, written.span);
  Body& body = *opened.body;
  for (const syntax::Parameter& each : signature.parameters) {
    const std::size_t position = body.parameters.size();
    Type type = each.type   ? resolve(*each.type)
                : hint      ? hint->arguments[position]
                : is_doomed ? types_.invalid
                            : unifier_.unknown(each.name.span);

    if (hint) unifier_.unify(type, hint->arguments[position], each.name.span);
    Mode mode = TypeResolver::mode_of(each.mode, type, types_);
    // A closure that is only lent its argument borrows it, whether or not it says so.
    if (hint && mode == Mode::value && (hint->modes[position] == Mode::borrow || !each.type))
      mode = hint->modes[position];
    Variable* parameter = new_variable(each.name, type);
    parameter->mode = mode;
    parameter->is_parameter = true;
    if (each.type) parameter->annotation = each.type->span;
    body.parameters.push_back(parameter);
    locals_.declare(parameter);
  }
  body.result = signature.result ? resolve(*signature.result)
                : hint           ? hint->result()
                : is_doomed      ? types_.invalid
                                 : types_.unit;
  if (hint) opened.error_hint = hint->effects()->errors();
  if (signature.effects.written || !signature.effects.errors.empty()) {
    Type declared = resolver_.resolve_effects(signature.effects, {&module_, &function_.generics});
    body.infers_errors = false;
    opened.declared =
        signature.effects.written ? declared : types_.effects(0, declared->errors(), {opened.node});
    effects_.add_limit({opened.node, opened.declared, LimitKind::declaration, signature.effects.span,
                        "this closure", false, &function_, lists_errors(signature.effects)});
  }
  infer_body(*written.body);
  frames_.close_frame();
  body.head = signature.result ? signature.result->span : written.span;
  auto* result = make<Closure>(written.span, function_type(body));
  result->body = &body;
  return result;
}

} // namespace collet::sema
