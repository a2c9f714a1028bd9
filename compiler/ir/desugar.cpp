#include "ir/desugar.hpp"

#include "ir/format_text.hpp"
#include "sema/tree_builder.hpp"
#include "sema/walk.hpp"

#include <algorithm>

namespace collet::ir {
namespace desugaring {
namespace {

// The IR has forms of the same names, which this namespace keeps out of sight.
using sema::Argument, sema::BinaryOperator, sema::Binding, sema::Block, sema::Body, sema::Call, sema::Check,
    sema::Expression, sema::Kind, sema::LibraryItem, sema::Match, sema::Mode, sema::Operation, sema::Operator,
    sema::Pattern, sema::PatternKind, sema::Type, sema::TypeKind, sema::Variable;

class Desugarer : sema::TreeBuilder {
public:
  using TreeBuilder::TreeBuilder;

  void run() {
    Expression*& value = function_.body->value;
    if (!function_.value) return rewrite(value);
    const sema::Wide number = *function_.value;
    sema::Literal* literal =
        integer_literal(static_cast<std::uint64_t>(number < 0 ? -number : number), value->type, value->span);
    literal->negative = number < 0;
    value = literal;
  }

private:
  void rewrite(Expression*& node) {
    if (node->kind == Kind::literal || node->kind == Kind::variable) return;
    sema::for_each_child(*node, [this](Expression*& child) { rewrite(child); });
    switch (node->kind) {
    case Kind::operation: node = rewritten(node->as<Operation>()); return;
    case Kind::match: node = rewritten(node->as<Match>()); return;
    case Kind::ensure: node = rewritten(node->as<sema::Ensure>()); return;
    case Kind::map_error: node = rewritten(node->as<sema::MapError>()); return;
    case Kind::for_next: node = rewritten(node->as<sema::ForNext>()); return;
    case Kind::for_loop: {
      auto& loop = node->as<sema::ForLoop>();
      loop.body = with_parts(std::exchange(loop.parts, nullptr), loop.body);
      return;
    }
    case Kind::timeout: return add_handler(node->as<sema::Timeout>());
    case Kind::set_context: return read_before_setting(node->as<sema::SetContext>());
    case Kind::spawn: return hand_over_call(node->as<sema::Spawn>());
    default: return;
    }
  }

  Binding* bind(Variable* variable, Expression* value) {
    auto* result = make<Binding>(value->span, types_.unit);
    result->value = value;
    result->consumes = true;
    result->pattern = binding_pattern(variable, value->span);
    return result;
  }

  Binding* bind_temporary(Expression* value) {
    Variable* variable = new_variable({"", value->span}, value->type);
    variable->is_variable = true;
    return bind(variable, value);
  }

  Expression* use_of(const Binding* temporary) { return use(temporary->pattern->variable, temporary->span); }

  Pattern* binding_pattern(Variable* variable, Span span) {
    Pattern* result = new_pattern(PatternKind::binding, span, variable->type);
    result->variable = variable;
    return result;
  }

  Pattern* variant_pattern(Type type, std::uint32_t variant, Variable* field, Span span) {
    Pattern* result = new_pattern(PatternKind::variant, span, type);
    result->variant = variant;
    if (field) result->parts = {binding_pattern(field, field->span)};
    return result;
  }

  Expression* loop_of(Match* step) {
    auto* result = make<sema::Loop>(step->span, types_.unit);
    result->body = step;
    return result;
  }

  Expression* with_parts(Expression* parts, Expression* body) {
    return parts ? sequence({parts, body}, nullptr, body->span) : body;
  }

  Expression* rewritten(Operation& made) {
    if (made.op == Operator::function_value) return needs_closure(made) ? closure_around(made) : &made;
    if (made.op == Operator::format)
      if (const auto text = without_overruled_zeros(made.text)) made.text = program_.arena.save(*text);
    // An array's length is in its type already, so nothing is left to compute.
    if (made.op == Operator::repeat && made.type->is(TypeKind::array))
      made.operands[1] = integer_literal(made.type->number, made.operands[1]->type, made.operands[1]->span);
    if (made.op != Operator::slice) return &made;
    if (std::exchange(made.is_inclusive, false)) {
      Expression*& to = made.operands[2];
      to = operation(Operator::binary, to->span, to->type, {to, integer_literal(1, to->type, to->span)});
    }
    return made.type->is(prelude_.string) ? string_slice(made) : &made;
  }

  /// `text.slice(from, to)`
  Expression* string_slice(const Operation& slice) {
    const Span span = slice.span;
    const auto position = [&](Expression* given) -> Argument {
      Type usize = types_.scalar(sema::Scalar::usize);
      return {given->type == usize ? given : operation(Operator::convert, given->span, usize, {given})};
    };
    const auto call = [&](Expression* text, Expression* to) {
      return library_call(LibraryItem::string_slice, {},
                          {{text, Mode::borrow}, position(slice.operands[1]), position(to)}, span);
    };
    if (slice.operands.size() == 3) return call(slice.operands[0], slice.operands[2]);
    Binding* text = bind_temporary(slice.operands[0]);
    Expression* length = library_call(LibraryItem::string_len, {}, {{use_of(text), Mode::borrow}}, span);
    return sequence({text}, call(use_of(text), length), span);
  }

