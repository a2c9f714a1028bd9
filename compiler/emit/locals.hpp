#pragma once

#include "emit/expression.hpp"
#include "emit/folding.hpp"

namespace collet::emit {

/// The C++ variables of one function. No name hides another, and each is free again after its block.
class Locals {
public:
  Locals(const Subject& subject, const Folding& folding, Code& code);

  /// A C++ block begins. `leave` tells whether it declared anything.
  void enter() { block_starts_.push_back(live_names_.size()); }
  bool leave();

  /// A name for a variable of the generator's own.
  std::string fresh(std::string_view wanted);
  std::string temporary() { return fresh(fmt::format("t{}", ++temporaries_)); }

  /// A Unit has no variable, unless it is lent and so needs an address.
  [[nodiscard]] bool is_left_out(ir::LocalId local) const;
  [[nodiscard]] bool is_reference(ir::LocalId local) const;

  /// Names the local, and gives `TYPE name` for a parameter list or the head of a loop.
  std::string introduce(ir::LocalId local);
  /// Says that `introduce`'s text is on that line, after `for (`.
  void set_declaration(ir::LocalId local, Code::Mark mark) { slots_[local].declaration = mark; }
  /// Writes a declaration without a value, unless the local already has one.
  void declare(ir::LocalId local);
  /// Writes a declaration with a value, or an assignment if the local is already declared.
  void define(ir::LocalId local, const Expression& value);

  /// The local's value, or the place that it refers to.
  Expression read(ir::LocalId local);
  /// The same, for assigning to it, which does not count as a use.
  [[nodiscard]] Expression target(ir::LocalId local) const { return slots_[local].place; }
  [[nodiscard]] const std::string& name(ir::LocalId local) const { return slots_[local].name; }
  [[nodiscard]] bool is_read(ir::LocalId local) const { return slots_[local].is_read; }

  /// Marks the declarations of the variables that nothing has read.
  void finish();

private:
  struct Slot {
    std::string name;
    Expression place;
    std::optional<Code::Mark> declaration;
    bool is_pointer = false; ///< a reference that is declared before it is bound
    bool is_read = false;
  };

  std::string claim(std::string_view wanted, bool is_from_source);
  void give_name(ir::LocalId local);
  [[nodiscard]] std::string spell(ir::LocalId local) const;

  const Subject& subject_;
  const Folding& folding_;
  Code& code_;
  std::vector<Slot> slots_;
  NameScope scope_;
  std::unordered_set<std::string> source_names_;
  std::vector<std::string> live_names_;
  std::vector<std::size_t> block_starts_;
  unsigned temporaries_ = 0;
};

} // namespace collet::emit
