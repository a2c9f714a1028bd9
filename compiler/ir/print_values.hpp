#pragma once

#include "ir/program.hpp"

#include <span>
#include <string>

namespace collet::ir {

/// Such as `parse`, or `parse.closure@120` for a body that is lifted out of it at that offset.
std::string name_of(const Function& function);

/// The text of one function's places, operands, values and tests.
class ValuePrinter {
public:
  ValuePrinter(const Function& function, sema::Types& types) : function_(function), types_(types) {}

  /// `name%3`, or `%3` for a temporary.
  [[nodiscard]] std::string local(LocalId id) const;
  /// With its storage and type.
  [[nodiscard]] std::string declaration(LocalId id) const;
  [[nodiscard]] std::string place(const Place& place) const;
  [[nodiscard]] std::string operand(const Operand& operand) const;
  [[nodiscard]] std::string operands(std::span<const Operand> operands) const;
  [[nodiscard]] std::string call(const Callee& callee, std::span<const Operand> arguments) const;
  [[nodiscard]] std::string value(const Value& value) const;
  [[nodiscard]] std::string test(const Test& test) const;

private:
  [[nodiscard]] std::string step(Type whole, const Step& step) const;

  const Function& function_;
  sema::Types& types_;
};

} // namespace collet::ir
