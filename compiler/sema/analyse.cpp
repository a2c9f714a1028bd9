#include "sema/analyse.hpp"
#include "sema/declare/checkpoint.hpp"
#include "sema/declare/declarations.hpp"
#include "sema/infer/bodies.hpp"
#include "sema/infer/finalise.hpp"
#include "sema/rules/rules.hpp"

namespace collet::sema {
namespace {

void check_bodies(Declarations& declared, Bodies& bodies, bool whole_library) {
  Program& program = declared.program;
  bodies.infer_all(whole_library);
  declared.effects.solve();
  finalise_signatures(program);
  Rules rules(declared);
  // One function at a time, so that its tree is fetched from memory only once.
  for (Function& function : program.functions) {
    if (!function.body) continue;
    finalise_body(declared, function);
    rules.check_function(function);
  }
  rules.check_program(bodies.references());
  program.occurrences.finish();
}

} // namespace

/// All that the prelude's declarations leave behind. Whatever else an analysis needs is made anew for it.
struct Analyser::Workspace {
  Program program;
  Names::Tables names;
  std::optional<Checkpoint> prelude;
};

std::shared_ptr<Program> Analyser::analyse(const std::vector<ModuleSource>& modules, const Options& options,
                                           Diagnostics& diagnostics) {
  assert(kept_.use_count() <= 1);
  const std::shared_ptr<Workspace> space = kept_ ? kept_ : std::make_shared<Workspace>();
  Program& program = space->program;
  std::shared_ptr<Program> result(&program, [space](Program*) {
    if (space.use_count() > 1 && space->prelude) space->prelude->restore(space->program, space->names);
  });
  EffectGraph effects(program.types);
  std::optional<Bodies> bodies;
  Declarations declared(program, space->names, effects, diagnostics,
                        [&](const Function& constant) { return bodies->value_of(constant); });
  bodies.emplace(declared);

  if (!kept_) {
    if (options.index_occurrences) program.occurrences.enable();
    const std::size_t errors_before = diagnostics.error_count();
    if (!declare_prelude(declared, modules, options)) return result;
    if (diagnostics.error_count() == errors_before) space->prelude = Checkpoint::of(program);
    if (space->prelude) kept_ = space;
  }
  assert(program.modules.size() == options.entry);
  declare_program(declared, modules, options);
  check_bodies(declared, *bodies, options.check_standard_library);
  return result;
}

} // namespace collet::sema
