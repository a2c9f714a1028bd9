#include "sema/infer/expressions.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

/// Whether the expression passes on to its branches that it is a mere statement.
bool has_branches(syntax::Kind kind) {
  using enum syntax::Kind;
  return kind == block || kind == conditional || kind == match || kind == scope || kind == guarded ||
         kind == with_context || kind == select || kind == spawn;
}

bool is_arithmetic_form(syntax::Kind kind) {
  using enum syntax::Kind;
  return kind == literal || kind == name || kind == member || kind == unary || kind == binary || kind == call;
}

/// Of the last name in a path.
Span name_span(const syntax::Expression& path) {
  if (const auto* instance = path.get<syntax::Instantiation>()) return name_span(*instance->base);
  const auto* member = path.get<syntax::Member>();
  return member ? member->name.span : path.span;
}

} // namespace

void Expressions::infer_function() {
  const auto& item = static_cast<const syntax::FunctionItem&>(*function_.item);
  if (!item.body || item.damaged) {
    function_.has_errors = true;
    return;
  }
  const std::size_t errors_before = diagnostics.error_count();
  Frame& root = frames_.open_frame(BodyKind::function, item.body->span, effects_.node_of(function_));
  root.body->infers_errors = function_.kind == FunctionKind::test;
  root.body->result = function_.result;
  function_.has_errors |= function_.result->has_invalid || function_.effects->has_invalid;
  for (const Parameter& parameter : function_.parameters) {
    Variable* variable = new_variable({parameter.name, parameter.span}, parameter.type);
    variable->mode = parameter.mode;
    variable->is_parameter = true;
    root.body->parameters.push_back(variable);
    locals_.declare(variable);
  }
  const syntax::Effects& clause = item.signature.effects;
  if (clause.written || function_.is_public || module_.is_standard)
    effects_.add_limit(
        {root.node, function_.effects, LimitKind::declaration, clause.written ? clause.span : function_.span,
         fmt::format("`{}`", function_.full_name()), !clause.written, &function_, lists_errors(clause)});
  infer_body(*item.body);
  bodies_.decide_default_errors(function_, false);
  function_.body = frames_.close_frame();
  if (function_.kind == FunctionKind::test) function_.effects = function_.body->effects;
  function_.body->effects = function_.effects;
  function_.has_errors |= diagnostics.error_count() != errors_before;
  finish();
}

void Expressions::infer_constant() {
  const auto& item = static_cast<const syntax::ConstantItem&>(*function_.item);
  const std::size_t errors_before = diagnostics.error_count();
  Frame& root = frames_.open_frame(BodyKind::function, item.value->span);
  root.body->infers_errors = false;
  root.body->result = function_.result ? function_.result : unifier_.unknown(function_.span);
  effects_.add_limit({root.node, types_.effects(effect::alloc, types_.no_errors), LimitKind::constant,
                      function_.span, "a constant", false, &function_});
  root.body->value = check(*item.value, root.body->result);
  function_.body = frames_.close_frame();
  function_.body->effects = types_.pure;
  function_.has_errors |= diagnostics.error_count() != errors_before;
  finish();
  complete_constant(bodies_.declared, function_, unifier_.known(function_.body->result));
}

void Expressions::infer_body(Written& written) {
  Body& body = *frames_.frame().body;
  Target target = Target::exactly(unifier_.known(body.result));
  target.returns = true;
  body.value = produce(written, target);
  // A body that never ends, and whose type nothing asks for.
  unifier_.default_to_unit(body.result);
}

void Expressions::finish() {
  const std::optional<Span> open = unifier_.finish();
  if (open && !function_.has_errors)
    error("cannot-infer", *open, "nothing says what type this has")
        .help("write the type, as in `const names: Vec<String> = …` or `Vec<String>.new()`");
  function_.has_errors |= open.has_value();
  frames_.settle_open_checks();
}

Expression* Expressions::expression(Written& written, const Target& target) {
  if (!bodies_.is_declaring()) return by_kind(written, target);
  // An array's length is needed before types and functions are complete, and may use neither.
  Expression* value = is_arithmetic_form(written.kind) ? by_kind(written, target) : nullptr;
  return value && (type_of(value)->is_scalar() || is_literal_type(type_of(value))) ? value
                                                                                   : invalid(written.span);
}

