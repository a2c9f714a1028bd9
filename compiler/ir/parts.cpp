#include "ir/parts.hpp"

#include <algorithm>

namespace collet::ir {
namespace {

template <class OnOperand, class OnBlock> struct Visitor {
  OnOperand on_operand;
  OnBlock on_block;

  void add(const Operand& operand) { on_operand(operand); }
  void add(const Block& block) { on_block(block); }
  void add(const Value& value) { add(value.operands); }
  void add(const Test& test) { add_all(test.operands, test.parts); }
  void add(const Frame& frame) { add(frame.text); }
  void add(const LatePart& part) { add(part.source); }
  void add(const Listener& listener) { add(listener.captures); }
  void add(const SelectArm& arm) { add_all(arm.operation, arm.body); }
  void add(const ContextBinding& binding) { add(binding.value); }
  void add(const SpawnOptions& options) {
    add_all(options.name, options.group, options.background, options.job, options.priority, options.events,
            options.after);
  }
  template <class T> void add(const std::optional<T>& part) {
    if (part) add(*part);
  }
  template <class T> void add(const std::vector<T>& parts) {
    for (const T& part : parts) add(part);
  }
  template <class... T> void add_all(const T&... parts) { (add(parts), ...); }
  template <class Node, class... T> void members(const Statement& statement, T Node::*... parts) {
    add_all(statement.as<Node>().*parts...);
  }
};

template <class OnOperand, class OnBlock>
void visit_parts(const Statement& statement, OnOperand on_operand, OnBlock on_block) {
  Visitor<OnOperand, OnBlock> all{on_operand, on_block};
  switch (statement.kind) {
  case Kind::define:
  case Kind::assign:
  case Kind::evaluate: all.add(*value_of(statement)); break;
  case Kind::rebind: all.members(statement, &Rebind::target); break;
  case Kind::lend: all.members(statement, &Lend::target); break;
  case Kind::nested: all.members(statement, &Nested::body); break;
  case Kind::branch: all.members(statement, &Branch::test, &Branch::then, &Branch::otherwise); break;
  case Kind::loop: all.members(statement, &Loop::body); break;
  case Kind::for_range: all.members(statement, &ForRange::low, &ForRange::high, &ForRange::body); break;
  case Kind::for_each: all.members(statement, &ForEach::subject, &ForEach::body); break;
  case Kind::return_from: all.members(statement, &Return::value, &Return::late_parts); break;
  case Kind::fail: all.members(statement, &Fail::error, &Fail::frames); break;
  case Kind::defer: all.members(statement, &Defer::body); break;
  case Kind::deferred_error: all.members(statement, &DeferredError::error); break;
  case Kind::parallel:
    all.members(statement, &Parallel::limit, &Parallel::listeners, &Parallel::body, &Parallel::handler);
    break;
  case Kind::spawn: all.members(statement, &Spawn::arguments, &Spawn::options); break;
  case Kind::timeout: all.members(statement, &Timeout::duration, &Timeout::body, &Timeout::handler); break;
  case Kind::daemon:
    all.members(statement, &Daemon::arguments, &Daemon::policy_arguments, &Daemon::name);
    break;
  case Kind::select: all.members(statement, &Select::arms, &Select::otherwise); break;
  case Kind::guarded: all.members(statement, &Guarded::body); break;
  case Kind::with_context: all.members(statement, &WithContext::bindings, &WithContext::body); break;
  case Kind::set_context: all.members(statement, &SetContext::binding); break;
  case Kind::emit: all.members(statement, &Emit::event); break;
  case Kind::declare:
  case Kind::expire:
  case Kind::dissolve:
  case Kind::jump:
  case Kind::unreachable:
  case Kind::disarm:
  case Kind::await: break;
  }
}

void for_each_key(const Place& place, llvm::function_ref<void(const Operand&)> visit) {
  for (const Step& step : place.steps)
    if (step.key) visit(*step.key);
}

} // namespace

Parts parts_of(const Statement& statement) {
  Parts parts;
  visit_parts(
      statement, [&](const Operand& operand) { parts.operands.push_back(&operand); },
      [&](const Block& block) { parts.blocks.push_back(&block); });
  return parts;
}

void for_each_block(const Statement& statement, llvm::function_ref<void(const Block&)> visit) {
  visit_parts(statement, [](const Operand&) {}, visit);
}

void for_each_statement(const Block& block, llvm::function_ref<void(Statement&)> visit) {
  for (Statement* statement : block.statements) {
    visit(*statement);
    for_each_block(*statement, [&](const Block& inner) { for_each_statement(inner, visit); });
  }
}

void for_each_operand(const Statement& statement, llvm::function_ref<void(const Operand&)> visit) {
  const auto with_keys = [&](const Operand& operand) {
    for_each_key(operand.place, visit);
    visit(operand);
  };
  visit_parts(statement, with_keys, [](const Block&) {});
  if (const auto* assign = statement.get<Assign>()) for_each_key(assign->place, visit);
}

const Value* value_of(const Statement& statement) {
  if (const auto* define = statement.get<Define>()) return &define->value;
  if (const auto* assign = statement.get<Assign>()) return &assign->value;
  if (const auto* evaluate = statement.get<Evaluate>()) return &evaluate->value;
  return nullptr;
}

LocalId introduced_by(const Statement& statement) {
  if (const auto* define = statement.get<Define>()) return define->local;
  if (const auto* declare = statement.get<Declare>()) return declare->local;
  return no_local;
}

LocalId ended_by(const Statement& statement) {
  if (const auto* expire = statement.get<Expire>()) return expire->local;
  if (const auto* dissolve = statement.get<Dissolve>()) return dissolve->local;
  return no_local;
}

bool waits(const Statement& statement) {
  switch (statement.kind) {
  case Kind::parallel:
  case Kind::await:
  case Kind::select:
  case Kind::emit: return true;
  case Kind::spawn: return statement.as<Spawn>().scope->limit.has_value();
  default: return false;
  }
}

bool refers_to_part(const Value& value) {
  return value.operation == Operation::call && value.callee.function->source->attributes.clones_part;
}

bool can_unwind(const Value& value) {
  if (!is_call(value) || (!value.effects->suspends() && value.effects->open().empty())) return false;
  return value.operation == Operation::call_value || !value.callee.function->source->attributes.no_unwind;
}

bool passes_through(const Function& function, const Place& place, sema::TypeKind kind) {
  Type type = function.locals[place.local].type;
  return std::ranges::any_of(place.steps,
                             [&](const Step& step) { return std::exchange(type, step.type)->is(kind); });
}

std::size_t checked_steps(const Place& place) {
  return static_cast<std::size_t>(std::ranges::count(place.steps, StepKind::element, &Step::kind));
}

bool is_fixed(const Function& function, const Operand& operand, sema::Types& types) {
  if (operand.use == Use::constant) return true;
  const Local& root = function.locals[operand.place.local];
  return root.storage == Storage::value && checked_steps(operand.place) == 0 &&
         (root.name.empty() || (!root.is_variable && types.is_copy(root.type)));
}

bool changes_a_variable(const Function& function, const Operand& operand) {
  return operand.use == Use::inout ||
         (operand.use == Use::move && !function.locals[operand.place.local].name.empty());
}

} // namespace collet::ir
