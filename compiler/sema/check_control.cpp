// Blocks, branches, bindings, jumps and `defer`.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool views_rest(const syntax::Pattern& pattern) {
  return (pattern.kind == syntax::PatternKind::rest && !pattern.path.empty()) ||
         std::ranges::any_of(pattern.parts, [](const syntax::Pattern* part) { return views_rest(*part); });
}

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

Enclosure& Checker::enter(EnclosureKind kind, Span span) {
  Enclosure& entered = frame().enclosures.emplace_back();
  entered.kind = kind;
  entered.span = span;
  entered.first_variable = analysis_.program.variable_count;
  return entered;
}

Enclosure Checker::leave() {
  Enclosure left = std::move(frame().enclosures.back());
  frame().enclosures.pop_back();
  return left;
}

Enclosure* Checker::innermost(std::initializer_list<EnclosureKind> kinds) {
  LazyDeque<Enclosure>& enclosures = frame().enclosures;
  for (auto each = enclosures.rbegin(); each != enclosures.rend(); ++each)
    if (std::ranges::find(kinds, each->kind) != kinds.end()) return &*each;
  return nullptr;
}

Block* Checker::sequence(std::vector<Expression*> statements, Expression* value, Span span) {
  auto* result = make<Block>(span, value ? value->type : types_.unit);
  result->statements = std::move(statements);
  result->value = value;
  return result;
}

Block* Checker::block(const syntax::Block& written, const Target& target, Enclosure* scope) {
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
    Expression* checked = scope ? scope_statement(*each, own, *scope) : nullptr;
    if (!checked) checked = produce(*each, own);
    if (own.discards)
      result->statements.push_back(checked);
    else
      result->value = checked;
    diverges |= own.discards && type_of(checked) == types_.never;
  }
  forget_names(outer_names);
  result->type = result->value ? result->value->type : diverges ? types_.never : types_.unit;
  return result;
}

Expression* Checker::conditional(const syntax::Conditional& written, const Target& target) {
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
  result->type = join({&result->then, &result->otherwise}, target);
  return result;
}

Match* Checker::match_arms(const syntax::Match& written, const Target& target) {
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
    Pattern* tested = pattern(*arm.pattern, type, context);
    for (Variable* variable : context.bound) declare(variable);
    Expression* guard = arm.guard ? check(*arm.guard, types_.boolean) : nullptr;
    Expression* body = produce(*arm.body, each);
    forget_names(outer_names);
    result->arms.push_back({tested, guard, body});
    if (!guard) add_handled(*tested, prelude_, handled);
    if (!each.type && !each.discards && type_of(body) != types_.never) each.type = body->type;
  }
  return result;
}

Expression* Checker::match(const syntax::Match& written, const Target& target) {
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
  result->type = join(bodies, own);
  check_coverage_later(result->arms, result->subject->type, written.subject->span, result->consumes, false);
  return result;
}

Expression* Checker::while_match(const syntax::Match& written) {
  enter(EnclosureKind::loop, written.span);
  Match* step = match_arms(written, {nullptr, false, true});
  leave();
  step->arms.push_back({new_pattern(PatternKind::wildcard, written.subject->span, step->subject->type),
                        nullptr, make<Jump>(written.subject->span, types_.never)});
  check_coverage_later(step->arms, step->subject->type, written.subject->span, step->consumes, false);
  auto* result = make<Loop>(written.span, types_.unit);
  result->body = step;
  return result;
}

Expression* Checker::loop(const syntax::Loop& written) {
  auto* result = make<Loop>(written.span, types_.unit);
  enter(EnclosureKind::loop, written.span);
  if (written.condition) result->condition = check(*written.condition, types_.boolean);
  if (const auto* constant = result->condition ? result->condition->get<Literal>() : nullptr;
      constant && constant->magnitude == 1)
    result->condition = nullptr;
  result->body = statement(*written.body);
  if (!leave().has_break && !result->condition) result->type = types_.never;
  return result;
}

void Checker::report_defer_exit(Span span, std::string_view what, const Enclosure& defer) {
  error("defer-exit", span, "{} cannot leave a `defer`", what)
      .label(defer.span, "this runs while its block is already being left")
      .help("a deferred call needs no `check`: its error becomes the function's, or is logged");
}

