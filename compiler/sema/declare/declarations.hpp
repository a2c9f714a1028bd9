#pragma once

// The first part of checking: what every name at the top level means, what types hold, and what functions
// take and give. No body is looked at, except that of a constant which is an array's length. Afterwards all
// this is frozen, but for what the source leaves to inference: the type of a constant that has none written,
// the effects of a private function, and whether `use error` applies to it.

#include "sema/declare/propagation.hpp"
#include "sema/declare/type_resolver.hpp"
#include "sema/declare/validator.hpp"
#include "sema/effect_graph.hpp"

namespace collet::sema {

struct Declarations : Reporter {
  Declarations(Program& analysed, Names::Tables& tables, EffectGraph& graph, Diagnostics& sink,
               ConstantValue value_of)
      : Reporter(sink), program(analysed), types(analysed.types), prelude(analysed.prelude), effects(graph),
        names(analysed, tables, sink), resolver(analysed, names, sink, std::move(value_of)),
        validator(analysed, sink), propagations(analysed) {}

  Program& program;
  Types& types;
  const Prelude& prelude;
  EffectGraph& effects;
  Names names;
  TypeResolver resolver;
  Validator validator;
  Propagations propagations;
};

/// Declares the modules before the entry. Returns false if they are incomplete, so that nothing can be
/// checked.
bool declare_prelude(Declarations& declared, const std::vector<ModuleSource>& sources,
                     const Options& options);
/// Declares the rest. That changes none of the prelude's declarations.
void declare_program(Declarations& declared, const std::vector<ModuleSource>& sources,
                     const Options& options);
/// Gives a constant the type of its value, unless it has a written one. Reports a type that no constant may
/// have.
void complete_constant(Declarations& declared, Function& constant, Type type);

} // namespace collet::sema
