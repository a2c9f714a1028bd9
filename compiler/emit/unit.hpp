#pragma once

#include "emit/drops.hpp"
#include "emit/type_table.hpp"
#include "ir/program.hpp"

#include <map>

namespace collet::emit {

/// A function with its type arguments: one C++ function.
struct Instance {
  const ir::Function* function = nullptr;
  std::vector<Type> arguments;
  std::string name;
  Convention convention = Convention::plain;
  Type result = nullptr;
  /// A library function reports its caller's position, which it takes as a last parameter.
  bool takes_site = false;

  /// Qualified, so that argument-dependent lookup finds none of the runtime's functions.
  [[nodiscard]] std::string qualified_name() const { return "app::" + name; }
  [[nodiscard]] bool returns_void() const { return convention == Convention::plain && is_empty(result); }
};

/// What the functions of one C++ file share. Asking for an instance adds it to those that must be written.
class Unit {
public:
  Unit(ir::Program& program, const Sources& sources, bool is_test_build);

  const Instance& instance(const ir::Function& function, std::vector<Type> arguments = {});
  /// In the order of first use. It grows while its members are written.
  [[nodiscard]] const std::deque<Instance>& instances() const { return instances_; }

  /// The variable that identifies a declared context variable.
  const std::string& context_key(const ir::Function& variable);
  [[nodiscard]] const Code& context_keys() const { return context_keys_; }

  /// A literal "file.fe:LINE:COLUMN".
  [[nodiscard]] std::string site(Span span) const;

  ir::Program& program;
  sema::Types& types;
  const sema::Prelude& prelude;
  const Sources& sources;
  GlobalNames names;
  Dependencies dependencies;
  TypeTable table;
  Drops drops;

private:
  std::deque<Instance> instances_;
  std::map<std::pair<const ir::Function*, std::vector<Type>>, const Instance*> known_;
  std::map<const ir::Function*, std::string> key_names_;
  Code context_keys_;
};

} // namespace collet::emit
