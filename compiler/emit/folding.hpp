#pragma once

// Decides which temporaries need no C++ variable. C++ evaluates operands in any order, so a temporary is
// folded into the statement that follows it only if no order can be told from another, taking any two
// variables for one. A copy is never folded: only `optimise` removes those.

#include "emit/subject.hpp"
#include "ir/parts.hpp"

#include <unordered_set>

namespace collet::emit {

using ir::Parts;
using ir::Statements;

class Folding {
public:
  explicit Folding(const Subject& subject);

  [[nodiscard]] bool is_folded(ir::LocalId local) const { return uses_[local].is_folded; }
  [[nodiscard]] bool is_lent(ir::LocalId local) const { return uses_[local].is_lent; }
  [[nodiscard]] bool is_lent_mutably(ir::LocalId local) const { return uses_[local].is_lent_mutably; }
  /// Whether the local is a temporary whose one use runs at most once.
  [[nodiscard]] bool is_used_once(ir::LocalId local) const {
    return is_private(local) && !uses_[local].is_used_in_loop;
  }
  /// Whether the statement is a `Lend`, or an `Expire` or `Dissolve` that has nothing to do.
  [[nodiscard]] bool is_idle(const ir::Statement& statement) const;
  /// Whether the statement writes no line of C++.
  [[nodiscard]] bool is_silent(const ir::Statement& statement) const;

private:
  struct Uses {
    std::uint32_t mentions = 0;
    unsigned defined_in = 0;      ///< at this depth of loops
    bool is_used_in_loop = false; ///< one that began after the definition
    bool is_lent = false;
    bool is_lent_mutably = false;
    bool is_folded = false;
  };
  /// What evaluating an expression does.
  struct Footprint {
    bool acts = false;   ///< it may panic or have an effect
    bool reads = false;  ///< of variables
    bool writes = false; ///< likewise; a move is a write
    unsigned depth = 0;

    [[nodiscard]] bool commutes_with(const Footprint& other) const;
    void include(const Footprint& other);
  };
  struct Candidate {
    ir::LocalId local;
    Footprint footprint;
  };

  void count(const ir::Block& block);
  void count(const ir::Place& place, ir::Use use);
  void fold(const ir::Block& block);
  void find_trailing(const ir::Block& block);
  Footprint fold_into(const ir::Statement& statement, std::vector<Candidate>& candidates);
  [[nodiscard]] Footprint footprint_of(const ir::Operand& operand) const;
  [[nodiscard]] Footprint own_footprint(const ir::Value& value) const;
  [[nodiscard]] bool is_private(ir::LocalId local) const;
  [[nodiscard]] bool names_a_place(ir::LocalId local) const {
    return subject_.function.locals[local].storage != ir::Storage::value;
  }
  [[nodiscard]] bool is_expression(const ir::Value& value) const;
  [[nodiscard]] bool is_candidate(const ir::Define& define) const;
  [[nodiscard]] bool takes_expressions(const ir::Statement& statement) const;
  [[nodiscard]] bool takes_expression(const ir::Statement& statement, const ir::Operand& operand) const;

  const Subject& subject_;
  std::vector<Uses> uses_;
  unsigned loop_depth_ = 0;
  std::unordered_set<const ir::Statement*> trailing_;
};

} // namespace collet::emit
