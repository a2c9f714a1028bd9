#pragma once

// Format strings. fmt itself is the judge: it formats stand-ins of the arguments' types.

#include "sema/rules/review.hpp"

namespace collet::sema {

/// A field such as `{:.2}` suits only some types. Where it shows a type parameter, that is asked of every
/// type argument that reaches the parameter, through any number of generic functions.
struct FormatDemands {
  /// The kinds of value that fmt tells apart: integers, floats, `Bool`s, and all else, which is shown as
  /// text.
  static constexpr std::size_t kinds = 4;
  struct Argument {
    const Generic* generic;
    Type type;
    Span span;
    Function* user;
  };

  /// For each kind, a format string that cannot show it, if there is one.
  llvm::DenseMap<const Generic*, std::array<Span, kinds>> refusals;
  std::vector<Argument> arguments;
};

void check_format(Review& review, const Operation& format, FormatDemands& demands);
void note_type_arguments(Review& review, const Function& function, std::span<const Type> arguments, Span span,
                         FormatDemands& demands);
/// Once all functions have been seen.
void check_format_demands(const Reporter& reporter, FormatDemands& demands);

} // namespace collet::sema
