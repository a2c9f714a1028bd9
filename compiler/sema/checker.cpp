#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

/// Whether the expression passes on to its branches that it is a mere statement.
bool has_branches(syntax::Kind kind) {
  using enum syntax::Kind;
  return kind == block || kind == conditional || kind == match || kind == scope || kind == guarded ||
         kind == with_context || kind == select || kind == spawn;
}

} // namespace

void Checker::run() {
  if (function_.kind == FunctionKind::constant || function_.kind == FunctionKind::context)
    check_constant();
  else
    check_function();
}

void Checker::check_function() {
  const auto& item = static_cast<const syntax::FunctionItem&>(*function_.item);
  if (!item.body || item.damaged) {
    function_.has_errors = true;
    return;
  }
  const std::size_t errors_before = analysis_.diagnostics.error_count();
  Frame& root = open_frame(BodyKind::function, item.body->span, analysis_.effects.node_of(function_));
  root.infers_errors = function_.kind == FunctionKind::test;
  root.body->result = function_.result;
  function_.has_errors |= function_.result->has_invalid || function_.effects->has_invalid;
  for (const Parameter& parameter : function_.parameters) {
    Variable* variable = new_variable({parameter.name, parameter.span}, parameter.type);
    variable->mode = parameter.mode;
    variable->is_parameter = true;
    root.body->parameters.push_back(variable);
    declare(variable);
  }
  const syntax::Effects& clause = item.signature.effects;
  if (clause.written || function_.is_public || module_.is_standard)
    analysis_.effects.add_limit({root.node, function_.effects->mask, LimitKind::declaration,
                                 clause.written ? clause.span : function_.span,
                                 fmt::format("`{}`", function_.full_name()), !clause.written, &function_});
  check_body(*item.body);
  analysis_.decide_default_errors(function_, false);
  function_.body = close_frame();
  if (function_.kind == FunctionKind::test) function_.effects = function_.body->effects;
  function_.body->effects = function_.effects;
  function_.has_errors |= analysis_.diagnostics.error_count() != errors_before;
  finish();
}

void Checker::check_constant() {
  const auto& item = static_cast<const syntax::ConstantItem&>(*function_.item);
  const std::size_t errors_before = analysis_.diagnostics.error_count();
  Frame& root = open_frame(BodyKind::function, item.value->span);
  root.infers_errors = false;
  root.body->result = function_.result ? function_.result : unifier_.unknown(function_.span);
  analysis_.effects.add_limit(
      {root.node, effect::alloc, LimitKind::constant, function_.span, "a constant", false, &function_});
  root.body->value = check(*item.value, root.body->result);
  function_.body = close_frame();
  function_.body->effects = types_.pure;
  function_.has_errors |= analysis_.diagnostics.error_count() != errors_before;
  finish();
  Type type = unifier_.known(function_.body->result);
  if (!item.type && !analysis_.validate(type, function_.span, Position::result)) type = types_.invalid;
  if (!types_.is_copy(type)) {
    error("unmet-constraint", function_.span,
          "`{}` is shared by all tasks, so its type must be a copy type, which `{}` is not", function_.name,
          *type)
        .help("use an `Array` for a list, or a function that makes the value");
    type = types_.invalid;
  }
  if (!function_.result || type == types_.invalid) function_.result = type;
}

Frame& Checker::open_frame(BodyKind kind, Span span, Type node) {
  Frame& opened = frames_.emplace_back();
  opened.body = analysis_.program.arena.make<Body>();
  opened.body->kind = kind;
  opened.body->span = span;
  opened.node = node ? node : analysis_.effects.new_node();
  opened.outer_names = locals_.size();
  return opened;
}

void Checker::check_body(Written& written) {
  Body& body = *frame().body;
  Target target = Target::exactly(unifier_.known(body.result));
  target.returns = true;
  body.value = produce(written, target);
  // A body that never ends, and whose type nothing asks for.
  unifier_.default_to_unit(body.result);
}

Body* Checker::close_frame() {
  Frame& closed = frame();
  Body* body = closed.body;
  closed.open.push_back(closed.node);
  body->effects =
      closed.declared ? closed.declared : types_.effects(0, types_.errors(closed.raised), closed.open);
  forget_names(closed.outer_names);
  frames_.pop_back();
  return body;
}

void Checker::finish() {
  const std::optional<Span> open = unifier_.finish();
  if (open && !function_.has_errors)
    error("cannot-infer", *open, "nothing says what type this has")
        .help("write the type, as in `const names: Vec<String> = …` or `Vec<String>.new()`");
  function_.has_errors |= open.has_value();
  for (const Literal* each : literals_) check_range(*each);
  for (const auto& work : postponed_) work();
}

void Checker::postpone(Type type, std::function<void(Type)> work) {
  postponed_.emplace_back([this, type, work = std::move(work)] {
    if (Type known = unifier_.known(type); !known->has_invalid) work(known);
  });
}

bool Checker::is_blamed(Type type) const {
  if (blamed_.empty()) return false;
  return blamed_.contains(type) ||
         std::ranges::any_of(type->arguments, [this](Type part) { return is_blamed(part); });
}

void Checker::blame(Type type) {
  function_.has_errors = true;
  if (type->is_scalar()) return;
  blamed_.insert(type);
  for (Type part : type->arguments)
    if (!part->is_scalar() && !part->is_empty_set()) blamed_.insert(part);
}

void Checker::validate_later(Type type, Span span, Position position) {
  if (type->is_scalar()) return;
  when_known(type, [this, span, position](Type known) {
    if (!is_blamed(known) && !analysis_.validate(known, span, position)) blame(known);
  });
}