  /// The library's functions have conventions of their own, and another may be given lists for its views.
  bool needs_closure(const Operation& value) {
    const auto is_taken_as_it_is = [&](Type given, const sema::Parameter& parameter) {
      return given == types_.substitute(parameter.type, value.type_arguments);
    };
    return value.function->module->is_standard ||
           !std::ranges::equal(value.type->parameters(), value.function->parameters, is_taken_as_it_is);
  }

  /// `function(a, b) { check f(a, b) }`
  Expression* closure_around(const Operation& value) {
    const Span span = value.span;
    auto* result = make<sema::Closure>(span, value.type);
    Body& body = *(result->body = program_.arena.make<Body>());
    body.kind = sema::BodyKind::closure;
    body.span = span;
    auto* call = make<Call>(span, value.type->result());
    call->function = value.function;
    call->type_arguments = value.type_arguments;
    call->success = body.result = value.type->result();
    call->effects = body.effects = value.type->effects();
    for (const sema::Parameter& each : value.function->parameters) {
      const std::size_t position = body.parameters.size();
      Variable* parameter =
          body.parameters.emplace_back(new_variable({each.name, span}, value.type->arguments[position]));
      parameter->mode = value.type->modes[position];
      parameter->is_parameter = true;
      Expression* given = use(parameter, span);
      Type own = types_.substitute(each.type, value.type_arguments);
      call->arguments.push_back(
          {own == given->type ? given : operation(Operator::view, span, own, {given}), each.mode});
    }
    body.value = call;
    if (body.effects->fails()) {
      call->type = result_type(body.result, body.effects->errors());
      auto* checked = make<Check>(span, body.result);
      checked->operand = call;
      body.value = checked;
    }
    return result;
  }

  /// `while match` is `loop { match … { …; _ -> break } }`.
  Expression* rewritten(Match& match) {
    if (!std::exchange(match.repeats, false)) return &match;
    Expression*& last = match.arms.back().body;
    last = make<sema::Jump>(last->span, types_.never);
    return loop_of(&match);
  }

  /// `if !condition { return err … }`
  Expression* rewritten(const sema::Ensure& ensure) {
    auto* result = make<sema::Conditional>(ensure.span, types_.unit);
    result->condition =
        operation(Operator::logical_not, ensure.condition->span, types_.boolean, {ensure.condition});
    result->then = ensure.exit;
    return result;
  }

  /// `match move operand { ok value -> ok value; err name -> err mapping }`
  Expression* rewritten(const sema::MapError& mapped) {
    auto* result = make<Match>(mapped.span, mapped.type);
    result->subject = mapped.operand;
    result->consumes = true;
    const auto add_arm = [&](std::uint32_t variant, Variable* field, Expression* value) {
      Operation* rebuilt = operation(Operator::aggregate, value->span, mapped.type, {value});
      rebuilt->variant = variant;
      result->arms.push_back(
          {variant_pattern(mapped.operand->type, variant, field, mapped.span), nullptr, rebuilt});
    };
    Variable* success = new_variable({"", mapped.span}, mapped.type->arguments[0]);
    add_arm(sema::ok_variant, success, use(success, mapped.span));
    add_arm(sema::err_variant, mapped.error, with_frames_of(mapped.error, mapped.mapping));
    return result;
  }

  /// The frames are read first, since the mapping may consume the old error.
  Expression* with_frames_of(Variable* old, Expression* mapping) {
    const auto may_have_frames = [](Type type) {
      return (type->is(TypeKind::errors) && !type->is_empty_set()) || type->is(TypeKind::parameter);
    };
    if (!may_have_frames(old->type) || !may_have_frames(mapping->type)) return mapping;
    const Span span = mapping->span;
    Binding* trail = bind_temporary(
        library_call(LibraryItem::error_trail, {old->type}, {{use(old, span), Mode::borrow}}, span));
    return sequence(
        {trail},
        library_call(LibraryItem::with_error_trail, {mapping->type}, {{mapping}, {use_of(trail)}}, span),
        span);
  }

  /// `loop { match subject.next() { Some { value } -> body; None -> break } }`
  Expression* rewritten(const sema::ForNext& loop) {
    std::vector<Expression*> statements;
    if (loop.source)
      statements.push_back(bind(loop.source, loop.subject));
    else
      compute_once(loop.next->as<Call>().arguments[0].value, statements);
    auto* step = make<Match>(loop.span, types_.unit);
    step->subject = loop.next;
    step->consumes = true;
    Type type = loop.next->type;
    const Span span = loop.next->span;
    step->arms = {{variant_pattern(type, sema::some_variant, loop.element, loop.element->span), nullptr,
                   with_parts(loop.parts, loop.body)},
                  {variant_pattern(type, sema::none_variant, nullptr, span), nullptr,
                   make<sema::Jump>(span, types_.never)}};
    statements.push_back(loop_of(step));
    return statements.size() == 1 ? statements[0] : sequence(std::move(statements), nullptr, loop.span);
  }

