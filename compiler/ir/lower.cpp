#include "ir/lower.hpp"

#include "ir/desugar.hpp"
#include "ir/lowerer.hpp"
#include "ir/mark_exits.hpp"
#include "ir/recursion.hpp"

namespace collet::ir {

Function& Lowering::function_of(const sema::Function& source) {
  Function*& function = declared[source.id];
  if (function) return *function;
  function = &program.functions.emplace_back();
  function->source = &source;
  function->span = source.span;
  function->result = source.result;
  function->effects = source.effects;
  function->locals.reserve(source.parameters.size());
  for (const sema::Parameter& parameter : source.parameters)
    function->locals.push_back({parameter.name, parameter.span, parameter.type, storage_for(parameter.mode),
                                Role::plain, parameter.mode == sema::Mode::inout});
  function->parameter_count = static_cast<std::uint32_t>(source.parameters.size());
  if (source.in_place) function->in_place = &function_of(*source.in_place);
  return *function;
}

static void drop_bodies(std::span<Function* const> functions) {
  for (Function* function : functions) {
    function->body.reset();
    function->locals.resize(function->parameter_count);
    function->locals.shrink_to_fit();
  }
}

Program lower(sema::Program& checked, Bodies bodies,
              llvm::function_ref<void(std::span<Function* const>)> inspect) {
  Program program;
  program.checked = &checked;
  Lowering lowering{program, {}, std::vector<Function*>(checked.functions.size()), {}};
  ExitMarker exits(program);
  const auto mark = [&](std::span<Function* const> functions) {
    bool is_final = true;
    for (Function* function : functions) is_final &= exits.mark(*function);
    return is_final;
  };
  const auto finish = [&](std::span<Function* const> functions) {
    inspect(functions);
    if (bodies == Bodies::dropped) drop_bodies(functions);
  };
  std::vector<std::vector<Function*>> postponed;
  for (sema::Function& source : checked.functions) {
    if (!source.body || source.has_errors) continue;
    desugar(checked, source);
    lowering.locals.resize(checked.variable_count, no_local);
    Function& function = lowering.function_of(source);
    lowering.batch = {&function};
    Lowerer(lowering, function).run(*source.body);
    if (mark(lowering.batch))
      finish(lowering.batch);
    else
      postponed.push_back(lowering.batch);
    if (bodies == Bodies::dropped && postponed.empty()) program.arena->clear();
    if (&source == checked.main) program.main = &function;
    if (source.kind == sema::FunctionKind::test && source.module == checked.entry)
      program.tests.push_back(&function);
    if (source.is_exported) program.exports.push_back(&function);
  }
  exits.settle();
  for (const std::vector<Function*>& functions : postponed) {
    mark(functions);
    finish(functions);
  }
  if (bodies == Bodies::kept) mark_recursion(program);
  return program;
}

} // namespace collet::ir
