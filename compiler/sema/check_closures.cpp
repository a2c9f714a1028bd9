// Closures, functions as values, and what a nested body captures by mentioning it.

#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {

Type Checker::function_type(const Body& body) {
  std::vector<Type> parameters;
  std::vector<Mode> modes;
  for (const Variable* parameter : body.parameters) {
    parameters.push_back(parameter->type);
    modes.push_back(parameter->mode);
  }
  return types_.function(std::move(parameters), std::move(modes), body.result, body.effects);
}

Expression* Checker::closure(const syntax::Closure& written, Type hint) {
  const syntax::Signature& signature = written.signature;
  const bool is_doomed = hint && hint->is(TypeKind::invalid);
  if (hint && (!hint->is(TypeKind::function) || hint->modes.size() != signature.parameters.size()))
    hint = nullptr;
  Frame& opened = open_frame(BodyKind::closure, written.span);
  Body& body = *opened.body;
  for (const syntax::Parameter& each : signature.parameters) {
    const std::size_t position = body.parameters.size();
    Type type = each.type   ? resolve(*each.type)
                : hint      ? hint->arguments[position]
                : is_doomed ? types_.invalid
                            : unifier_.unknown(each.name.span);
    if (each.type) validate_later(type, each.type->span, Position::parameter);
    if (hint) unifier_.unify(type, hint->arguments[position], each.name.span);
    Mode mode = Analysis::mode_of(each.mode, type, types_);
    // A closure that is only lent its argument borrows it, whether or not it says so.
    if (hint && mode == Mode::value && (hint->modes[position] == Mode::borrow || !each.type))
      mode = hint->modes[position];
    Variable* parameter = new_variable(each.name, type);
    parameter->mode = mode;
    parameter->is_parameter = true;
    body.parameters.push_back(parameter);
    declare(parameter);
  }
  body.result = signature.result ? resolve(*signature.result)
                : hint           ? hint->result()
                : is_doomed      ? types_.invalid
                                 : types_.unit;
  if (hint) opened.error_hint = hint->effects()->errors();
  if (signature.effects.written || !signature.effects.errors.empty()) {
    Type declared = analysis_.resolve_effects(signature.effects, {&module_, &function_.generics});
    opened.infers_errors = false;
    opened.declared =
        signature.effects.written ? declared : types_.effects(0, declared->errors(), {opened.node});
    if (signature.effects.written)
      analysis_.effects.add_limit({opened.node, declared->mask, LimitKind::declaration,
                                   signature.effects.span, "this closure", false, &function_});
  }
  check_body(*written.body);
  close_frame();
  validate_later(body.result, signature.result ? signature.result->span : written.span, Position::result);
  auto* result = make<Closure>(written.span, function_type(body));
  result->body = &body;
  return result;
}

Expression* Checker::function_value(Function& function, const Meaning& meaning, Span span, Type hint) {
  if (!is_available(function, span)) return invalid(span);
  analysis_.reach(function, function_, span);
  std::vector<Type> arguments = type_arguments(function.generics, meaning.arguments, span);
  validate_instance(function, arguments, span);

  // The library's functions have conventions of their own, so a closure around the call stands for them.
  auto* body = analysis_.program.arena.make<Body>();
  body->kind = BodyKind::closure;
  body->span = span;
  body->result = types_.substitute(function.result, arguments);
  body->effects = types_.substitute(function.effects, arguments);
  auto* call = make<Call>(span, body->result);
  const bool has_hint =
      hint && hint->is(TypeKind::function) && hint->modes.size() == function.parameters.size();
  bool needs_closure = function.module->is_standard;
  for (const Parameter& each : function.parameters) {
    Type own = types_.substitute(each.type, arguments);
    // Likewise where it will be given a list or a text for a view, as in `rows.map(total)`.
    Type given = has_hint ? unifier_.known(hint->arguments[body->parameters.size()]) : own;
    const bool makes_view =
        own->is(TypeKind::view) && !own->is_mutable && each.mode == Mode::value &&
        (given->is(prelude_.vec) || given->is(TypeKind::array) || given->is(prelude_.string));
    needs_closure |= makes_view;
    Variable* parameter = new_variable({each.name, span}, makes_view ? given : own);
    parameter->mode = makes_view ? Mode::borrow : each.mode;
    parameter->is_parameter = true;
    body->parameters.push_back(parameter);
    call->arguments.push_back({coerce(use(parameter, span), own), each.mode});
  }
  Type type = function_type(*body);
  Expression* value = nullptr;
  if (needs_closure) {
    if (function.attributes.borrows_receiver || function.attributes.no_suspend ||
        meaning.functions.size() > 1) {
      error("type-mismatch", span, "`{}` can only be called", function.full_name())
          .help("wrap the call in a closure");
      return invalid(span);
    }
    call->function = &function;
    call->type_arguments = std::move(arguments);
    call->success = body->result;
    call->effects = body->effects;
    body->value = call;
    if (body->effects->fails()) {
      call->type = analysis_.result_type(body->result, body->effects->errors());
      auto* checked = make<Check>(span, body->result);
      checked->operand = call;
      body->value = checked;
    }
    value = make<Closure>(span, type);
    value->as<Closure>().body = body;
  } else {
    Operation* direct = operation(Operator::function_value, span, type, {});
    direct->function = &function;
    direct->type_arguments = std::move(arguments);
    value = direct;
  }
  if (hint && hint->is(TypeKind::function)) return value;

  // Without an expected type it gets effects of its own, which grow if it shares a variable or a list with
  // others.
  Type node = analysis_.effects.new_node();
  analysis_.effects.add_use(node, {body->effects, span, &function, ""});
  body = analysis_.program.arena.make<Body>(*body);
  body->effects = types_.effects(0, body->effects->errors(), {node});
  return operation(Operator::adapt, span, function_type(*body), {value});
}

