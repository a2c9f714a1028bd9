#include "sema/infer/frames.hpp"
#include <algorithm>

namespace collet::sema {

Frame& Frames::frame() { return stack_.back(); }

bool Frames::is_root() const { return stack_.size() == 1; }

Frame& Frames::open_frame(BodyKind kind, Span span, Type node) {
  Frame& opened = stack_.emplace_back();
  opened.body = program_.arena.make<Body>();
  opened.body->kind = kind;
  opened.body->span = span;
  opened.node = node ? node : effects_.new_node(&function_);
  opened.outer_names = locals_.size();
  locals_.depth = stack_.size() - 1;
  return opened;
}

Body* Frames::close_frame() {
  Frame& closed = frame();
  Body* body = closed.body;
  body->effect_parameters = closed.open;
  closed.open.push_back(closed.node);
  body->effects =
      closed.declared ? closed.declared : types_.effects(0, types_.errors(closed.raised), closed.open);
  locals_.forget(closed.outer_names);
  stack_.pop_back();
  --locals_.depth;
  return body;
}

Enclosure& Frames::enter(EnclosureKind kind, Span span) {
  Enclosure& entered = frame().enclosures.emplace_back();
  entered.kind = kind;
  entered.span = span;
  entered.first_variable = program_.variable_count;
  return entered;
}

Enclosure Frames::leave() {
  Enclosure left = std::move(frame().enclosures.back());
  frame().enclosures.pop_back();
  return left;
}

Enclosure* Frames::innermost(std::initializer_list<EnclosureKind> kinds) {
  LazyDeque<Enclosure>& enclosures = frame().enclosures;
  for (auto each = enclosures.rbegin(); each != enclosures.rend(); ++each)
    if (std::ranges::find(kinds, each->kind) != kinds.end()) return &*each;
  return nullptr;
}

bool Frames::is_in_defer() { return innermost({EnclosureKind::defer}) != nullptr; }

Expression* Frames::use_local(const Local& local, Span span, std::size_t depth) {
  Variable* variable = local.variable;
  program_.occurrences.add(span, SymbolKind::variable, variable->span);
  Frame& user = stack_[depth];
  if (local.depth < depth) {
    const auto known = user.captured.find(variable);
    return use(known != user.captured.end() ? known->second
                                            : capture(depth, use_local(local, span, depth - 1), *variable),
               span);
  }
  if (variable->is_awaited) {
    use_effects({types_.effects(effect::suspend, types_.no_errors), span, nullptr, "waiting for this task"},
                &user);
    const auto outermost = std::ranges::find_if(user.enclosures, [&](const Enclosure& each) {
      return each.kind == EnclosureKind::defer && each.first_variable > variable->id;
    });
    if (outermost != user.enclosures.end()) outermost->defer->awaited.push_back(use(variable, span));
  }
  return use(variable, span);
}

Variable* Frames::add_capture(Body& body, Expression* source, Mode mode, syntax::Name name) {
  Type type = type_of(source);
  if (mode == Mode::borrow && type->is(TypeKind::view) && body.kind != BodyKind::listener) {
    source = conversions_.as_view(source, types_.view(type->arguments[0], false));
    mode = Mode::value;
  } else if (mode == Mode::borrow && type->is(TypeKind::view) && type->is_mutable) {
    mode = Mode::inout;
  }
  Variable* inner = new_variable(name, source->type);
  inner->mode = mode;
  body.captures.push_back({inner, source});

  return inner;
}

Variable* Frames::capture(std::size_t depth, Expression* source, Variable& outer) {
  Frame& user = stack_[depth];
  Body& body = *user.body;
  const bool is_task = body.kind == BodyKind::task || body.kind == BodyKind::daemon;
  Variable& nearest = *source->as<VariableUse>().variable;
  Variable* inner = add_capture(body, source, is_task ? Mode::value : Mode::borrow, {outer.name, outer.span});
  inner->source = &nearest;
  if (is_task) {
    // What is wrong with capturing a variable is said once, and not again where it is changed.
    inner->is_variable = nearest.is_variable || nearest.mode == Mode::inout;

  } else {
    inner->captured_by = &body;
    body.captures.back().copies_if_it_can = body.kind == BodyKind::closure;
  }
  return user.captured[&outer] = inner;
}

void Frames::use_effects(const EffectUse& use, Frame* user) {
  if (!user) user = &frame();
  if (use.effects->mask == 0 && use.effects->open().empty() && !(use.callee && traces_of(*use.callee) != 0))
    return;
  effects_.add_use(user->node, use);
  for (Type open : use.effects->open())
    if (open->is(TypeKind::parameter) && std::ranges::find(user->open, open) == user->open.end())
      user->open.push_back(open);
}

void Frames::use_effect(EffectMask mask, Span span, std::string_view what) {
  use_effects({types_.effects(mask, types_.no_errors), span, nullptr, what});
}

void Frames::forbid_suspending(Type effects, Span span, const std::string& subject) {
  Type node = effects_.new_node();
  effects_.add_use(node, {effects, span, nullptr, "this"});
  effects_.add_limit({node, types_.effects(effect::all & ~effect::suspend, types_.no_errors),
                      LimitKind::no_suspend, span, subject, false, &function_});
}

Type Frames::declared_errors() {
  const Frame& current = frame();
  if (current.body->infers_errors) return current.error_hint;
  if (current.declared) return current.declared->errors();
  if (!bodies_.decide_default_errors(function_, true))
    error("cannot-infer", function_.span, "`{}` calls itself before it is known to raise errors",
          function_.name)
        .help("name its errors: write `error Domain` after its result type");
  return function_.effects->errors();
}

bool Frames::may_fail() {
  if (frame().body->infers_errors || (stack_.size() == 1 && bodies_.awaits_default_errors(function_)))
    return true;
  return !has_only_effect_parameters(declared_errors());
}

void Frames::raise(Type errors, Span span, bool can_be_caught) {
  errors = unifier_.known(errors);
  if (errors->is_empty_set() || errors->has_invalid) return;
  const bool is_passed_on = has_only_effect_parameters(errors);
  LazyDeque<Enclosure>& enclosures = frame().enclosures;
  for (auto each = enclosures.rbegin(); each != enclosures.rend(); ++each) {
    if (each->catches && can_be_caught) return each->caught.push_back(errors);
    if (each->kind != EnclosureKind::defer) continue;
    if (!is_passed_on) return;
    can_be_caught = false;
  }
  if (frame().body->infers_errors) return frame().raised.push_back(errors);
  // An effect parameter's errors do not make a function under `use error` fallible.
  if (!is_passed_on) unifier_.fits(errors, declared_errors(), span);
}

Expression* Frames::unwrap(Expression* operand, std::vector<NamedValue> context, Span span, Type& errors) {
  errors = types_.no_errors;
  Type type = is_literal_type(type_of(operand)) ? type_of(operand) : settled_type(operand);
  if (type->has_invalid) return invalid(span, {operand});
  if (!type->is(prelude_.result)) {
    auto* call = operand->get<Call>();
    if (!call || type->is(prelude_.maybe)) {
      error("type-mismatch", operand->span, "`check` needs a `Result`, but this is `{}`", *type)
          .help(type->is(prelude_.maybe) ? "for a `Maybe`, write `const Some { value } = … else { … }`"
                                         : "remove `check`");
      return invalid(span, {operand});
    }
    call->idle_check = span;
    return operand;
  }
  auto* result = make<Check>(span, type->arguments[0]);
  result->operand = operand;
  result->frames = std::move(context);
  if (cannot_meet(type->arguments[1], bound::error)) return invalid(span, {result});
  errors = bodies_.declared.propagations.of(type->arguments[1]).raised;
  if (type->arguments[1]->has_unknown)
    open_checks_.emplace_back(result, frame().node);
  else
    settle_check(*result, frame().node);
  return result;
}

Expression* Frames::propagate(Expression* operand, std::vector<NamedValue> context, Span span) {
  Type errors = nullptr;
  Expression* value = unwrap(operand, std::move(context), span, errors);
  auto* result = value->get<Check>();
  if (!result || value == operand) return value;
  raise(errors, span);
  const auto stops_it = [](const Enclosure& each) {
    return each.catches || each.kind == EnclosureKind::defer;
  };
  if (!frame().body->infers_errors && std::ranges::none_of(frame().enclosures, stops_it)) {
    Type declared = frame().declared ? frame().declared : function_.effects;
    result->declares_cancelled = has_member(declared->errors(), types_.named(prelude_.cancelled));
  }
  return value;
}

/// What a `check` does with its errors, once they are known. `node` collects the effects around it.
void Frames::settle_check(Check& check, Type node) {
  const Propagation propagation = bodies_.declared.propagations.of(type_of(check.operand)->arguments[1]);
  check.needs_conversion = propagation.needs_conversion;
  if (propagation.may_be_cancelled)
    effects_.add_use(node, {types_.effects(effect::suspend, types_.no_errors), check.span, nullptr,
                            "`check` on a possible `Cancelled`"});
}

void Frames::settle_open_checks() {
  for (const auto& [check, node] : open_checks_) settle_check(*check, node);
}

} // namespace collet::sema