Type Checker::settled_type(const Expression* value) {
  Type type = type_of(value);
  if (is_literal_type(type)) return unifier_.settle_literals(type);
  if (!is_open(type)) return type;
  if (!function_.has_errors)
    error("cannot-infer", value->span, "the type of this must be known here")
        .help("write the type where the value is made");
  unifier_.unify(type, types_.invalid, value->span);
  return types_.invalid;
}

Operation* Checker::operation(Operator op, Span span, Type type, std::vector<Expression*> operands) {
  auto* result = make<Operation>(span, type);
  result->op = op;
  result->operator_span = span;
  result->operands = std::move(operands);
  return result;
}

Expression* Checker::produce(Written& written, const Target& target) {
  return target.discards ? statement(written, target) : deliver(expression(written, target), target);
}

Expression* Checker::deliver(Expression* value, const Target& target) {
  if (target.discards) return discard(value);
  if (!target.is_firm) return value;
  // Returning another call's `Result` passes its outcome on.
  Type wanted = unifier_.known(target.type);
  if (target.returns && type_of(value)->is(prelude_.result) && !wanted->is(prelude_.result) &&
      !is_open(wanted) && may_fail())
    value = propagate(value, nullptr, value->span);
  return coerce(value, wanted);
}

Expression* Checker::statement(Written& written, Target target) {
  target.type = nullptr;
  target.is_firm = false;
  target.discards = true;
  Expression* value = expression(written, target);
  return has_branches(written.kind) && type_of(value)->is_scalar() ? value : discard(value);
}

Expression* Checker::discard(Expression* value) {
  Type type = type_of(value);
  if (type == types_.unit || type == types_.never) return value;
  auto* result = make<Discard>(value->span, types_.unit);
  result->value = value;
  const bool is_deferred = innermost({EnclosureKind::defer}) != nullptr;
  if (type->is(prelude_.result) && is_deferred && analysis_.satisfies(type->arguments[1], bound::error)) {
    result->is_deferred_result = true;
    return result;
  }
  const auto reject_result = [this, value](Type known) {
    if (!known->is(prelude_.result)) return;
    error("unused-result", value->span, "this `Result` is dropped, and its error with it")
        .here(fmt::format("may fail with `{}`", *known->arguments[1]))
        .help("write `check` in front to pass the error on, `match` on it, or write `_ = …` to ignore it");
  };
  if (is_open(type))
    when_known(type, reject_result);
  else if (!type->has_invalid)
    reject_result(type);
  return result;
}

Expression* Checker::expression(Written& written, const Target& given) {
  Target target = given;
  if (target.type) target.type = unifier_.known(target.type);
  // Branches decide an open type together, so that their errors can add up.
  if (target.type && is_open(target.type) && !target.returns) target.is_firm = false;
  Type hint = target.type;
  using Form = syntax::Kind;
  switch (written.kind) {
  case Form::invalid: break;
  case Form::literal: return literal(written.as<syntax::Literal>(), hint);
  case Form::name:
  case Form::instantiation:
  case Form::member: return named_value(written, target);
  case Form::index: return index(written.as<syntax::Index>());
  case Form::range:
    error("type-mismatch", written.span, "a range is not a value")
        .help("use it in `for i in a..b`, in `xs[a..b]` or as a pattern");
    break;
  case Form::call: return call(written.as<syntax::Call>(), hint);
  case Form::unary: return unary(written.as<syntax::Unary>(), target);
  case Form::binary: return binary(written.as<syntax::Binary>(), hint);
  case Form::tuple: return tuple(written.as<syntax::Tuple>(), hint);
  case Form::list: return list(written.as<syntax::List>(), hint);
  case Form::record: return record(written.as<syntax::Record>(), hint);
  case Form::closure: return closure(written.as<syntax::Closure>(), hint);
  case Form::block: return block(written.as<syntax::Block>(), target);
  case Form::conditional: return conditional(written.as<syntax::Conditional>(), target);
  case Form::match: return match(written.as<syntax::Match>(), target);
  case Form::loop: return loop(written.as<syntax::Loop>());
  case Form::for_loop: return for_loop(written.as<syntax::ForLoop>());
  case Form::jump: return jump(written.as<syntax::Jump>(), target);
  case Form::check: return check_result(written.as<syntax::Check>(), hint);
  case Form::outcome: return outcome(written.as<syntax::Outcome>(), target);
  case Form::map_error: return map_error(written.as<syntax::MapError>(), hint);
  case Form::scope: {
    const auto& each = written.as<syntax::Scope>();
    return each.scope == syntax::ScopeKind::timeout ? timeout(each, target) : parallel(each, target);
  }
  case Form::spawn: {
    const auto& each = written.as<syntax::Spawn>();
    return each.daemon ? daemon(each) : spawn(each, target);
  }
  case Form::guarded: return guarded(written.as<syntax::Guarded>(), target);
  case Form::with_context: return with_context(written.as<syntax::WithContext>(), target);
  case Form::select: return select(written.as<syntax::Select>(), target);
  case Form::binding: return binding(written.as<syntax::Binding>());
  case Form::assignment: return assignment(written.as<syntax::Assignment>());
  case Form::discard: {
    auto* result = make<Discard>(written.span, types_.unit);
    result->value = infer(*written.as<syntax::Discard>().value);
    return result;
  }
  case Form::ensure: return ensure(written.as<syntax::Ensure>());
  case Form::defer: return defer(written.as<syntax::Defer>());
  case Form::emit: return emit(written.as<syntax::Emit>());
  }
  return invalid(written.span);
}

} // namespace collet::sema
