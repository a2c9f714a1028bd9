#pragma once

// What `check` does with the errors that it does not pass on as they are.

#include "sema/program.hpp"

namespace collet::ir {

struct Conversion {
  enum class Outcome : std::uint8_t {
    plain_error,   ///< a send error goes on as its twin without the value
    cancellation,  ///< it unwinds if the code is being cancelled; else it is `Cancelled`, or a panic
    panic_again,   ///< `Panicked`
    out_of_memory, ///< a panic
  };

  sema::Type source = nullptr; ///< one error, and never a type parameter: those pass unchanged
  Outcome outcome = Outcome::plain_error;

  auto operator<=>(const Conversion&) const = default;
};

/// Whether the error is one that hands back the value of a failed send, which is its one type argument.
bool is_send_error(sema::Type error);

/// For the members of the set `errors`, as the checked function sees it.
std::vector<Conversion> conversions_of(sema::Type errors, const sema::Program& program);

} // namespace collet::ir
