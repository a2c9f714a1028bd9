#pragma once

// The parts of IR statements, for passes that treat all kinds alike.

#include "ir/program.hpp"

#include <span>

namespace collet::ir {

using Statements = std::span<Statement* const>;

struct Parts {
  std::vector<const Operand*> operands; ///< without the keys inside their places
  std::vector<const Block*> blocks;
};

Parts parts_of(const Statement& statement);

/// The value that a `Define`, `Assign` or `Evaluate` computes, else null.
const Value* value_of(const Statement& statement);

/// The local that a `Declare` or `Define` introduces, else `no_local`.
LocalId introduced_by(const Statement& statement);

/// The temporary that an `Expire` or `Dissolve` ends, else `no_local`.
LocalId ended_by(const Statement& statement);

/// How many of the place's steps can panic.
std::size_t checked_steps(const Place& place);

inline bool consumes(const Operand& operand) { return operand.use == Use::move || operand.use == Use::take; }

} // namespace collet::ir
