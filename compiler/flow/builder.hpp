#pragma once

// The state behind `build`. Its methods are in build_graph.cpp (blocks, edges and slots), build_exits.cpp
// (cleanup), build_statements.cpp, build_tasks.cpp and build_values.cpp.

#include "flow/build.hpp"
#include "flow/misuse.hpp"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/ADT/SmallVector.h>

#include <set>

namespace collet::flow {

/// The first word of a statement that may span many lines.
inline Span keyword(const ir::Statement& statement, std::string_view word) {
  return {statement.span.begin, statement.span.begin + static_cast<std::uint32_t>(word.size())};
}

/// A part of a returned value that is still in its local.
struct HeldPart {
  const ir::Defer* after = nullptr;
  SlotId local = none;
  bool is_wrapped = false;

  friend auto operator<=>(const HeldPart&, const HeldPart&) = default;
};
using HeldParts = std::vector<HeldPart>;

/// Where control is heading while it passes through cleanup.
struct Exit {
  ExitKind kind = ExitKind::fall;
  bool has_waited = false;               ///< for the tasks of the innermost scope
  std::uint32_t waiting_scopes = 0;      ///< that a success still leaves normally
  const ir::Statement* target = nullptr; ///< of a jump
  const HeldParts* held = nullptr;       ///< of a success, if it has any; interned

  [[nodiscard]] bool is_failure() const { return ir::is_failure(kind); }
  friend bool operator==(const Exit&, const Exit&) = default;
};

struct PendingExit {
  Exit exit;
  BlockId block = none;
};

using PendingExits = llvm::SmallVector<PendingExit, 2>;

/// A parallel block that is being built.
struct OpenScope {
  const ir::Parallel* statement = nullptr;
  SlotId slot = none;
};

/// A stretch of code whose exits all run the same cleanup. Each destination gets one copy of that cleanup,
/// however many exits head there.
struct Frame {
  llvm::SmallVector<SlotId, 6> locals;
  const ir::Defer* defer = nullptr;
  const OpenScope* scope = nullptr; ///< set if it is directly in a parallel block
  PendingExits exits;
  PendingExits exits_before_wait;
};

class Builder {
public:
  Builder(const ir::Function& function, Shapes& shapes, const FindCaptureUses& find_capture_uses,
          const Trials& trials, Diagnostics& diagnostics);
  Graph run();

private:
  using Operands = std::span<const ir::Operand>;

  // Blocks, edges and slots.
  BlockId new_block();
  void start(BlockId block);
  void connect(BlockId to, Reason reason = Reason::plain, Span span = {});
  void go(BlockId to, Reason reason = Reason::plain, Span span = {});
  void split();
  void emit(Event event);
  void note_use(SlotId id);
  void emit(Action action, SlotId slot, Span span = {}, std::uint32_t other = none);
  void access(Access how, SlotId slot, Span span, std::span<const ir::Step> steps = {},
              SlotId held_in = none);
  void lend(SlotId holder, Loan loan);
  void lose(SlotId slot, Loss loss, Span span, ExitKind exit = ExitKind::fall);
  Slot& slot(SlotId id) { return graph_.slots[id]; }
  SlotId add_holder(SlotKind kind, Span span);
  SlotId holder_of(const ir::Statement& statement, SlotKind kind);
  void declare(ir::LocalId local);
  void declare_parameters();
  void end_local(SlotId local, Span span, ExitKind exit);

  // Exits.
  BlockId entry_for(Exit exit);
  void leave(Exit exit, Reason reason = Reason::plain, Span span = {});
  void fork(Exit exit, Reason reason, Span span);
  void fork_panic();
  void fork_unwinding(Span span);
  void replace(const Exit& exit, BlockId to, Reason reason, Span span);
  void wait_for_tasks(const OpenScope& scope, const Exit& exit);
  void wait_in_top_frame();
  void close_frame(llvm::function_ref<void(Exit&)> pass, Exit fall = {});
  void close_frames(std::size_t depth, Span end, Exit fall = {});
  void close_defer(Exit fall);
  void pass_defer(const ir::Defer& defer, Exit& exit);
  void release_errdefer(const ir::Defer& defer, Exit& exit);
  const HeldParts* intern(HeldParts parts);
  void pass_errdefer(const ir::Defer& defer, const Exit& exit);
  void run_defer(const ir::Defer& defer, const Exit& exit);
  void close_target(const ir::Statement& target, BlockId after, BlockId head = none);

