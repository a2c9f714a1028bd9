#include "sema/rules/errors.hpp"
#include "sema/rules/placement.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

void report_undeclared(Review& review, const std::vector<Type>& missing, Span span, std::string_view what,
                       const Body& body) {
  Type errors = review.types.errors(missing);
  const bool is_root = body.kind == BodyKind::function;
  Diagnostic& diagnostic =
      review.error("error-undeclared", span, "{} may fail with `{}`, which {} does not declare", what,
                   *errors, is_root ? fmt::format("`{}`", review.function.full_name()) : "the closure");
  if (is_root) diagnostic.label(review.function.span, "declared here");
  // A domain with exactly these errors is shorter to write, and goes on fitting when the domain grows.
  std::string name = to_string(errors);
  if (missing.size() > 1 && !review.diagnostics.is_flooded())
    for (const TypeDeclaration& declaration : review.declared.program.declarations)
      if (declaration.aliased == errors &&
          review.declared.names.find(*review.function.module, declaration.name))
        name = declaration.name;
  Type own = body.effects->errors();
  if (is_root && review.function.kind != FunctionKind::function)
    diagnostic.help("a constant cannot fail: compute the value in `main`");
  else if (body.result->is(review.prelude.result))
    diagnostic.help(fmt::format("a function that uses `check` is declared `-> {} error {}`",
                                *body.result->arguments[0], name));
  else if (own->is_empty_set())
    diagnostic.help(fmt::format(
        "write `error {0}` after the result type, or `fail<{0}>` in `effects`; or handle it with `match`",
        name));
  else
    diagnostic.help(
        fmt::format("add `{}` to its errors, convert it with `map_error`, or handle it with `match`", name));
}

/// The type of what collects them was made before these errors were known.
void report_late(Review& review, Type errors, Span span) {
  review.error("cannot-infer", span, "the errors of this, `{}`, must be known here", *errors)
      .help("write the type where the value is made");
}

bool stops_errors(const Expression& construct) {
  const auto* scope = construct.get<Parallel>();
  return construct.kind == Kind::defer || (scope && scope->catches);
}

/// Errors that leave the body.
void check_leaving(Review& review, Type errors, Span span, std::string_view what, const Body& body) {
  Type effects = body.effects;
  Type declared = effects->errors();
  if (declared->has_invalid || review.types.includes(declared, errors)) return;
  if (body.infers_errors) return report_late(review, errors, span);
  // An effect parameter that the body uses and does not declare is reported as an effect.
  std::vector<Type> missing = members(review.types.without(errors, declared));
  std::erase_if(missing, [&](Type member) {
    return std::ranges::count(body.effect_parameters, member) != 0 && !effects->passes_on(member);
  });
  if (!missing.empty()) report_undeclared(review, missing, span, what, body);
}

} // namespace

void check_raised(Review& review, Type errors, Span span, std::string_view what, const Around& around) {
  if (errors->is_empty_set() || errors->has_invalid) return;
  const Expression* stop = around.innermost(stops_errors);
  if (const Parallel* scope = stop ? stop->get<Parallel>() : nullptr) {
    if (Type caught = scope->errors->type->arguments[0];
        !caught->has_invalid && !review.types.includes(caught, errors))
      report_late(review, errors, span);
  } else if (stop && !has_only_effect_parameters(errors)) {
    report_defer_exit(review, span, fmt::format("an error from {}", what), *stop);
  } else {
    check_leaving(review, errors, span, what, *around.body);
  }
}

void check_propagation(Review& review, const Check& check, const Around& around) {
  Type failure = check.operand->type->arguments[1];
  if (!review.validator.satisfies(failure, bound::error)) {
    review
        .error("type-mismatch", check.operand->span, "`check` passes on errors, and `{}` is not one",
               *failure)
        .help(failure->is(TypeKind::parameter) ? fmt::format("declare `fail<{}>`", *failure)
                                               : "convert it with `map_error`, or `match` on it");
  } else if (const Expression* stop = around.innermost(stops_errors); stop && stop->kind == Kind::defer) {
    report_defer_exit(review, check.span, "`check`", *stop);
  } else {
    check_raised(review, review.declared.propagations.of(failure).raised, check.span, "this", around);
  }
}

void check_failure(Review& review, const Fail& failure, const Around& around) {
  if (const Expression* defer =
          around.innermost([](const Expression& each) { return each.kind == Kind::defer; }))
    report_defer_exit(review, failure.span, "`err`", *defer);
  else if (!failure.error->type->has_invalid)
    check_leaving(review, failure.error->type, failure.error->span, "this", *around.body);
}

void check_call_errors(Review& review, const Call& call, const Around& around) {
  if (call.effects->fails())
    check_raised(review, review.types.passed_on_errors(call.effects), call.name_span, "this call", around);
  if (!call.idle_check.known() || call.effects->fails()) return;
  // Whether the library's polymorphic functions can fail depends on a closure, and may change with it.
  if (!call.function || call.function->effects->open().empty() || !call.function->module->is_standard)
    review.diagnostics.warning("needless-check", call.idle_check, "this call cannot fail")
        .help("remove `check`");
}

void check_dropped_value(Review& review, const Discard& discard) {
  const Expression* value = discard.value;
  Type known = value->type;
  if (discard.is_written || discard.is_deferred_result || !known->is(review.prelude.result) ||
      known->has_invalid)
    return;
  review.error("unused-result", value->span, "this `Result` is dropped, and its error with it")
      .here(fmt::format("may fail with `{}`", *known->arguments[1]))
      .help("write `check` in front to pass the error on, `match` on it, or write `_ = …` to ignore it");
}

void check_task_errors(Review& review, const Spawn& task, const Around& around) {
  if (task.delivery == Delivery::race && task.body->value == task.call &&
      task.call->type->is(review.prelude.result))
    review.error("unused-result", task.span, "a failure of this call would win the race")
        .help("write `check` in front of it");
  if (task.fails_scope) check_raised(review, task.body->effects->errors(), task.span, "this task", around);
}

} // namespace collet::sema
