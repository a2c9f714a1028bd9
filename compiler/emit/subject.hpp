#pragma once

#include "emit/unit.hpp"
#include "ir/parts.hpp"

namespace collet::emit {

/// Whether C++ holds the local, whose type is `type` in this instance, by reference. A small value that is
/// only read is held as a copy, which nobody can tell while it is lent.
bool is_reference(const ir::Local& local, Type type);

/// What a call's outcome needs before it is the IR's value.
struct CallShape {
  Convention convention = Convention::plain;
  Type success = nullptr;
  bool yields_result = false;   ///< the IR's value is a `Result`
  bool tests_unwinding = false; ///< it may unwind, and the next statement does not see to that
  bool may_be_sealed = false;   ///< that could be for a task's failure; see `ir::ExitMarker`
  bool is_switch_point = false; ///< in a test build, another task may run just before it
  std::vector<Type> propagated; ///< the errors that do not stay in that `Result`

  /// Whether one C++ expression is the whole call.
  [[nodiscard]] bool is_expression() const {
    if (convention == Convention::plain) return !(yields_result && is_empty(success));
    return convention == Convention::result && yields_result && propagated.empty();
  }
};

/// The instance that is being written: the IR's types, as they are in it.
class Subject {
public:
  Subject(Unit& unit, const Instance& instance)
      : unit(unit), instance(instance), function(*instance.function) {}

  [[nodiscard]] Type type(Type written) const;
  [[nodiscard]] Type type_of(ir::LocalId local) const { return type(function.locals[local].type); }
  [[nodiscard]] const std::string& spell(Type written) const { return unit.table.spell(type(written)); }
  [[nodiscard]] Drop drop(Type written) const { return unit.drops.of(type(written)); }
  [[nodiscard]] bool is_copy(Type written) const { return unit.types.is_copy(type(written)); }
  [[nodiscard]] std::vector<Type> arguments_of(const ir::Callee& callee) const;
  [[nodiscard]] const Instance& instance_of(const ir::Callee& callee) const;
  [[nodiscard]] CallShape shape_of(const ir::Value& call) const;

  /// Whether the value is a call that drops one of its arguments, and a program can tell when.
  [[nodiscard]] bool drops_an_argument(const ir::Value& value) const;

  Unit& unit;
  const Instance& instance;
  const ir::Function& function;
};

} // namespace collet::emit
