#pragma once

#include "driver/modules.hpp"
#include "emit/generate.hpp"

#include <memory>
#include <optional>

namespace collet::driver {

/// A program that is only checked needs each function's IR for just a moment, and so far less memory.
enum class Purpose : std::uint8_t { check, generate };

/// The pipeline from source text to C++. Its only input is `reader`, and it writes nothing.
/// The stages recurse over the program, so run it on a stack of `compiler_stack_bytes`.
class Compilation {
public:
  /// Loads and checks the program.
  Compilation(const ModuleRequest& request, SourceReader& reader, Purpose purpose = Purpose::generate);
  ~Compilation();
  Compilation(const Compilation&) = delete;
  Compilation& operator=(const Compilation&) = delete;

  [[nodiscard]] bool accepted() const { return diagnostics_.error_count() == 0; }
  [[nodiscard]] const Diagnostics& diagnostics() const { return diagnostics_; }
  [[nodiscard]] const Sources& sources() const { return sources_; }
  [[nodiscard]] const Modules& modules() const { return modules_; }

  /// A library if the program has exports and no `main`.
  [[nodiscard]] emit::Product natural_product() const;

  /// Needs `Purpose::generate`.
  /// Nothing if the program was rejected, or lacks what the product starts from, which is then reported.
  std::optional<emit::Output> generate(const emit::Options& options);

private:
  [[nodiscard]] Span start_of_entry() const;

  Sources sources_;
  Diagnostics diagnostics_;
  Arena arena_;
  Modules modules_;
  std::unique_ptr<sema::Program> checked_;
  std::optional<ir::Program> program_;
};

inline constexpr unsigned compiler_stack_bytes = 1U << 30U;

} // namespace collet::driver