Expression* Expressions::by_kind(Written& written, const Target& given) {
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
  case Form::call: return calls_.call(written.as<syntax::Call>(), hint);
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
    return each.scope == syntax::ScopeKind::timeout ? tasks_.timeout(each, target)
                                                    : tasks_.parallel(each, target);
  }
  case Form::spawn: {
    const auto& each = written.as<syntax::Spawn>();
    return each.daemon ? tasks_.daemon(each) : tasks_.spawn(each, target);
  }
  case Form::guarded: return tasks_.guarded(written.as<syntax::Guarded>(), target);
  case Form::with_context: return tasks_.with_context(written.as<syntax::WithContext>(), target);
  case Form::select: return tasks_.select(written.as<syntax::Select>(), target);
  case Form::binding: return binding(written.as<syntax::Binding>());
  case Form::assignment: return assignment(written.as<syntax::Assignment>());
  case Form::discard: {
    auto* result = make<Discard>(written.span, types_.unit);
    result->is_written = true;
    result->value = infer(*written.as<syntax::Discard>().value);
    return result;
  }
  case Form::ensure: return ensure(written.as<syntax::Ensure>());
  case Form::defer: return defer(written.as<syntax::Defer>());
  case Form::emit: return tasks_.emit(written.as<syntax::Emit>());
  }
  return invalid(written.span);
}

Expression* Expressions::infer(Written& written, Type hint) { return expression(written, {hint}); }

Expression* Expressions::check(Written& written, Type type) {
  return conversions_.coerce(expression(written, Target::exactly(type)), type);
}

Expression* Expressions::produce(Written& written, const Target& target) {
  return target.discards ? statement(written, target) : deliver(expression(written, target), target);
}

Expression* Expressions::deliver(Expression* value, const Target& target) {
  if (target.discards) return conversions_.discard(value, frames_.is_in_defer());
  if (!target.is_firm) return value;
  // Returning another call's `Result` passes its outcome on.
  Type wanted = unifier_.known(target.type);
  if (target.returns && type_of(value)->is(prelude_.result) && !wanted->is(prelude_.result) &&
      !is_open(wanted) && frames_.may_fail())
    value = frames_.propagate(value, {}, value->span);
  return conversions_.coerce(value, wanted);
}

Expression* Expressions::statement(Written& written, Target target) {
  target.type = nullptr;
  target.is_firm = false;
  target.discards = true;
  Expression* value = expression(written, target);
  return has_branches(written.kind) && type_of(value)->is_scalar()
             ? value
             : conversions_.discard(value, frames_.is_in_defer());
}

Expression* Expressions::any_integer(Written& written, Scalar literal_type) {
  Expression* value = infer(written);
  Type type = type_of(value);
  if (is_whole_literal(type) || is_open(type) || type == types_.never)
    return conversions_.coerce(value, types_.scalar(literal_type));
  if (is_integral(type) || type->has_invalid) return value;
  error("type-mismatch", value->span, "expected an integer, found `{}`", *type);
  return invalid(value->span, {value});
}

Expression* Expressions::named_value(Written& written, const Target& target) {
  const Meaning meaning = meanings_.meaning_of(written, target.type);
  const bool is_constant = meaning.kind == MeaningKind::functions && meaning.functions[0]->is_constant();
  if (bodies_.is_declaring() && !is_constant) return invalid(written.span);
  switch (meaning.kind) {
  case MeaningKind::value: break;
  case MeaningKind::invalid: return invalid(written.span);
  case MeaningKind::functions:
    note_use(program_, name_span(written), *meaning.functions[0]);
    if (is_constant) return conversions_.constant_use(*meaning.functions[0], written.span);
    return calls_.function_value(*meaning.functions[0], meaning, written.span, target.type);
  case MeaningKind::type:
    if (meaning.type == types_.unit) return make<Literal>(written.span, types_.unit);
    if (!meaning.declaration ||
        (meaning.declaration->form != TypeForm::error && meaning.declaration->form != TypeForm::event)) {
      error("type-mismatch", written.span, "expected a value, found a type")
          .help("make a record as `Name { field: value }`");
      return invalid(written.span);
    }
    [[fallthrough]];
  case MeaningKind::variant:
    return construct(meanings_.constructed_type(meaning, target.type, written.span), meaning.variant, {},
                     written.span);
  default:
    error("type-mismatch", written.span, "expected a value, found {}",
          meaning.module ? "a module" : "`drop`, which can only be called");
    return invalid(written.span);
  }
  if (const auto* name = written.get<syntax::NameUse>())
    return frames_.use_local(*locals_.find(name->name.text), written.span, locals_.depth);
  const auto* member = written.get<syntax::Member>();
  if (!member) {
    error("type-mismatch", written.span, "only functions and types take type arguments");
    return invalid(written.span);
  }
  if (!meanings_.is_context(*member->base)) return field(infer(*member->base), member->name);
  Function* variable = meanings_.context_variable(member->name);
  frames_.use_effect(effect::context, written.span, "reading a context variable");
  return variable ? conversions_.constant_use(*variable, written.span) : invalid(written.span);
}

} // namespace collet::sema
