// The walk that brings each rule to the nodes that it concerns.

#include "sema/rules/rules.hpp"
#include "sema/rules/bounds.hpp"
#include "sema/rules/captures.hpp"
#include "sema/rules/coverage.hpp"
#include "sema/rules/effects.hpp"
#include "sema/rules/errors.hpp"
#include "sema/rules/mutability.hpp"
#include "sema/rules/placement.hpp"
#include "sema/rules/warnings.hpp"
#include "sema/walk.hpp"
#include <algorithm>
#include <unordered_set>

namespace collet::sema {
namespace {

/// Whether an operation only looks at its operands where they are.
bool only_reads(const Operation& operation) {
  return operation.op == Operator::view || operation.op == Operator::slice ||
         operation.op == Operator::format || operation.op == Operator::show ||
         operation.op == Operator::clone;
}

/// Visits the parts of a node before the node, so that the first fault in a type is the one reported.
class Walk {
public:
  Walk(Review& review, FormatDemands& formats) : review_(review), formats_(formats) {}

  void run() {
    const Body& body = *review_.function.body;
    take(body.value, {nullptr, &body});
    // A type that is wrong where it is written or made explains a wrong instance, so these come last.
    for (const Instance& each : instances_) {
      check_instance(review_, *each.function, each.arguments, each.span);
      note_type_arguments(review_, *each.function, each.arguments, each.span, formats_);
    }
    check_unread_results(review_, results_);
  }

private:
  struct Instance {
    const Function* function;
    std::span<const Type> arguments;
    Span span;
  };

  /// An expression whose value is taken, if there is one.
  void take(Expression* expression, const Around& around) {
    if (!expression) return;
    read(*expression, around);
    if (expression->kind == Kind::variable || expression->kind == Kind::field)
      check_taken_place(review_, *expression, around);
  }

  void use(Expression& expression, bool is_taken, const Around& around) {
    if (is_taken)
      take(&expression, around);
    else
      read(expression, around);
  }

  void take_children(Expression& expression, const Around& around) {
    for_each_child(expression, [&](Expression*& child) { take(child, around); });
  }

  /// An expression that, if it is a place, is only looked at.
  void read(Expression& expression, const Around& around) {
    switch (expression.kind) {
    case Kind::literal: return check_literal(review_, expression.as<Literal>());
    case Kind::variable:
      if (expression.as<VariableUse>().variable->is_awaited)
        results_.unread.erase(expression.as<VariableUse>().variable);
      return;
    case Kind::invalid: return for_each_child(expression, [&](Expression*& child) { read(*child, around); });
    case Kind::field:
      check_place_length(review_, expression);
      return read(*expression.as<FieldUse>().base, around);
    case Kind::element:
      check_place_length(review_, expression);
      for_each_child(expression, [&](Expression*& child) { read(*child, around); });
      return check_unsafe_element(review_, expression.as<Element>(), around);
    case Kind::operation: return operation(expression.as<Operation>(), around);
    case Kind::call: return call(expression.as<Call>(), around);
    case Kind::closure: return closure(*expression.as<Closure>().body, around);
    case Kind::match: return match(expression.as<Match>(), around);
    case Kind::binding: return binding(expression.as<Binding>(), around);
    case Kind::assignment: return assignment(expression.as<Assignment>(), around);
    case Kind::for_loop: return for_loop(expression.as<ForLoop>(), around);
    case Kind::for_next: return for_next(expression.as<ForNext>(), around);
    case Kind::parallel: return parallel(expression.as<Parallel>(), around);
    case Kind::timeout: return timeout(expression.as<Timeout>(), around);
    case Kind::spawn: return spawn(expression.as<Spawn>(), around);
    case Kind::daemon: return daemon(expression.as<Daemon>(), around);
    case Kind::with_context: return with_context(expression.as<WithContext>(), around);
    case Kind::discard:
      read(*expression.as<Discard>().value, around);
      return check_dropped_value(review_, expression.as<Discard>());
    case Kind::loop:
    case Kind::defer:
    case Kind::guarded: return take_children(expression, around.inside(expression));
    default: break;
    }
    take_children(expression, around);
    switch (expression.kind) {
    case Kind::jump: return check_jump(review_, expression.as<Jump>(), around);
    case Kind::return_from: return check_return(review_, expression.as<Return>(), around);
    case Kind::fail: return check_failure(review_, expression.as<Fail>(), around);
    case Kind::check: return check_propagation(review_, expression.as<Check>(), around);
    case Kind::select: return check_sent_values(review_, expression.as<Select>());
    case Kind::set_context: return set_context(expression.as<SetContext>(), around);
    default: return;
    }
  }

