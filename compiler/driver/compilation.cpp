#include "driver/compilation.hpp"

#include "driver/foreign.hpp"
#include "flow/check.hpp"
#include "flow/foreign_loans.hpp"
#include "ir/lower.hpp"
#include "sema/program.hpp"

namespace collet::driver {

Compilation::Compilation(const ModuleRequest& request, SourceReader& reader, Purpose purpose)
    : modules_(load_modules(request, reader, sources_, arena_, diagnostics_)) {
  if (!modules_.has_entry) return;
  // Each stage passes over what an earlier one rejected, so that independent errors are all reported.
  checked_ = sema::analyse(modules_.all, {modules_.prelude, modules_.entry, request.whole_standard_library},
                           diagnostics_);
  const bool has_foreign_classes = flow::has_foreign_classes(*checked_);
  const bool needs_bodies = purpose == Purpose::generate || has_foreign_classes;
  flow::Checker flow(*checked_, diagnostics_);
  program_ = ir::lower(
      *checked_, needs_bodies ? ir::Bodies::kept : ir::Bodies::dropped,
      [&](std::span<ir::Function* const> functions) { flow.check(functions); }, diagnostics_);
  if (has_foreign_classes) flow::check_foreign_loans(*program_, diagnostics_);
  ir::check_instances(*program_, diagnostics_);
  emit::check_exports(*program_, diagnostics_);
}

Compilation::~Compilation() = default;

emit::Product Compilation::natural_product() const {
  const bool is_library = program_ && program_->main == nullptr && !program_->exports.empty();
  return is_library ? emit::Product::library : emit::Product::program;
}

Span Compilation::start_of_entry() const {
  const std::uint32_t begin = sources_.files().front().begin;
  return {begin, begin};
}

std::optional<emit::Output> Compilation::generate(const emit::Options& options) {
  if (!program_ || !accepted()) return std::nullopt;
  if (options.product == emit::Product::program && program_->main == nullptr)
    diagnostics_.error("missing-main", start_of_entry(), "this file has no `main` function")
        .help(program_->exports.empty()
                  ? "add `function main() { … }`; `collet check` checks a file without one"
                  : "it has exports: `collet emit FILE -o DIR` makes a C++ library of it");
  if (options.product == emit::Product::library && program_->exports.empty())
    diagnostics_.error("missing-export", start_of_entry(), "this library exports no function")
        .help("write `export function` for each function that C++ is to call");
  if (options.product == emit::Product::library)
    check_header_name(modules_, options.header_name, diagnostics_);
  if (!accepted()) return std::nullopt;
  return emit::generate(*program_, sources_, modules_.foreign_code, options);
}

} // namespace collet::driver
