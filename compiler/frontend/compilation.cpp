#include "frontend/compilation.hpp"

#include "frontend/foreign.hpp"

namespace collet::frontend {

Compilation::Compilation(const ModuleRequest& request, SourceReader& reader, PipelineOptions options)
    : sources_(request.kept_library != nullptr ? &request.kept_library->sources() : nullptr),
      modules_(load_modules(request, reader, sources_, arena_, diagnostics_)) {
  if (modules_.has_entry) pipeline_.emplace(modules_, sources_, options, diagnostics_);
}

emit::Product Compilation::natural_product() const {
  const bool is_library = pipeline_ && !pipeline_->has_main() && pipeline_->has_exports();
  return is_library ? emit::Product::library : emit::Product::program;
}

bool Compilation::check_roots(emit::Product product) {
  const Span start{sources_.files().front().begin, sources_.files().front().begin};
  if (product == emit::Product::program && !pipeline_->has_main())
    diagnostics_.error("missing-main", start, "this file has no `main` function")
        .help(pipeline_->has_exports()
                  ? "it has exports: `collet emit FILE -o DIR` makes a C++ library of it"
                  : "add `function main() { … }`; `collet check` checks a file without one");
  if (product == emit::Product::library && !pipeline_->has_exports())
    diagnostics_.error("missing-export", start, "this library exports no function")
        .help("write `export function` for each function that C++ is to call");
  return accepted();
}

std::optional<emit::Output> Compilation::generate(const emit::Options& options) {
  if (!accepted()) return std::nullopt;
  if (options.product == emit::Product::library)
    check_header_name(modules_, options.header_name, diagnostics_);
  if (!check_roots(options.product)) return std::nullopt;
  emit::Output output = pipeline_->generate(options);
  return accepted() ? std::optional(std::move(output)) : std::nullopt;
}

std::optional<std::string> Compilation::print(Stage stage, emit::Product product) {
  // Only instances are found from roots.
  if (!accepted() || (stage == Stage::mono && !check_roots(product))) return std::nullopt;
  std::string text = pipeline_->print(stage, product);
  return accepted() ? std::optional(std::move(text)) : std::nullopt;
}

} // namespace collet::frontend