  void operation(Operation& operation, const Around& around) {
    for (Expression* operand : operation.operands) use(*operand, !only_reads(operation), around);
    check_operation(review_, operation);
    if (operation.op == Operator::view || operation.op == Operator::slice)
      check_new_view(review_, operation, around);
    if (operation.op == Operator::format) check_format(review_, operation, formats_);
    if (operation.op != Operator::function_value) return;
    check_unsafe_function(review_, *operation.function, operation.span, around);
    if (!operation.type_arguments.empty())
      instances_.push_back({operation.function, operation.type_arguments, operation.span});
  }

  void call(Call& call, const Around& around) {
    for (const Argument& argument : call.arguments)
      use(*argument.value, argument.mode == Mode::value, around);
    check_lent_arguments(review_, call, around);
    check_unsafe_call(review_, call, around);
    check_call_errors(review_, call, around);
    check_shared_task(review_, call, results_);
    if (!call.type_arguments.empty() && !is_pointer_conversion(call))
      instances_.push_back({call.function, call.type_arguments, call.span});
  }

  [[nodiscard]] bool is_pointer_conversion(const Call& call) const {
    return takes_address(call, review_.prelude) ||
           call.function == &review_.prelude[LibraryItem::null_pointer] ||
           call.function == &review_.prelude[LibraryItem::converted_pointer];
  }

  void body(Body& nested, const Around& around) {
    for (const Capture& capture : nested.captures)
      use(*capture.source, capture.inner->mode != Mode::borrow, around);
    check_captures(review_, nested);
    take(nested.value, around.inside(nested));
  }

  void closure(Body& nested, const Around& around) {
    for (const Variable* parameter : nested.parameters)
      if (parameter->annotation.known())
        check_type(review_, parameter->type, parameter->annotation, Position::parameter);
    body(nested, around);
    check_type(review_, nested.result, nested.head, Position::result);
  }

  void pattern(const Pattern& tested, const Around& around) {
    take(tested.value, around);
    take(tested.end, around);
    for (const Pattern* part : tested.parts) pattern(*part, around);
    if (tested.kind != PatternKind::binding) return;
    check_new_name(review_, *tested.variable);
    if (!tested.parts.empty()) check_whole_and_parts(review_, tested);
  }

  void match(Match& match, const Around& outside) {
    const Around around = outside.inside(match);
    if (match.is_itemwise)
      for (Expression* item : match.subject->as<Operation>().operands) read(*item, around);
    else
      read(*match.subject, around);
    for (const Arm& arm : match.arms) {
      pattern(*arm.pattern, around);
      take(arm.guard, {&around, around.body, &match, arm.pattern});
      take(arm.body, around);
    }
    check_coverage(review_, match);
  }

  void binding(Binding& binding, const Around& around) {
    if (binding.annotation.known())
      check_type(review_, binding.value->type, binding.annotation, Position::local);
    use(*binding.value, binding.consumes, around);
    take(binding.otherwise, around);
    pattern(*binding.pattern, around);
    check_coverage(review_, binding);
    note_task_name(review_, binding, results_);
  }

  void assignment(Assignment& assignment, const Around& around) {
    read(*assignment.target, around);
    take(assignment.value, around);
    check_assigned_place(review_, assignment, around);
    Type type = assignment.target->type;
    if (assignment.op)
      check_operator(review_, *assignment.op, type, assignment.value->type, type, assignment.operator_span);
  }

  void set_context(const SetContext& assignment, const Around& around) {
    check_assigned_context(review_, assignment, around);
    Type type = assignment.binding.variable->result;
    if (assignment.op)
      check_operator(review_, *assignment.op, type, assignment.binding.value->type, type,
                     assignment.operator_span);
  }

  void for_loop(ForLoop& loop, const Around& around) {
    read(*loop.subject, around);
    take(loop.high, around);
    check_counted_range(review_, loop);
    take(loop.parts, around);
    take(loop.body, around.inside(loop));
  }

  void for_next(ForNext& loop, const Around& around) {
    for (Expression* part : {loop.subject, loop.next, loop.parts}) take(part, around);
    take(loop.body, around.inside(loop));
  }

  void with_context(WithContext& block, const Around& around) {
    for (const NamedValue& each : block.bindings) take(each.value, around);
    check_context_values(review_, block);
    take(block.body, around.inside(block));
  }

