// Turning a failed system call into an error that says what was being done.
#pragma once

#include "collet/detail/io/errors.hpp"
#include "collet/detail/values/result.hpp"

#include <string_view>

namespace collet::detail {

/// Its failures read "cannot ACTION SUBJECT: REASON".
struct Attempt {
  std::string_view action;
  std::string_view subject;
  bool on_network = false;

  [[gnu::cold]] Failure failure(IoErrorKind kind, std::string_view reason) const;
  /// The number may have either sign.
  [[gnu::cold]] Failure failure(i64 error_number) const;
  /// Success for 0.
  Result<Unit> outcome(i64 error_number) const {
    if (error_number != 0) return failure(error_number);
    return {};
  }
};

IoErrorKind kind_of_error_number(int error_number);

inline Attempt network_attempt(std::string_view action, std::string_view subject) {
  return {action, subject, true};
}

} // namespace collet::detail
