// `for`, over a range, a collection, or anything with a `next` method.

#include "sema/checker.hpp"

namespace collet::sema {

void Checker::range_bounds(const syntax::Range& range, ForLoop& loop) {
  loop.inclusive = range.inclusive;
  if (!range.low || !range.high) {
    error("syntax", range.span, "a loop's range needs both ends")
        .help("to count without end, use `loop` and a `var`");
    loop.subject = loop.high = invalid(range.span);
    return;
  }
  loop.subject = infer(*range.low);
  loop.high = check(*range.high, loop.subject->type);
  Type type = unifier_.settle_literals(loop.subject->type);
  if (loop.high->kind != Kind::invalid) require_operand(type, bound::integer, "..", range.span);
}

/// Binds the loop's pattern to a new variable `element`, and checks the body.
Expression* Checker::loop_body(const syntax::ForLoop& written, Variable*& element, Type type, bool borrows) {
  const syntax::Pattern& names = *written.pattern;
  const bool is_name = names.kind == syntax::PatternKind::name && names.path.size() == 1;
  const std::size_t outer_names = locals_.size();
  element = new_variable(is_name ? names.path[0] : syntax::Name{"", names.span}, type);
  element->mode = borrows ? Mode::borrow : Mode::value;
  Binding* parts = nullptr;
  if (is_name)
    declare(element);
  else if (names.kind != syntax::PatternKind::wildcard)
    parts = bind(names, use(element, names.span), false);
  enter(EnclosureKind::loop, written.span);
  Expression* body = statement(*written.body);
  leave();
  forget_names(outer_names);
  return parts ? sequence({parts, body}, nullptr, written.body->span) : body;
}

Expression* Checker::for_loop(const syntax::ForLoop& written) {
  auto* result = make<ForLoop>(written.span, types_.unit);
  Type element = nullptr;
  if (const auto* range = written.subject->get<syntax::Range>()) {
    range_bounds(*range, *result);
    element = result->subject->type;
  } else {
    result->subject = infer(*written.subject);
    unifier_.settle_literals(result->subject->type);
    Type type = settled_type(result->subject);
    element = element_type(type);
    if (!element) element = signature_result(type, &TypeDeclaration::slot);
    if (const std::vector<Function*> next = element ? std::vector<Function*>{} : find_methods(type, "next");
        !next.empty())
      return for_next(written, result->subject, *next[0]);
    if (!element && !type->has_invalid)
      error("type-mismatch", written.subject->span, "`for` cannot run over `{}`", *type)
          .help(type->is(prelude_.result) ? "this may fail: write `check` in front of it"
                : type->is_number()       ? "to count, write a range: `0..n`"
                                          : "it runs over a range, a collection, a channel, or a type with a "
                                            "method `next` that yields a `Maybe`");
    if (!element) element = types_.invalid;
    result->consumes = !is_place(*result->subject, types_) && !type->is(TypeKind::view);
  }
  result->body = loop_body(written, result->element, element, !result->high && !result->consumes);
  return result;
}

/// `loop { match subject.next() { Some { value } -> body; None -> break } }`
Expression* Checker::for_next(const syntax::ForLoop& written, Expression* subject, Function& next) {
  const Span span = subject->span;
  Binding* owner = is_place(*subject, types_) ? nullptr : bind_temporary(subject);
  CallSite site{span, span, {{nullptr, owner ? use(owner->pattern->variable, span) : subject, true}}, {}, {}};
  auto* step = make<Match>(written.span, types_.unit);
  step->subject = call_function(next, site);
  step->consumes = true;
  Type type = type_of(step->subject);
  const bool is_maybe = type->is(prelude_.maybe);
  if (!is_maybe && !type->has_invalid)
    error("type-mismatch", span, "`for` needs `next` to yield a `Maybe`, but it yields `{}`", *type)
        .help("write `while match check ….next() { Some { value } -> … }`");
  Type element = is_maybe ? type->arguments[0] : types_.invalid;

  Pattern* some = new_pattern(PatternKind::variant, written.pattern->span, type);
  some->parts = {new_pattern(PatternKind::binding, written.pattern->span, element)};
  Expression* body = loop_body(written, some->parts[0]->variable, element, false);
  Pattern* none = new_pattern(PatternKind::variant, span, type);
  none->variant = none_variant;
  step->arms = {{some, nullptr, body}, {none, nullptr, make<Jump>(span, types_.never)}};
  auto* result = make<Loop>(written.span, types_.unit);
  result->body = step;
  return owner ? sequence({owner, result}, nullptr, written.span) : static_cast<Expression*>(result);
}

} // namespace collet::sema
