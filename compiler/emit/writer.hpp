#pragma once

#include "emit/values.hpp"

namespace collet::emit {

/// Writes the statements of one function. Its members are in function.cpp, statements.cpp, branches.cpp,
/// cleanup.cpp and tasks.cpp.
class Writer {
public:
  Writer(Unit& unit, const Instance& instance, Code& code);

  /// Gives the signature.
  std::string function();

private:
  /// The exits that falling off the end of some statements amounts to. There they need no code.
  struct Tail {
    const Tail* outer = nullptr;
    const ir::Statement* target = nullptr; ///< the end of a `Nested`, or the next round of a loop
    bool is_function_end = false;
  };
  /// One test of an `if` … `else if` chain.
  struct Link {
    Statements before;
    const ir::Branch* branch = nullptr;
  };
  struct Chain {
    std::vector<Link> links;
    Statements otherwise;
  };
  /// The defers written directly in one block, and the declarations of the locals that outlive some of them.
  using Deferred = std::vector<const ir::Statement*>;

  // function.cpp
  std::vector<std::string> parameters();

  // statements.cpp
  void statements(Statements list, const Tail* tail);
  /// In a scope of its own; the caller writes the braces.
  void block(Statements list, const Tail* tail);
  void block(const ir::Block& body, const Tail* tail);
  void statement(const ir::Statement& next, const Tail* tail);
  void assign(const ir::Assign& assign);
  void return_from(const ir::Return& exit, const Tail* tail);
  void fail(const ir::Fail& exit);
  void deferred_error(const ir::DeferredError& error);
  void drop(ir::LocalId local);
  static bool is_implied(const ir::Statement& exit, const Tail* tail);

  // branches.cpp
  [[nodiscard]] bool is_idle(Statements list) const;
  [[nodiscard]] bool is_silent(Statements list) const;
  [[nodiscard]] std::optional<Statements> otherwise_of(Statements list, const Tail* tail) const;
  [[nodiscard]] Chain chain_from(const ir::Branch& first, Statements otherwise, const Tail* tail) const;
  void branch(const ir::Branch& first, Statements otherwise, const Tail* tail);
  void nested_chain(const Chain& chain, const Tail* tail);
  void flat_chain(const Chain& chain, const Tail* tail);
  void nested(const ir::Nested& nested, const Tail* tail);
  void loop(const ir::Loop& loop);
  void for_range(const ir::ForRange& loop);
  void for_each(const ir::ForEach& loop);
  void loop_body(const ir::Statement& loop, Statements body, Span end, bool can_end);

  // cleanup.cpp
  Deferred hoist(Statements list, bool is_parallel);
  void defer_region(Statements list);
  void set_armed(const ir::Defer& defer, bool is_armed);
  void run_defers(const Deferred& deferred, Exits::Cleanup& cleanup, const std::string& catching_scope);
  void run_defer(const ir::Defer& defer, const Exits::Cleanup& cleanup, const std::string& catching_scope);
  std::string declare_exit();
  void seal(ir::ExitSet stops, const std::string& exit, Span span);
  void timeout(const ir::Timeout& scope);
  void guarded(const ir::Guarded& guarded);
  void with_context(const ir::WithContext& with);

  // tasks.cpp
  void parallel(const ir::Parallel& parallel);
  std::string open_scope(const ir::Parallel& parallel);
  std::string spawn_options(const ir::Spawn& spawn);
  void spawn(const ir::Spawn& spawn);
  void await(const ir::Await& await);
  /// Gives the name of the `Result`.
  std::string await_or_unwind(const std::string& awaitable);
  std::string crash_policy(const ir::Daemon& daemon);
  void daemon(const ir::Daemon& daemon);
  void select(const ir::Select& select, const Tail* tail);
  void emit(const ir::Emit& emit);
  [[nodiscard]] bool owns_linear(std::span<const ir::Operand> arguments) const;

  Subject subject_;
  Code& code_;
  Folding folding_;
  Locals locals_;
  Exits exits_;
  Values values_;
  std::unordered_map<const ir::Parallel*, std::string> scope_names_;
  /// Each defer whose region is open, with its flag, or no name if it runs on every exit.
  std::unordered_map<const ir::Defer*, std::string> armed_;
  std::unordered_set<const ir::Defer*> reached_;
  Span block_end_; ///< of the innermost IR block
};

} // namespace collet::emit