Variable* Checker::add_capture(Body& body, Expression* source, Mode mode, syntax::Name name) {
  Type type = type_of(source);
  if (mode == Mode::borrow && type->is(TypeKind::view) && body.kind != BodyKind::listener) {
    source = as_view(source, types_.view(type->arguments[0], false));
    mode = Mode::value;
  } else if (mode == Mode::borrow && type->is(TypeKind::view) && type->is_mutable) {
    mode = Mode::inout;
  }
  Variable* inner = new_variable(name, source->type);
  inner->mode = mode;
  body.captures.push_back({inner, source});
  when_known(source->type, [this, source](Type known) {
    if (!analysis_.holds_handle(known) || is_blamed(known)) return;
    blame(known);
    error("handle-escapes", source->span, "a task's handle cannot be captured or given to a task")
        .help("call `share()`, which gives a `SharedTask` that any task may wait for; or use `after:`");
  });
  return inner;
}

Variable* Checker::capture(std::size_t depth, Expression* source, Variable& outer) {
  Frame& user = frames_[depth];
  Body& body = *user.body;
  const bool is_task = body.kind == BodyKind::task || body.kind == BodyKind::daemon;
  Variable& nearest = *source->as<VariableUse>().variable;
  Variable* inner = add_capture(body, source, is_task ? Mode::value : Mode::borrow, {outer.name, outer.span});
  inner->source = &nearest;
  if (is_task) {
    // What is wrong with capturing a variable is said once, and not again where it is changed.
    inner->is_variable = nearest.is_variable || nearest.mode == Mode::inout;
    check_silent_capture(nearest, source->span, body);
  } else {
    inner->captured_by = &body;
    body.captures.back().copies_if_it_can = body.kind == BodyKind::closure;
  }
  return user.captured[&outer] = inner;
}

void Checker::check_silent_capture(const Variable& outer, Span span, const Body& body) {
  const Variable* declared = &outer;
  while (declared->captured_by && declared->captured_by->kind == BodyKind::listener)
    declared = declared->source;
  const bool can_change = declared->is_variable || declared->mode == Mode::inout;
  const char* word = body.kind == BodyKind::daemon ? "spawn_daemon" : "spawn";
  when_known(outer.type, [this, &outer, span, can_change, word](Type type) {
    const bool is_capability = type->declaration && type->declaration->attributes.capability;
    const bool is_copy = types_.is_copy(type);
    const bool is_view = Types::holds_borrow(type) && !is_capability;
    if (analysis_.holds_handle(type) || (is_copy && !is_view && !can_change)) return;
    Diagnostic& diagnostic =
        error("illegal-capture", span, "a task uses `{}` without listing it", outer.name);
    diagnostic.label(outer.span, is_view   ? "this is a view"
                                 : is_copy ? "this can change"
                                           : "this is not a copy value");
    if (is_view)
      diagnostic.help(fmt::format("lend it: `spawn(borrow {}) {{ … }}`", outer.name));
    else if (is_copy)
      diagnostic.help(
          fmt::format("give the task its own copy, with `{}({}) {{ … }}`, or share an `Atomic` or a `Mutex`",
                      word, outer.name));
    else
      diagnostic.help(
          fmt::format("move it in, with `{0}({1}) {{ … }}`, or lend it, with `spawn(borrow {1}) {{ … }}`",
                      word, outer.name));
  });
}

} // namespace collet::sema
