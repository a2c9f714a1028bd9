#pragma once

#include "emit/generate.hpp"
#include "frontend/modules.hpp"
#include "frontend/options.hpp"

#include <memory>
#include <optional>

namespace collet::frontend {

/// Runs the stages over loaded modules, and holds what they give.
class Pipeline {
public:
  /// Runs every stage that can reject a program. The arguments must outlive the pipeline.
  Pipeline(const Modules& modules, const Sources& sources, PipelineOptions options, Diagnostics& diagnostics);
  ~Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  [[nodiscard]] bool has_main() const;
  [[nodiscard]] bool has_exports() const;

  // Call at most one of these, once, for an accepted program and `Purpose::generate`. What they give counts
  // only if they report no error.

  emit::Output generate(const emit::Options& options);
  std::string print(Stage stage, emit::Product product);

private:
  void optimise();

  const Modules& modules_;
  const Sources& sources_;
  PipelineOptions options_;
  Diagnostics& diagnostics_;
  std::shared_ptr<sema::Program> checked_;
  std::optional<ir::Program> program_;
};

} // namespace collet::frontend
