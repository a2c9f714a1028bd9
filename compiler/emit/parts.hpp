#pragma once

// The parts of IR statements, for passes that treat all kinds alike.

#include "ir/program.hpp"

#include <span>

namespace collet::emit {

using Statements = std::span<ir::Statement* const>;

struct Parts {
  std::vector<const ir::Operand*> operands; ///< without the keys inside their places
  std::vector<const ir::Block*> blocks;
};

Parts parts_of(const ir::Statement& statement);

/// The value that a `Define`, `Assign` or `Evaluate` computes, else null.
const ir::Value* value_of(const ir::Statement& statement);

/// The local that a `Declare` or `Define` introduces, else `no_local`.
ir::LocalId introduced_by(const ir::Statement& statement);

/// The temporary that an `Expire` or `Dissolve` ends, else `no_local`.
ir::LocalId ended_by(const ir::Statement& statement);

/// How many of the place's steps can panic.
std::size_t checked_steps(const ir::Place& place);

inline bool consumes(const ir::Operand& operand) {
  return operand.use == ir::Use::move || operand.use == ir::Use::take;
}

} // namespace collet::emit
