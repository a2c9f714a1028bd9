#include "ir/lower.hpp"

#include "ir/lowerer.hpp"

namespace collet::ir {

Function& Lowering::function_of(const sema::Function& source) {
  Function*& function = declared[source.id];
  if (function) return *function;
  function = &program.functions.emplace_back();
  function->source = &source;
  function->span = source.span;
  function->result = program.checked->types.resolve(source.result);
  function->effects = source.effects;
  function->locals.reserve(source.parameters.size());
  for (const sema::Parameter& parameter : source.parameters)
    function->locals.push_back({parameter.name, parameter.span, parameter.type, storage_for(parameter.mode),
                                Role::plain, parameter.mode == sema::Mode::inout});
  function->parameter_count = static_cast<std::uint32_t>(source.parameters.size());
  return *function;
}

void Lowering::drop_batch() {
  for (Function* function : batch) {
    function->body.reset();
    function->locals.resize(function->parameter_count);
    function->locals.shrink_to_fit();
  }
  program.arena->clear();
}

Program lower(sema::Program& checked, Bodies bodies,
              llvm::function_ref<void(std::span<Function* const>)> inspect, Diagnostics& diagnostics) {
  Program program;
  program.checked = &checked;
  Lowering lowering{program,
                    diagnostics,
                    std::vector<LocalId>(checked.variable_count, no_local),
                    std::vector<Function*>(checked.functions.size()),
                    {}};
  for (const sema::Function& source : checked.functions) {
    if (!source.body || source.has_errors) continue;
    Function& function = lowering.function_of(source);
    lowering.batch = {&function};
    Lowerer(lowering, function).run(*source.body);
    inspect(lowering.batch);
    if (bodies == Bodies::dropped) lowering.drop_batch();
    if (&source == checked.main) program.main = &function;
    if (source.kind == sema::FunctionKind::test && source.module == checked.entry)
      program.tests.push_back(&function);
    if (source.is_exported) program.exports.push_back(&function);
  }
  return program;
}

} // namespace collet::ir
