#include "sema/walk.hpp"

namespace collet::sema {
namespace {

class ChildVisitor {
public:
  explicit ChildVisitor(llvm::function_ref<void(Expression*&)> visit) : visit_(visit) {}

  /// The members of the node, which is a `T`.
  template <class T, class... Members> void of(Expression& node, Members T::*... members) const {
    (add(static_cast<T&>(node).*members), ...);
  }

private:
  void add(Expression*& child) const {
    if (child) visit_(child);
  }
  void add(Block* child) const { add_fixed(child); }
  void add(Call* child) const { add_fixed(child); }
  void add_fixed(Expression* child) const { add(child); }
  void add(Body* body) const {
    for (Capture& capture : body->captures) add(capture.source);
    add(body->value);
  }
  void add(Argument& argument) const { add(argument.value); }
  void add(NamedValue& named) const { add(named.value); }
  void add(GivenOption& option) const { add(option.value); }
  void add(Arm& arm) const {
    add(arm.guard);
    add(arm.body);
  }
  void add(SelectArm& arm) const {
    add(arm.operation);
    add(arm.body);
  }
  template <class T> void add(std::vector<T>& all) const {
    for (T& each : all) add(each);
  }

  llvm::function_ref<void(Expression*&)> visit_;
};

} // namespace

void for_each_child(Expression& expression, llvm::function_ref<void(Expression*&)> visit) {
  const ChildVisitor all(visit);
  switch (expression.kind) {
  case Kind::literal:
  case Kind::variable:
  case Kind::jump: return;
  case Kind::invalid: return all.of(expression, &Invalid::parts);
  case Kind::field: return all.of(expression, &FieldUse::base);
  case Kind::element: return all.of(expression, &Element::base, &Element::key);
  case Kind::operation: return all.of(expression, &Operation::operands);
  case Kind::call: return all.of(expression, &Call::arguments);
  case Kind::closure: return all.of(expression, &Closure::body);
  case Kind::block: return all.of(expression, &Block::statements, &Block::value);
  case Kind::conditional:
    return all.of(expression, &Conditional::condition, &Conditional::then, &Conditional::otherwise);
  case Kind::match: return all.of(expression, &Match::subject, &Match::arms);
  case Kind::loop: return all.of(expression, &Loop::condition, &Loop::body);
  case Kind::for_loop:
    return all.of(expression, &ForLoop::subject, &ForLoop::high, &ForLoop::parts, &ForLoop::body);
  case Kind::return_from: return all.of(expression, &Return::value);
  case Kind::fail: return all.of(expression, &Fail::error);
  case Kind::check: return all.of(expression, &Check::operand, &Check::frames);
  case Kind::parallel:
    return all.of(expression, &Parallel::limit, &Parallel::body, &Parallel::listeners, &Parallel::handler);
  case Kind::spawn: return all.of(expression, &Spawn::options, &Spawn::map, &Spawn::elements, &Spawn::body);
  case Kind::timeout:
    return all.of(expression, &Timeout::duration, &Timeout::clock, &Timeout::body, &Timeout::handler);
  case Kind::daemon: return all.of(expression, &Daemon::policy_arguments, &Daemon::name, &Daemon::body);
  case Kind::select: return all.of(expression, &Select::arms, &Select::otherwise);
  case Kind::guarded: return all.of(expression, &Guarded::body);
  case Kind::with_context: return all.of(expression, &WithContext::bindings, &WithContext::body);
  case Kind::set_context: return all.of(expression, &SetContext::binding);
  case Kind::binding: return all.of(expression, &Binding::value, &Binding::otherwise);
  case Kind::assignment: return all.of(expression, &Assignment::target, &Assignment::value);
  case Kind::discard: return all.of(expression, &Discard::value);
  case Kind::defer: return all.of(expression, &Defer::awaited, &Defer::body);
  case Kind::emit: return all.of(expression, &Emit::event);
  case Kind::ensure: return all.of(expression, &Ensure::condition, &Ensure::exit);
  case Kind::map_error: return all.of(expression, &MapError::operand, &MapError::mapping);
  case Kind::for_next:
    return all.of(expression, &ForNext::subject, &ForNext::next, &ForNext::parts, &ForNext::body);
  }
}

} // namespace collet::sema
