#pragma once

// Which types may hold which: the ownership rules that follow from types alone.

#include "sema/program.hpp"
#include "sema/reporter.hpp"
#include "sema/value_sizes.hpp"
#include <llvm/ADT/DenseSet.h>

namespace collet::sema {

/// What a value of a type is about to be used as, which limits what the type may hold.
enum class Position : std::uint8_t { local, parameter, result, field, error_field, task_result, scope_value };

class Validator : Reporter {
public:
  Validator(Program& program, Diagnostics& sink)
      : Reporter(sink), types_(program.types), prelude_(program.prelude) {}

  // Each of these reports and returns false if the type breaks a rule.
  bool validate(Type type, Span span, Position position);
  bool validate_parts(Type type, Span span);
  bool validate_bounds(Type argument, const Generic& generic, std::string_view user, Span span);
  bool validate_type_argument(Type argument, const Function& function, Span span);

  bool satisfies(Type type, unsigned bounds);
  /// Whether it is a handle, or holds one where a handle may be.
  [[nodiscard]] bool holds_handle(Type type) const;
  /// Whether the type is linear, or puts a linear type in a wrapper other than `Guard`.
  bool wraps_linear(Type type);

private:
  bool validate_arguments(Type type, Span span);
  bool validate_stored(Type type, Span span, std::string_view place);

  Types& types_;
  const Prelude& prelude_;
  llvm::DenseSet<Type> well_formed_;
  ValueSizes sizes_{types_};
  llvm::DenseMap<std::pair<Type, unsigned>, bool> satisfied_; ///< the bounds that take a walk
  llvm::DenseMap<Type, bool> linear_sets_;
};

} // namespace collet::sema
