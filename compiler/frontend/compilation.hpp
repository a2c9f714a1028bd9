#pragma once

#include "frontend/pipeline.hpp"

#include <optional>

namespace collet::frontend {

/// One program, from source text to C++. Its only input is `reader`, and it writes nothing.
/// The stages recurse over the program, so run it on a stack of `compiler_stack_bytes`.
class Compilation {
public:
  /// Loads and checks the program.
  Compilation(const ModuleRequest& request, SourceReader& reader, PipelineOptions options);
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
  /// Likewise, but it gives the text of an earlier stage.
  std::optional<std::string> print(Stage stage, emit::Product product);

private:
  bool check_roots(emit::Product product);

  Sources sources_;
  Diagnostics diagnostics_;
  Arena arena_;
  Modules modules_;
  std::optional<Pipeline> pipeline_; ///< none if the entry file is not text, which is an error
};

inline constexpr unsigned compiler_stack_bytes = 1U << 30U;

} // namespace collet::frontend
