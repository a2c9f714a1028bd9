#include "emit/unit.hpp"

#include "emit/expression.hpp"

namespace collet::emit {

Unit::Unit(mono::Program& instantiated, const Sources& sources)
    : mono(instantiated), program(mono.lowered), types(mono.checked.types), prelude(mono.checked.prelude),
      sources(sources), drops(mono.drops), table(mono, names, dependencies) {
  for (const mono::Instance* found : mono.instances.all) {
    Instance& instance = instances_[found] = {*found};
    instance.name = names.claim_function(found->name);
  }
  for (const mono::Entity* each : mono.converters.all) identifiers_[each] = names.claim_function(each->name);
  for (const mono::Entity* each : mono.errors.all) identifiers_[each] = names.claim_type(each->name);
  for (const mono::Entity* each : mono.context_keys.all) identifiers_[each] = names.claim_type(each->name);
}

std::string Unit::site(Span span) const {
  const Position position = sources.position(span.begin);
  if (position.file == nullptr) return "nullptr";
  return quoted(fmt::format("{}:{}:{}", position.file->name, position.line, position.column));
}

} // namespace collet::emit