  void parallel(Parallel& scope, const Around& around) {
    take(scope.limit, around);
    const Around inside = around.inside(scope);
    take(scope.body, inside);
    for (Body* listener : scope.listeners) {
      body(*listener, inside);
      if (scope.takes_failures())
        check_raised(review_, listener->effects->errors(), listener->head, "this handler", inside);
    }
    check_scope_statements(review_, scope, with_tasks_.contains(&scope));
    take(scope.handler, around);
    check_type(review_, scope.type, (scope.body->value ? scope.body->value : scope.body)->span,
               Position::scope_value);
  }

  void timeout(Timeout& scope, const Around& around) {
    take(scope.duration, around);
    take(scope.clock, around);
    take(scope.body, around.inside(scope));
    take(scope.handler, around);
    if (!scope.handler)
      check_raised(review_, review_.types.errors({review_.types.named(review_.prelude.timed_out)}),
                   scope.head, "a `scope timeout` without `on timeout`", around);
    if (!review_.validator.holds_handle(scope.type))
      check_type(review_, scope.type, scope.head, Position::scope_value);
  }

  /// What the body of a task that is a call does with that call. The call's parts belong to the code outside.
  void call_in_task(Expression& part, const Spawn& task, const Around& inside) {
    if (&part == task.call) return call(*task.call, *inside.outer);
    if (auto* check = part.get<Check>()) {
      call_in_task(*check->operand, task, inside);
      for (const NamedValue& frame : check->frames) take(frame.value, *inside.outer);
      return check_propagation(review_, *check, inside);
    }
    for_each_child(part, [&](Expression*& child) { call_in_task(*child, task, inside); });
    if (const auto* discard = part.get<Discard>()) check_dropped_value(review_, *discard);
    if (const auto* conversion = part.get<Operation>()) check_operation(review_, *conversion);
  }

  void spawn(Spawn& task, const Around& around) {
    const Parallel* scope = check_scope_of(review_, task, around);
    if (const Variable* name = task.variable; name && name->annotation.known())
      check_type(review_, name->type, name->annotation, Position::local);
    for (const GivenOption& each : task.options) take(each.value, around);
    check_task_options(review_, task);
    take(task.map, around);
    if (task.call)
      call_in_task(*task.body->value, task, around.inside(*task.body));
    else
      body(*task.body, around);
    check_task_values(review_, task);
    if (!scope) return;
    with_tasks_.insert(scope);
    check_task_errors(review_, task, around);
    check_type(review_, task.body->result, task.span, Position::task_result);
    note_task(review_, task, results_);
  }

  void daemon(Daemon& daemon, const Around& around) {
    for (Expression* each : daemon.policy_arguments) take(each, around);
    take(daemon.name, around);
    body(*daemon.body, around);
    check_daemon_values(review_, daemon);
  }

  Review& review_;
  FormatDemands& formats_;
  TaskResults results_;
  llvm::SmallVector<Instance, 16> instances_;
  llvm::DenseSet<const Parallel*> with_tasks_;
};

/// A constant that needs its own value, even through functions, would never be computed.
void reject_constant_cycles(const Reporter& reporter, const Program& program, const Graph& references) {
  const auto names_anything = [&](const Function& function) {
    return function.kind == FunctionKind::constant && !references[function.id].empty();
  };
  if (std::ranges::none_of(program.functions, names_anything)) return;
  const std::vector<std::size_t> components = strongly_connected_components(references);
  std::unordered_set<std::size_t> reported;
  for (const Function& constant : program.functions) {
    if (constant.kind != FunctionKind::constant) continue;
    const std::size_t number = constant.id;
    for (const std::size_t next : references[number]) {
      if (components[next] != components[number] || !reported.insert(components[number]).second) continue;
      reporter
          .error("constant-cycle", constant.span, "the constant `{}` depends on its own value",
                 constant.full_name())
          .label(program.functions[next].span, "through this")
          .help("compute it without naming it, or make it a function");
    }
  }
}

} // namespace

void Rules::check_function(Function& function) {
  const std::size_t errors_before = declared_.diagnostics.error_count();
  Review review(declared_, function);
  Walk(review, formats_).run();
  function.has_errors |= declared_.diagnostics.error_count() != errors_before;
}

void Rules::check_program(const Graph& references) {
  reject_constant_cycles(declared_, declared_.program, references);
  check_format_demands(declared_, formats_);
  check_effects(declared_, declared_.effects, declared_.types);
}

} // namespace collet::sema
