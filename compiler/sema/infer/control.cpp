// Blocks, branches, loops, bindings, jumps and `defer`.

#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

bool takes_tuple_apart(const syntax::Pattern* pattern) {
  return pattern->kind == syntax::PatternKind::wildcard ||
         (pattern->kind == syntax::PatternKind::tuple && pattern->parts.size() > 1) ||
         (pattern->kind == syntax::PatternKind::alternatives &&
          std::ranges::all_of(pattern->parts, takes_tuple_apart));
}

/// Whether a tuple written here would have to move an item out of a borrow, a field or an element.
bool has_borrowed_item(const Expression& subject, Types& types) {
  const auto* tuple = subject.get<Operation>();
  if (!tuple || tuple->op != Operator::aggregate || !tuple->type->is(TypeKind::tuple)) return false;
  return std::ranges::any_of(tuple->operands, [&](const Expression* item) {
    const auto* use = item->get<VariableUse>();
    const bool is_owned = use ? use->variable->mode == Mode::value : !is_place(*item, types);
    return !is_owned && !types.is_copy(types.resolve(item->type));
  });
}

bool is_irrefutable(const Pattern* pattern) {
  return (pattern->kind == PatternKind::wildcard || pattern->kind == PatternKind::binding ||
          pattern->kind == PatternKind::fields) &&
         std::ranges::all_of(pattern->parts, is_irrefutable);
}

/// Adds the errors that an unguarded arm with this pattern takes in full.
void add_handled(const Pattern& pattern, const Prelude& prelude, llvm::DenseSet<Type>& handled) {
  if (pattern.kind == PatternKind::error) {
    if (std::ranges::all_of(pattern.parts, is_irrefutable))
      for (Type member : members(pattern.errors)) handled.insert(member);
    return;
  }
  const bool is_err = pattern.kind == PatternKind::variant && pattern.type->is(prelude.result) &&
                      pattern.variant == err_variant;
  if (is_err || pattern.kind == PatternKind::binding || pattern.kind == PatternKind::alternatives)
    for (const Pattern* part : pattern.parts) add_handled(*part, prelude, handled);
}

} // namespace

Block* Expressions::block(const syntax::Block& written, const Target& target, Enclosure* scope) {
  const std::size_t outer_names = locals_.size();
  Block* result = sequence({}, nullptr, written.span);
  result->statements.reserve(written.statements.size());
  bool diverges = false;
  for (const syntax::Expression* each : written.statements) {
    const bool is_last = each == written.statements.back();
    const bool is_value = is_last && each->kind < syntax::Kind::binding && !target.discards &&
                          !(scope && each->kind == syntax::Kind::spawn && !each->as<syntax::Spawn>().daemon);
    Target own = is_last ? target : Target{};
    own.discards = !is_value;
    // What follows an exit is never reached, so it need not be the block's value.
    if (diverges) own = {nullptr, false, true};
    Expression* checked = scope ? tasks_.scope_statement(*each, own, *scope) : nullptr;
    if (!checked) checked = produce(*each, own);
    if (own.discards)
      result->statements.push_back(checked);
    else
      result->value = checked;
    diverges |= own.discards && type_of(checked) == types_.never;
  }
  locals_.forget(outer_names);
  result->type = result->value ? result->value->type : diverges ? types_.never : types_.unit;
  return result;
}

Expression* Expressions::conditional(const syntax::Conditional& written, const Target& target) {
  auto* result = make<Conditional>(written.span, types_.unit);
  result->condition = check(*written.condition, types_.boolean);
  if (!written.otherwise) {
    result->then = statement(*written.then, target);
    return result;
  }
  result->then = produce(*written.then, target);
  Target second = target;
  if (!second.type && type_of(result->then) != types_.never) second.type = result->then->type;
  result->otherwise = produce(*written.otherwise, second);
  result->type = conversions_.join({&result->then, &result->otherwise}, target);
  return result;
}