  /// Binds all that it takes to find a place, such as its indexes, so that naming it again computes nothing.
  void compute_once(Expression*& place, std::vector<Expression*>& statements) {
    if (!sema::is_place(*place, types_)) return keep(place, statements);
    if (auto* field = place->get<sema::FieldUse>()) return compute_once(field->base, statements);
    if (auto* widened = place->get<Operation>()) return compute_once(widened->operands[0], statements);
    auto* element = place->get<sema::Element>();
    if (!element) return;
    compute_once(element->base, statements);
    Expression*& key = element->key;
    if (key->kind == Kind::literal) return;
    if (types_.is_copy(key->type)) return keep(key, statements);
    // A key that cannot be copied stays where it is, lent for as long as the loop runs.
    if (!sema::is_place(*key, types_)) return keep(key, statements);
    keep(key, statements);
    auto& lent = statements.back()->as<Binding>();
    lent.consumes = lent.pattern->variable->is_variable = false;
    lent.pattern->variable->mode = Mode::borrow;
  }

  void keep(Expression*& value, std::vector<Expression*>& statements) {
    Binding* temporary = bind_temporary(value);
    statements.push_back(temporary);
    value = use_of(temporary);
  }

  /// `on timeout { raise TimedOut }`
  void add_handler(sema::Timeout& scope) {
    if (scope.handler) return;
    auto* failure = make<sema::Fail>(scope.head, types_.never);
    failure->error =
        operation(Operator::aggregate, scope.head, types_.errors({types_.named(prelude_.timed_out)}), {});
    failure->is_return = false;
    scope.handler = failure;
  }

  /// `context.name = context.name op value`
  void read_before_setting(sema::SetContext& assignment) {
    const std::optional<BinaryOperator> op = std::exchange(assignment.op, std::nullopt);
    if (!op) return;
    sema::NamedValue& binding = assignment.binding;
    Operation* current = operation(Operator::context, assignment.target_span, binding.variable->result, {});
    current->function = binding.variable;
    Operation* combined =
        operation(Operator::binary, assignment.span, current->type, {current, binding.value});
    combined->binary = *op;
    binding.value = combined;
  }

  /// The arguments of a task's call, and the frames of its `check`, become captures.
  void hand_over_call(sema::Spawn& task) {
    Call* call = std::exchange(task.call, nullptr);
    if (!call) return;
    Body& body = *task.body;
    if (const Call* map = std::exchange(task.map, nullptr)) {
      task.elements = map->arguments[0].value;
      Expression* function = map->arguments[1].value;
      Variable* element =
          body.parameters.emplace_back(new_variable({"element", task.span}, function->type->arguments[0]));
      element->mode = Mode::borrow;
      // Every task calls the one function value, so it is lent to them rather than handed to each.
      call->arguments = {
          {use(capture(body, function, Mode::borrow, {"convert", task.span}), task.span), Mode::borrow},
          {use(element, task.span), function->type->modes[0]}};
    } else {
      for (Argument& argument : call->arguments)
        argument.value = hand_over(body, argument.value, argument.mode);
    }
    for (Expression* part = body.value; part != call;) {
      if (auto* checked = part->get<Check>())
        for (sema::NamedValue& frame : checked->frames)
          frame.value = hand_over(body, frame.value, Mode::value);
      Expression* inner = nullptr;
      sema::for_each_child(*part, [&](Expression*& child) { inner = inner ? inner : child; });
      part = inner;
    }
  }

  /// Moves an argument's evaluation out of the task: the task gets it as a capture, and uses that.
  Expression* hand_over(Body& task, Expression* argument, Mode mode) {
    // A view of a temporary is made inside the task, which owns the temporary.
    auto* view = argument->get<Operation>();
    if (view && (view->op == Operator::view || view->op == Operator::slice) &&
        !sema::is_place(*view->operands[0], types_) && !view->operands[0]->type->is(TypeKind::view)) {
      for (Expression*& operand : view->operands) operand = hand_over(task, operand, Mode::value);
      return view;
    }
    const bool is_lent = mode != Mode::value && sema::is_place(*argument, types_) &&
                         !(mode == Mode::borrow && argument->type->is(TypeKind::function));
    const auto* variable = argument->get<sema::VariableUse>();
    Variable* inner = capture(task, argument, is_lent ? mode : Mode::value,
                              {variable ? variable->variable->name : "", argument->span});
    inner->is_variable = true;
    return use(inner, argument->span);
  }

  Variable* capture(Body& task, Expression* source, Mode mode, syntax::Name name) {
    // A borrowed view is a shared one, which is a value.
    if (mode == Mode::borrow && source->type->is(TypeKind::view)) {
      if (source->type->is_mutable)
        source =
            operation(Operator::view, source->span, types_.view(source->type->arguments[0], false), {source});
      mode = Mode::value;
    }
    Variable* inner = new_variable(name, source->type);
    inner->mode = mode;
    task.captures.push_back({inner, source});
    return inner;
  }
};

} // namespace
} // namespace desugaring

void desugar(sema::Program& program, sema::Function& function) {
  desugaring::Desugarer(program, function).run();
}

} // namespace collet::ir
