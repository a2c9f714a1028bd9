#include "frontend/pipeline.hpp"

#include "flow/check.hpp"
#include "flow/foreign_loans.hpp"
#include "ir/lower.hpp"
#include "ir/print.hpp"
#include "ir/verify.hpp"
#include "mono/instantiate.hpp"
#include "mono/limits.hpp"
#include "mono/print.hpp"
#include "optimise/copies.hpp"
#include "sema/program.hpp"

namespace collet::frontend {

Pipeline::Pipeline(const Modules& modules, const Sources& sources, PipelineOptions options,
                   Diagnostics& diagnostics)
    : modules_(modules), sources_(sources), options_(options), diagnostics_(diagnostics) {
  sema::Analyser own;
  sema::Analyser& analyser = modules_.analyser != nullptr ? *modules_.analyser : own;
  // Each stage passes over what an earlier one rejected, so that independent errors are all reported.
  checked_ = analyser.analyse(
      modules_.all, {modules_.prelude, modules_.entry, modules_.whole_standard_library}, diagnostics_);
  const bool has_foreign_classes = flow::has_foreign_classes(*checked_);
  const bool needs_bodies = options_.purpose == Purpose::generate || options_.verify || has_foreign_classes;
  flow::Checker flow(*checked_, diagnostics_);
  mono::LimitCheck limits(*checked_, diagnostics_);
  const auto check_flow = [&](std::span<ir::Function* const> functions) {
    for (ir::Function* function : functions)
      for (const ir::LocalId local : flow.check(*function)) function->locals[local].outlives_wait = true;
    flow.forget();
    limits.note(functions);
  };
  program_ = ir::lower(*checked_, needs_bodies ? ir::Bodies::kept : ir::Bodies::dropped, check_flow);
  if (options_.verify && diagnostics_.error_count() == 0) ir::verify(*program_, diagnostics_);
  if (has_foreign_classes) flow::check_foreign_loans(*program_, diagnostics_);
  limits.finish(*program_);
  emit::check_exports(*program_, diagnostics_);
}

Pipeline::~Pipeline() = default;

bool Pipeline::has_main() const { return program_->main != nullptr; }

bool Pipeline::has_exports() const { return !program_->exports.empty(); }

void Pipeline::optimise() {
  if (options_.keep_copies) return;
  optimise::remove_copies(*program_);
  if (!options_.verify) return;
  ir::verify(*program_, diagnostics_);
  Diagnostics found;
  flow::Checker flow(*checked_, found);
  for (const ir::Function& function : program_->functions) flow.check(function);
  for (const Diagnostic& problem : found.sorted())
    if (problem.severity == Severity::error)
      diagnostics_.error("compiler-bug", problem.labels[0].span,
                         "once copies are removed, " + problem.message);
}

emit::Output Pipeline::generate(const emit::Options& options) {
  optimise();
  const auto instantiated = mono::instantiate(*program_, options.product, diagnostics_);
  if (!instantiated) return {};
  return emit::generate(*instantiated, sources_, modules_.foreign_code, options);
}

std::string Pipeline::print(Stage stage, emit::Product product) {
  if (stage != Stage::ir) optimise();
  if (stage != Stage::mono) return ir::print(*program_);
  const auto instantiated = mono::instantiate(*program_, product, diagnostics_);
  return instantiated ? mono::print(*instantiated) : "";
}

} // namespace collet::frontend