Match* Expressions::match_arms(const syntax::Match& written, const Target& target) {
  auto* result = make<Match>(written.span, types_.unit);
  result->subject = infer(*written.subject);
  Type type = unifier_.settle_literals(result->subject->type);
  result->is_itemwise = has_borrowed_item(*result->subject, types_) &&
                        std::ranges::all_of(written.arms, takes_tuple_apart, &syntax::Arm::pattern);
  // A view of the rest of a list needs the list to stay whole.
  result->consumes =
      !is_place(*result->subject, types_) && !result->is_itemwise &&
      std::ranges::none_of(written.arms, [](const syntax::Arm& arm) { return views_rest(*arm.pattern); });
  Target each = target;
  llvm::DenseSet<Type> handled;
  result->arms.reserve(written.arms.size() + 1);
  for (const syntax::Arm& arm : written.arms) {
    const std::size_t outer_names = locals_.size();
    PatternContext context(!result->consumes);
    context.handled = &handled;
    Pattern* tested = patterns_.pattern(*arm.pattern, type, context);
    for (Variable* variable : context.bound) locals_.declare(variable);
    Expression* guard = arm.guard ? check(*arm.guard, types_.boolean) : nullptr;
    Expression* body = produce(*arm.body, each);
    locals_.forget(outer_names);
    result->arms.push_back({tested, guard, body});
    if (!guard) add_handled(*tested, prelude_, handled);
    if (!each.type && !each.discards && type_of(body) != types_.never) each.type = body->type;
  }
  return result;
}

Expression* Expressions::match(const syntax::Match& written, const Target& target) {
  if (written.form == syntax::MatchForm::while_match) return while_match(written);
  const bool is_partial = written.form == syntax::MatchForm::if_match;
  Target own = target;
  if (is_partial && !written.otherwise) own = {nullptr, false, true, target.returns, target.tail_scopes};
  Match* result = match_arms(written, own);
  if (is_partial)
    result->arms.push_back({new_pattern(PatternKind::wildcard, written.subject->span, result->subject->type),
                            nullptr,
                            written.otherwise ? produce(*written.otherwise, own)
                                              : sequence({}, nullptr, written.span.last_character())});
  std::vector<Expression**> bodies;
  for (Arm& arm : result->arms) bodies.push_back(&arm.body);
  result->type = conversions_.join(bodies, own);

  return result;
}

Expression* Expressions::while_match(const syntax::Match& written) {
  frames_.enter(EnclosureKind::loop, written.span);
  Match* step = match_arms(written, {nullptr, false, true});
  frames_.leave();
  step->arms.push_back({new_pattern(PatternKind::wildcard, written.subject->span, step->subject->type),
                        nullptr, sequence({}, nullptr, written.subject->span)});
  step->repeats = true;
  return step;
}

Expression* Expressions::loop(const syntax::Loop& written) {
  auto* result = make<Loop>(written.span, types_.unit);
  frames_.enter(EnclosureKind::loop, written.span);
  if (written.condition) result->condition = check(*written.condition, types_.boolean);
  if (const auto* constant = result->condition ? result->condition->get<Literal>() : nullptr;
      constant && constant->magnitude == 1)
    result->condition = nullptr;
  result->body = statement(*written.body);
  if (!frames_.leave().has_break && !result->condition) result->type = types_.never;
  return result;
}

void Expressions::range_bounds(const syntax::Range& range, ForLoop& loop) {
  loop.inclusive = range.inclusive;
  if (!range.low || !range.high) {
    error("syntax", range.span, "a loop's range needs both ends")
        .help("to count without end, use `loop` and a `var`");
    loop.subject = loop.high = invalid(range.span);
    return;
  }
  loop.subject = infer(*range.low);
  loop.high = check(*range.high, loop.subject->type);
  unifier_.settle_literals(loop.subject->type);
}

/// Binds the loop's pattern to a new variable `element`, and checks the body.
Expression* Expressions::loop_body(const syntax::ForLoop& written, Variable*& element, Expression*& parts,
                                   Type type, bool borrows) {
  const syntax::Pattern& names = *written.pattern;
  const bool is_name = names.kind == syntax::PatternKind::name && names.path.size() == 1;
  const std::size_t outer_names = locals_.size();
  element = new_variable(is_name ? names.path[0] : syntax::Name{"", names.span}, type);
  element->mode = borrows ? Mode::borrow : Mode::value;

  if (is_name)
    locals_.declare(element);
  else if (names.kind != syntax::PatternKind::wildcard)
    parts = patterns_.bind(names, use(element, names.span), false);
  frames_.enter(EnclosureKind::loop, written.span);
  Expression* body = statement(*written.body);
  frames_.leave();
  locals_.forget(outer_names);
  return body;
}

