#include "frontend/pipeline.hpp"

#include "flow/check.hpp"
#include "flow/foreign_loans.hpp"
#include "ir/lower.hpp"
#include "sema/program.hpp"

#include <stdexcept>

namespace collet::frontend {

Pipeline::Pipeline(const Modules& modules, const Sources& sources, PipelineOptions options,
                   Diagnostics& diagnostics)
    : modules_(modules), sources_(sources), options_(options), diagnostics_(diagnostics) {
  // Each stage passes over what an earlier one rejected, so that independent errors are all reported.
  checked_ = sema::analyse(modules_.all, {modules_.prelude, modules_.entry, modules_.whole_standard_library},
                           diagnostics_);
  const bool has_foreign_classes = flow::has_foreign_classes(*checked_);
  const bool needs_bodies = options_.purpose == Purpose::generate || has_foreign_classes;
  flow::Checker flow(*checked_, diagnostics_);
  program_ = ir::lower(
      *checked_, needs_bodies ? ir::Bodies::kept : ir::Bodies::dropped,
      [&](std::span<ir::Function* const> functions) { flow.check(functions); }, diagnostics_);
  if (has_foreign_classes) flow::check_foreign_loans(*program_, diagnostics_);
  ir::check_instances(*program_, diagnostics_);
  emit::check_exports(*program_, diagnostics_);
}

Pipeline::~Pipeline() = default;

bool Pipeline::has_main() const { return program_->main != nullptr; }

bool Pipeline::has_exports() const { return !program_->exports.empty(); }

emit::Output Pipeline::generate(const emit::Options& options) {
  return emit::generate(*program_, sources_, modules_.foreign_code, options);
}

std::string Pipeline::print(Stage /*stage*/, emit::Product /*product*/) {
  throw std::logic_error("this stage has no printer");
}

} // namespace collet::frontend
