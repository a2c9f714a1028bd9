#pragma once

#include "emit/type_table.hpp"

namespace collet::emit {

using mono::Drop;

/// One C++ function. Its `name` is an identifier.
struct Instance : mono::Instance {
  /// Qualified, so that argument-dependent lookup finds none of the runtime's functions.
  [[nodiscard]] std::string qualified_name() const { return "app::" + name; }
  [[nodiscard]] bool returns_void() const { return convention == Convention::plain && is_empty(result); }
};

/// What the functions of one C++ file share: the identifiers of all that `mono` found.
class Unit {
public:
  Unit(mono::Program& instantiated, const Sources& sources);

  const Instance& instance(const mono::Instance& found) { return instances_.at(&found); }
  const Instance& instance(const ir::Function& function, std::vector<Type> arguments = {}) {
    return instance(mono.instance(function, std::move(arguments)));
  }
  /// Of an error type, a converter or a context key.
  [[nodiscard]] const std::string& name_of(const mono::Entity& entity) const {
    return identifiers_.at(&entity);
  }
  /// The variable that identifies a declared context variable.
  const std::string& context_key(const ir::Function& variable) {
    return name_of(*mono.context_keys.find(&variable));
  }

  /// A literal "file.fe:LINE:COLUMN".
  [[nodiscard]] std::string site(Span span) const;

  mono::Program& mono;
  ir::Program& program;
  sema::Types& types;
  const sema::Prelude& prelude;
  const Sources& sources;
  mono::Drops& drops;
  GlobalNames names;
  Dependencies dependencies;
  TypeTable table;

private:
  std::unordered_map<const mono::Instance*, Instance> instances_;
  std::unordered_map<const mono::Entity*, std::string> identifiers_;
};

} // namespace collet::emit