Expression* Expressions::for_loop(const syntax::ForLoop& written) {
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
    if (const std::vector<Function*> next =
            element ? std::vector<Function*>{} : meanings_.find_methods(type, "next");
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
  result->body =
      loop_body(written, result->element, result->parts, element, !result->high && !result->consumes);
  return result;
}

Expression* Expressions::for_next(const syntax::ForLoop& written, Expression* subject, Function& next) {
  const Span span = subject->span;
  auto* result = make<ForNext>(written.span, types_.unit);
  if (!is_place(*subject, types_)) {
    result->subject = subject;
    result->source = new_variable({"", span}, subject->type);
    result->source->is_variable = true;
  }
  CallSite site{span, span, {{nullptr, result->source ? use(result->source, span) : subject, true}}, {}, {}};
  site.is_implied = true;
  result->next = calls_.call_function(next, site);
  Type type = type_of(result->next);
  const bool is_maybe = type->is(prelude_.maybe);
  if (!is_maybe && !type->has_invalid)
    error("type-mismatch", span, "`for` needs `next` to yield a `Maybe`, but it yields `{}`", *type)
        .help("write `while match check ….next() { Some { value } -> … }`");
  Type element = is_maybe ? type->arguments[0] : types_.invalid;

  result->body = loop_body(written, result->element, result->parts, element, false);
  return result;
}

Expression* Expressions::jump(const syntax::Jump& written, const Target& target) {
  if (written.jump == syntax::JumpKind::return_from) return return_from(written, target);
  auto* result = make<Jump>(written.span, types_.never);
  result->is_continue = written.jump == syntax::JumpKind::continue_loop;
  Enclosure* enclosure = frames_.innermost({EnclosureKind::loop, EnclosureKind::defer});
  if (enclosure) enclosure->has_break |= !result->is_continue;
  return result;
}

Expression* Expressions::return_from(const syntax::Jump& written, const Target& target) {
  const Body& body = *frames_.frame().body;
  const bool is_deferred = frames_.is_in_defer();
  auto* result = make<Return>(written.span, types_.never);
  result->waiting_scopes = target.tail_scopes;
  Type wanted = unifier_.known(body.result);
  if (!written.value || is_deferred) {
    result->value = make<Literal>(written.span, types_.unit);
    if (!is_deferred) result->value = conversions_.coerce(result->value, wanted);
    return result;
  }
  Target own{wanted, true, false, true, target.tail_scopes};
  const syntax::Kind form = written.value->kind;
  const bool has_branches = form >= syntax::Kind::block && form != syntax::Kind::check &&
                            form != syntax::Kind::outcome && form != syntax::Kind::map_error;
  own.discards = frames_.frame().drops_result || (wanted == types_.unit && has_branches);
  result->value = produce(*written.value, own);
  return result;
}

Expression* Expressions::binding(const syntax::Binding& written) {
  Type declared = written.type ? resolve(*written.type) : nullptr;

  Expression* value = declared ? check(*written.value, declared) : infer(*written.value);
  if (declared && value->kind == Kind::invalid) value->type = declared;
  Expression* otherwise = written.otherwise ? statement(*written.otherwise) : nullptr;
  if (otherwise && type_of(otherwise) != types_.never && !function_.has_errors)
    error("type-mismatch", otherwise->span.last_character(),
          "this `else` must not reach its end, as the pattern's names would have no value")
        .help("end it with `return`, `break`, `continue` or `panic(…)`");
  Binding* result = patterns_.bind(*written.pattern, value, written.is_variable, otherwise);
  result->span = written.span;
  if (declared) result->annotation = written.type->span;
  return result;
}

Expression* Expressions::defer(const syntax::Defer& written) {
  auto* result = make<Defer>(written.span, types_.unit);
  result->only_on_failure = written.only_on_failure;
  const std::size_t outer_names = locals_.size();
  frames_.enter(EnclosureKind::defer, written.span).defer = result;
  result->body = statement(*written.body);
  frames_.leave();
  locals_.forget(outer_names);
  return result;
}

} // namespace collet::sema
