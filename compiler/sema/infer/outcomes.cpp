// `check`, `ok`, `err`, `ensure` and `map_error`.

#include "sema/infer/expressions.hpp"

namespace collet::sema {

Expression* Expressions::checked_operand(const syntax::Check& written, Type hint) {
  Type wanted = hint ? result_type(hint, unifier_.unknown({})) : nullptr;
  if (const auto* operand = written.operand->get<syntax::Call>()) return calls_.call(*operand, wanted, true);
  return infer(*written.operand, wanted);
}

std::vector<NamedValue> Expressions::context_frames(const syntax::Check* written) {
  std::vector<NamedValue> all;
  if (written)
    for (const syntax::Field& each : written->frames)
      all.push_back({each.name.text, formatted({&each.value, 1}, each.value->span)});
  return all;
}

Expression* Expressions::check_result(const syntax::Check& written, Type hint) {
  Expression* operand = checked_operand(written, hint);
  return frames_.propagate(operand, context_frames(&written), written.span);
}

Expression* Expressions::fail(const syntax::Outcome& written) {
  auto* result = make<Fail>(written.span, types_.never);
  result->error = infer(*written.value, frames_.declared_errors());
  Type type = settled_type(result->error);
  if (validator_.satisfies(type, bound::error)) {
    frames_.raise(type, result->error->span, false);
    return result;
  }
  error("type-mismatch", result->error->span, "expected an error, found `{}`", *type)
      .help("declare one, as in `error Invalid { message: String }`, and write `err Invalid { message: … }`");
  result->error = invalid(result->error->span, {result->error});
  return result;
}

Expression* Expressions::outcome(const syntax::Outcome& written, const Target& target) {
  const bool wants_result = target.type && target.type->is(prelude_.result);
  if (target.returns && (!wants_result || (!frames_.frame().body->infers_errors && frames_.may_fail()))) {
    if (!written.is_ok) return fail(written);
    if (frames_.is_root() && bodies_.awaits_default_errors(function_)) frames_.declared_errors();
    return written.value ? produce(*written.value, target) : make<Literal>(written.span, types_.unit);
  }
  const std::uint32_t variant = written.is_ok ? ok_variant : err_variant;
  std::array<Type, 2> parts{};
  if (wants_result) parts = {target.type->arguments[0], target.type->arguments[1]};
  Expression* value =
      written.value ? infer(*written.value, parts[variant]) : make<Literal>(written.span, types_.unit);
  // Where the type is only a hint, an error outside it widens the whole.
  if (parts[variant] && (written.is_ok || target.is_firm)) value = conversions_.coerce(value, parts[variant]);
  parts[variant] = value->type;
  if (!parts[1 - variant]) parts[1 - variant] = unifier_.unknown(written.is_ok ? Span{} : written.span);
  if (!written.is_ok) unifier_.default_to_unit(parts[ok_variant]);
  Operation* result = operation(Operator::aggregate, written.span, result_type(parts[0], parts[1]), {value});
  result->variant = variant;
  return result;
}

Expression* Expressions::ensure(const syntax::Ensure& written) {
  auto* result = make<Ensure>(written.span, types_.unit);
  result->condition = check(*written.condition, types_.boolean);

  syntax::Jump exit;
  exit.span = written.failure->span;
  exit.value = written.failure;
  result->exit = return_from(exit, {});
  return result;
}

Expression* Expressions::map_error(const syntax::MapError& written, Type hint) {
  Expression* operand = infer(*written.operand);
  Type type = settled_type(operand);
  if (!type->is(prelude_.result)) {
    if (!type->has_invalid)
      error("type-mismatch", operand->span, "`map_error` needs a `Result`, but this is `{}`", *type);
    return invalid(written.span, {operand});
  }
  auto* result = make<MapError>(written.span, types_.unit);
  result->operand = operand;
  result->error = new_variable(written.name, type->arguments[1]);
  const std::size_t outer_names = locals_.size();
  locals_.declare(result->error);
  Type expected =
      hint && hint->is(prelude_.result) && !is_open(hint->arguments[1]) ? hint->arguments[1] : nullptr;
  if (!expected && !bodies_.awaits_default_errors(function_)) expected = frames_.declared_errors();
  result->mapping = infer(*written.mapping, expected);
  locals_.forget(outer_names);
  result->type = result_type(type->arguments[0], result->mapping->type);
  return result;
}

} // namespace collet::sema
