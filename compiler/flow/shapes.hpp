#pragma once

#include "sema/program.hpp"

#include <optional>
#include <unordered_map>
#include <vector>

namespace collet::flow {

/// What must happen to a value before it is dropped.
enum class Duty : std::uint8_t { none, linear, handle };

/// What the analysis needs to know about a type.
struct Shape {
  Duty duty = Duty::none;
  bool has_view = false;
  bool has_capability = false;
  bool is_function = false;

  /// Whether a value of the type can hold loans. A handle holds one on its scope.
  [[nodiscard]] bool can_hold() const { return has_view || is_function || has_handle(); }
  [[nodiscard]] bool has_handle() const { return duty == Duty::handle; }
};

class Shapes {
public:
  explicit Shapes(sema::Program& program) : program_(program) {}

  Shape of(sema::Type type);
  /// Whether a value that is known to be (or, unless `matches`, not to be) this variant has no duty.
  bool is_free_variant(sema::Type type, std::size_t variant, bool matches);
  [[nodiscard]] sema::Program& program() const { return program_; }

private:
  Shape compute(sema::Type type);

  sema::Program& program_;
  std::vector<std::optional<Shape>> known_;                                 ///< by the type's id
  std::unordered_map<sema::Type, std::vector<std::size_t>> bound_variants_; ///< those that have a duty
};

/// Whether the type is linear by its own declaration, whatever its parts are.
bool is_declared_linear(sema::Type type);

} // namespace collet::flow
