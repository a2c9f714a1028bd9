#pragma once

// The parts of IR statements, for passes that treat all kinds alike.

#include "ir/program.hpp"

#include <llvm/ADT/STLFunctionalExtras.h>

#include <span>

namespace collet::ir {

using Statements = std::span<Statement* const>;

struct Parts {
  std::vector<const Operand*> operands; ///< without the keys inside their places
  std::vector<const Block*> blocks;
};

Parts parts_of(const Statement& statement);

/// The blocks of `parts_of`, at less cost.
void for_each_block(const Statement& statement, llvm::function_ref<void(const Block&)> visit);

/// Each statement comes before those inside it.
void for_each_statement(const Block& block, llvm::function_ref<void(Statement&)> visit);

/// With the keys in their places, and in the place that it assigns.
void for_each_operand(const Statement& statement, llvm::function_ref<void(const Operand&)> visit);

/// The value that a `Define`, `Assign` or `Evaluate` computes, else null.
const Value* value_of(const Statement& statement);

/// The local that a `Declare` or `Define` introduces, else `no_local`.
LocalId introduced_by(const Statement& statement);

/// The temporary that an `Expire` or `Dissolve` ends, else `no_local`.
LocalId ended_by(const Statement& statement);

/// Whether the statement has a wait of its own. Its values and blocks do not count.
bool waits(const Statement& statement);

inline bool is_call(const Value& value) {
  return value.operation == Operation::call || value.operation == Operation::call_value;
}

/// Whether a step of the place starts from a value of that kind.
bool passes_through(const Function& function, const Place& place, sema::TypeKind kind);
/// Whether it is a call that gives a reference into its first argument. That defines a `shared` local.
bool refers_to_part(const Value& value);
/// Whether it is a call that unwinds when it is cancelled, rather than give `err Cancelled` or never wait.
bool can_unwind(const Value& value);

/// How many of the place's steps can panic.
std::size_t checked_steps(const Place& place);

inline bool consumes(const Operand& operand) { return operand.use == Use::move || operand.use == Use::take; }
inline bool is_lent(const Operand& operand) {
  return operand.use == Use::borrow || operand.use == Use::inout;
}

/// Whether it is all one when the operand is read: it is a literal, or a part of a temporary or of a constant
/// that cannot move.
bool is_fixed(const Function& function, const Operand& operand, sema::Types& types);

/// Whether the operation that uses the operand moves or changes a place that other operands can name.
bool changes_a_variable(const Function& function, const Operand& operand);

} // namespace collet::ir
