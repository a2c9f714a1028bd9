#include "emit/unit.hpp"

#include "emit/expression.hpp"

namespace collet::emit {
namespace {

std::string wanted_name(const ir::Function& function, std::span<const Type> arguments) {
  const sema::Function& source = *function.source;
  std::string name = source.kind == sema::FunctionKind::test ? fmt::format("test_{:.60}", source.name)
                     : source.owner.empty()                  ? std::string(source.name)
                                            : fmt::format("{}_{}", source.owner, source.name);
  name += name_suffix(arguments);
  switch (function.origin) {
  case ir::Origin::declared: return name;
  case ir::Origin::closure: return name + "_closure";
  case ir::Origin::task: return name + "_task";
  case ir::Origin::listener: return name + "_listener";
  }
  return name;
}

} // namespace

Unit::Unit(ir::Program& program, const Sources& sources, bool is_test_build)
    : program(program), types(program.checked->types), prelude(program.checked->prelude), sources(sources),
      table(*program.checked, names, dependencies, is_test_build), drops(*program.checked) {}

const Instance& Unit::instance(const ir::Function& function, std::vector<Type> arguments) {
  // No other effect changes the code, so instances that differ only in those are one.
  for (Type& argument : arguments)
    if (argument->is(sema::TypeKind::effects))
      argument = types.effects(argument->mask & table.awaited_effects(), argument->errors());
  const Instance*& known = known_[{&function, arguments}];
  if (known != nullptr) return *known;

  const sema::Function& source = *function.source;
  Instance& instance = instances_.emplace_back();
  instance.function = &function;
  instance.name = names.claim_function(wanted_name(function, arguments));
  instance.convention = table.convention_of(types.substitute(function.effects, arguments));
  instance.result = types.substitute(function.result, arguments);
  instance.takes_site = source.module->is_standard && source.kind == sema::FunctionKind::function &&
                        function.origin == ir::Origin::declared;
  instance.arguments = std::move(arguments);
  known = &instance;
  return instance;
}

const std::string& Unit::context_key(const ir::Function& variable) {
  std::string& name = key_names_[&variable];
  if (name.empty()) {
    name = names.claim_type(fmt::format("{}_key", variable.source->name));
    context_keys_.line("const rt::ContextKey<{}> {}{{{}}};", table.spell(variable.result), name,
                       quoted(variable.source->name));
  }
  return name;
}

std::string Unit::site(Span span) const {
  const Position position = sources.position(span.begin);
  if (position.file == nullptr) return "nullptr";
  return quoted(fmt::format("{}:{}:{}", position.file->name, position.line, position.column));
}

} // namespace collet::emit
