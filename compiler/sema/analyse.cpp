#include "sema/analyse.hpp"
#include "sema/declare/declarations.hpp"
#include "sema/infer/bodies.hpp"
#include "sema/infer/finalise.hpp"
#include "sema/rules/rules.hpp"

namespace collet::sema {

std::unique_ptr<Program> analyse(const std::vector<ModuleSource>& modules, const Options& options,
                                 Diagnostics& diagnostics) {
  auto program = std::make_unique<Program>();
  if (options.index_occurrences) program->occurrences.enable();
  EffectGraph effects(program->types);
  std::optional<Bodies> bodies;
  Declarations declared(*program, effects, diagnostics,
                        [&](const Function& constant) { return bodies->value_of(constant); });
  bodies.emplace(declared);

  if (!declare_program(declared, modules, options)) return program;
  bodies->infer_all(options.check_standard_library);
  effects.solve();
  finalise_signatures(*program);
  Rules rules(declared);
  // One function at a time, so that its tree is fetched from memory only once.
  for (Function& function : program->functions) {
    if (!function.body) continue;
    finalise_body(declared, function);
    rules.check_function(function);
  }
  rules.check_program(bodies->references());
  program->occurrences.finish();
  return program;
}

} // namespace collet::sema
