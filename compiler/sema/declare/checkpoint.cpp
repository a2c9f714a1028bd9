#include "sema/declare/checkpoint.hpp"

namespace collet::sema {

std::optional<Checkpoint> Checkpoint::of(Program& program) {
  Checkpoint checkpoint;
  checkpoint.module_count_ = program.modules.size();
  checkpoint.declaration_count_ = program.declarations.size();
  checkpoint.occurrences_ = program.occurrences;
  checkpoint.functions_.reserve(program.functions.size());
  for (const Function& function : program.functions) {
    if (function.body || function.effects->has_unknown) return std::nullopt;
    checkpoint.functions_.push_back({function.result, function.effects, function.has_errors});
  }
  program.types.keep();
  return checkpoint;
}

void Checkpoint::restore(Program& program, Names::Tables& names) const {
  names.forget_modules_from(module_count_);
  program.arena.clear();
  program.types.forget();
  program.modules.resize(module_count_);
  while (program.declarations.size() > declaration_count_) program.declarations.pop_back();
  while (program.functions.size() > functions_.size()) program.functions.pop_back();
  for (Function& function : program.functions) {
    const Inferred& before = functions_[function.id];
    function.result = before.result;
    function.effects = before.effects;
    function.has_errors = before.has_errors;
    function.body = nullptr;
    function.value.reset();
  }
  program.variable_count = 0;
  program.occurrences = occurrences_;
  program.entry = nullptr;
  program.main = nullptr;
}

} // namespace collet::sema