  // Statements.
  void block(const ir::Block& body, ir::LocalId given = ir::no_local, const OpenScope* scope = nullptr);
  void statement(const ir::Statement& statement);
  void define(ir::LocalId local, const ir::Value& value);
  void rebind(const ir::Rebind& rebind);
  void begin_loan(const ir::Lend& statement);
  void assign(const ir::Assign& assign);
  void overwrite(const ir::Assign& assign);
  void dissolve(const ir::Dissolve& dissolve);
  void branch(const ir::Branch& branch);
  void read(const ir::Test& test);
  void refine(const ir::Test& test, bool outcome);
  void loop(const ir::Statement& statement, const ir::Block& body, ir::LocalId given);
  void for_each(const ir::ForEach& statement);
  void return_from(const ir::Return& statement);
  void fail(const ir::Fail& statement);
  void defer(const ir::Defer& statement);
  void disarm(const ir::Disarm& statement);

  // Tasks and waits.
  void parallel(const ir::Parallel& statement);
  void listen(SlotId scope, const ir::Parallel& statement);
  /// The arguments have been through `pass`.
  void lend_to_tasks(SlotId scope, Operands arguments, Span span);
  void spawn(const ir::Spawn& statement);
  void timeout(const ir::Timeout& statement);
  void daemon(const ir::Daemon& statement);
  void select(const ir::Select& statement);

  // Values. `compute` leaves the loans and the duty of its value in `operands_`.
  void compute(const ir::Value& value);
  Operands narrow_captures(const ir::Callee& callee, Operands captures);
  void call(const ir::Value& value);
  void combine(const ir::Value& value);
  void change_arguments(const sema::Function* source, Operands arguments, Span span);
  void push_handle(SlotId list, Operands arguments, Span span);
  void check_arguments(const ir::Callee& callee, Operands arguments, Span span);
  void check_arguments(ir::Type function, Operands arguments);
  void pass(Operands operands, Span span);
  void use(const ir::Operand& operand);
  bool reach(const ir::Operand& operand);
  void read_trials_again(Span span);
  void begin_trial(ir::LocalId reference);
  [[nodiscard]] bool is_on_trial(SlotId id) const { return id < trials_.size() && trials_[id]; }
  void give(const ir::Operand& operand);
  void read_keys(const ir::Place& place);
  void consume(const ir::Operand& operand);
  void hand_over(const ir::Operand& operand);
  void gather(SlotId holder, const ir::Operand& operand, bool content = false);
  void confine(const ir::Operand& operand, Route route);
  [[nodiscard]] bool is_whole_move(const ir::Operand& operand) const;
  void note_referent(ir::LocalId reference, const ir::Operand& target);

  /// What a reference is bound to on every path: a local that owns its value or is a parameter. If the paths
  /// differ it is the reference itself, which has no duty.
  struct Referent {
    SlotId root = none;
    bool is_whole = false;
  };
  [[nodiscard]] Referent referent(const ir::Place& place) const;

  const ir::Function& function_;
  Shapes& shapes_;
  const FindCaptureUses& find_capture_uses_;
  const Trials& trials_;
  Graph graph_;
  Misuse misuse_;
  SlotId operands_ = none;
  SlotId result_ = none;
  SlotId caller_ = none;
  llvm::SmallDenseMap<const ir::Statement*, SlotId, 8> holders_;
  llvm::SmallDenseMap<SlotId, Referent, 8> referents_;
  std::set<HeldParts> held_parts_;
  SlotId held_in_ = none;           ///< the local that is being given an operand to hold
  llvm::SmallVector<SlotId> tried_; ///< the references on trial that the statement has read

  BlockId current_ = none; ///< none in unreachable code
  llvm::SmallVector<Frame, 16> frames_;
  const OpenScope* direct_scope_ = nullptr;
  std::uint32_t scope_depth_ = 0;
  std::uint32_t loop_depth_ = 0;
  const ir::Statement* statement_ = nullptr; ///< the latest that was begun
  std::vector<const ir::Defer*> pending_defers_;
  std::vector<const ir::Defer*> running_defers_;
  llvm::SetVector<const ir::Defer*> disarmed_; ///< by earlier statements of the open blocks
  std::vector<SlotId> closing_scopes_;         ///< whose own defers are among those
  bool has_new_state_ = false;                 ///< since the last edge for a panic
  bool has_too_many_exits_ = false;
  bool has_value_ = false; ///< `operands_` holds something
};

} // namespace collet::flow
