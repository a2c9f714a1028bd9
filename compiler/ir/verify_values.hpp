#pragma once

// The half of the verifier that looks at one operation: its types, its permissions and its order.

#include "ir/program.hpp"

#include <span>
#include <string_view>

namespace collet::ir {

/// The first invariant that a function breaks.
struct Breach {
  Span span;
  std::string_view rule;
};

class ValueVerifier {
public:
  ValueVerifier(const Program& program, const Function& function)
      : program_(program), function_(function), types_(program.checked->types) {}

  void require(bool holds, Span span, std::string_view rule) {
    if (!holds && !breach) breach = {span, rule};
  }

  void operand(const Operand& operand);
  void value(const Value& value);
  void test(const Test& test, Span span);
  void call(const Callee& callee, std::span<const Operand> arguments, Span span);
  void define(LocalId local, const Value& value);
  void assign(const Assign& assign);
  /// Whether the types have one representation.
  static bool agree(Type left, Type right);

  std::optional<Breach> breach;

private:
  [[nodiscard]] Type type_of(const Place& place) const;
  [[nodiscard]] bool may_change(const Place& place, bool is_content) const;
  void order(std::span<const Operand> operands, Span span);

  const Program& program_;
  const Function& function_;
  sema::Types& types_;
};

} // namespace collet::ir