Expression* Checker::jump(const syntax::Jump& written, const Target& target) {
  if (written.jump == syntax::JumpKind::return_from) return return_from(written, target);
  auto* result = make<Jump>(written.span, types_.never);
  result->is_continue = written.jump == syntax::JumpKind::continue_loop;
  const char* word = result->is_continue ? "`continue`" : "`break`";
  Enclosure* enclosure = innermost({EnclosureKind::loop, EnclosureKind::defer});
  if (!enclosure) {
    Diagnostic& diagnostic = error("invalid-jump", written.span, "{} is outside any loop", word);
    if (frames_.size() > 1) diagnostic.note("it cannot leave a closure, a task or an event handler");
  } else if (enclosure->kind == EnclosureKind::defer) {
    report_defer_exit(written.span, word, *enclosure);
  } else {
    enclosure->has_break |= !result->is_continue;
  }
  return result;
}

Expression* Checker::return_from(const syntax::Jump& written, const Target& target) {
  const Body& body = *frame().body;
  const Enclosure* defer = innermost({EnclosureKind::defer});
  const bool is_constant =
      frames_.size() == 1 && function_.kind != FunctionKind::function && function_.kind != FunctionKind::test;
  if (defer)
    report_defer_exit(written.span, "`return`", *defer);
  else if (body.kind == BodyKind::listener || is_constant)
    error("invalid-jump", written.span, "`return` cannot leave {}",
          is_constant ? "a constant" : "an event handler")
        .help("use `if` and `else`");
  auto* result = make<Return>(written.span, types_.never);
  result->waiting_scopes = target.tail_scopes;
  Type wanted = unifier_.known(body.result);
  if (!written.value || defer) {
    result->value = make<Literal>(written.span, types_.unit);
    if (!defer) result->value = coerce(result->value, wanted);
    return result;
  }
  Target own{wanted, true, false, true, target.tail_scopes};
  const syntax::Kind form = written.value->kind;
  const bool has_branches = form >= syntax::Kind::block && form != syntax::Kind::check &&
                            form != syntax::Kind::outcome && form != syntax::Kind::map_error;
  own.discards = frame().drops_result || (wanted == types_.unit && has_branches);
  result->value = produce(*written.value, own);
  return result;
}

Binding* Checker::bind_temporary(Expression* value) {
  auto* result = make<Binding>(value->span, types_.unit);
  result->value = value;
  result->consumes = true;
  result->pattern = new_pattern(PatternKind::binding, value->span, value->type);
  result->pattern->variable = new_variable({"", value->span}, value->type);
  result->pattern->variable->is_variable = true;
  return result;
}

Binding* Checker::bind(const syntax::Pattern& written, Expression* value, bool is_variable,
                       Expression* otherwise) {
  auto* result = make<Binding>(written.span.to(value->span), types_.unit);
  Type type = unifier_.settle_literals(value->type);
  result->value = value;
  result->otherwise = otherwise;
  const bool is_name = written.kind == syntax::PatternKind::name && written.path.size() == 1 && !otherwise;
  // Taking apart a field, an element or a borrowed variable borrows its parts, as a `match` does.
  const auto* variable = value->get<VariableUse>();
  const bool is_owned = !is_place(*value, types_) || (variable && variable->variable->mode == Mode::value);
  result->consumes = is_name || is_variable || (is_owned && !views_rest(written));
  PatternContext context(!result->consumes);
  context.is_variable = is_variable;
  result->pattern =
      is_name ? binding_pattern(written.path[0], type, context) : pattern(written, type, context);
  for (Variable* each : context.bound) declare(each);
  if (is_name) return result;
  std::vector<Arm> arms{{result->pattern}};
  if (otherwise)
    arms.push_back({new_pattern(PatternKind::wildcard, otherwise->span.first_character(), type)});
  check_coverage_later(std::move(arms), type, written.span, result->consumes, true);
  return result;
}

Expression* Checker::binding(const syntax::Binding& written) {
  Type declared = written.type ? resolve(*written.type) : nullptr;
  if (declared) validate_later(declared, written.type->span, Position::local);
  Expression* value = declared ? check(*written.value, declared) : infer(*written.value);
  if (declared && value->kind == Kind::invalid) value->type = declared;
  Expression* otherwise = written.otherwise ? statement(*written.otherwise) : nullptr;
  if (otherwise && type_of(otherwise) != types_.never && !function_.has_errors)
    error("type-mismatch", otherwise->span.last_character(),
          "this `else` must not reach its end, as the pattern's names would have no value")
        .help("end it with `return`, `break`, `continue` or `panic(…)`");
  Binding* result = bind(*written.pattern, value, written.is_variable, otherwise);
  result->span = written.span;
  return result;
}

Expression* Checker::defer(const syntax::Defer& written) {
  auto* result = make<Defer>(written.span, types_.unit);
  result->only_on_failure = written.only_on_failure;
  const std::size_t outer_names = locals_.size();
  enter(EnclosureKind::defer, written.span).defer = result;
  result->body = statement(*written.body);
  leave();
  forget_names(outer_names);
  return result;
}

} // namespace collet::sema
