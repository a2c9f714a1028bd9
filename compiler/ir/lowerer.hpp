#pragma once

// Turns one typed body into IR. The member functions are spread over the `lower_*.cpp` files.

#include "ir/program.hpp"
#include "sema/tree.hpp"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SmallVector.h>

#include <map>
#include <unordered_map>

namespace collet::ir {

/// What the lowering of all functions shares.
struct Lowering {
  Program& program;
  std::vector<LocalId> locals;     ///< by `Variable::id`
  std::vector<Function*> declared; ///< by `sema::Function::id`
  std::vector<Function*> batch;    ///< the latest declared function, and the bodies lifted out of it

  Function& function_of(const sema::Function& source);
};

inline Storage storage_for(sema::Mode mode) {
  if (mode == sema::Mode::value) return Storage::value;
  return mode == sema::Mode::borrow ? Storage::shared : Storage::exclusive;
}

Test negated(Test test);
/// The variable that a place starts from, if any.
const sema::Variable* root_of(const sema::Expression& place);

/// Where an expression's value goes: to a declared local, out of the function, or nowhere.
struct Destination {
  LocalId local = no_local;
  bool returns = false;
  std::uint32_t waiting_scopes = 0; ///< if it returns
};

class Lowerer {
public:
  Lowerer(Lowering& lowering, Function& function)
      : lowering_(lowering), types_(lowering.program.checked->types),
        prelude_(lowering.program.checked->prelude), function_(function) {}

  void run(const sema::Body& body);

private:
  using Expression = const sema::Expression;
  static constexpr std::size_t usual_block_size = 8;
  static constexpr std::size_t usual_local_count = 16;

  /// A variable that an operand gives away stays where it is until the operation happens, so that an exit
  /// in a later operand finds it there. `position` is where it moves instead if a later operand names it.
  struct Gift {
    Operand* operand;
    std::size_t position; ///< in the current block
    std::uint32_t mentions;
  };
  using Gifts = llvm::SmallVector<Gift, 2>;

  struct Mentions {
    std::uint32_t count = 0;
    Span latest;
  };

  /// Whether other operands are evaluated between finding a place and using it.
  enum class Timing : std::uint8_t { at_once, later };

  /// A call that runs as a task, behind the variable that names its value.
  struct Awaited {
    const Parallel* scope = nullptr;
    LocalId future = no_local;
    std::uint32_t scope_block = 0;
    std::uint32_t waited_in = 0; ///< the block of the latest wait
  };

  /// A scope or a fallible `defer`: it can still turn a `return` into a failure.
  struct Hazard {
    Block* block = nullptr;
    const Statement* statement = nullptr;
    LocalId first_local = no_local; ///< the earlier ones are declared before it
  };

  /// A second copy of an `errdefer`, outside the hazards that a `return` meets after passing the first.
  struct Backup {
    const sema::Defer* source = nullptr;
    Hazard outermost;
    std::size_t rank = 0;  ///< backups stand in the order of their `errdefer`s
    Defer* copy = nullptr; ///< made for the first `return` that needs it
    LocalId holder = no_local;
  };

  /// A `defer` whose body is being lowered.
  struct OpenDefer {
    Defer* statement = nullptr;
    LocalId first_local = no_local;
    llvm::SmallDenseSet<LocalId> consumed; ///< its `consumes`, for searching
  };

  /// A covered local that a `return` has wrapped: the operand that moves it, and where that stands.
  struct Wrapped {
    Operand* operand = nullptr;
    std::vector<Step> path;
    std::size_t position = 0; ///< of the aggregate, in the current block
  };

  // ---- lowerer.cpp: locals, blocks and statements
  static Type type_of(Expression& expression) { return expression.type; }
  LocalId new_local(Type type, Span span, Storage storage = Storage::value);
  LocalId new_local(const sema::Variable& variable, Storage storage);
  /// How a variable that is bound by a pattern, a loop or a closure's capture is kept.
  Storage storage_of(const sema::Variable& variable);
  LocalId declare(LocalId local);
  LocalId define(LocalId local, Value value);
  LocalId save(Value value);
  void assign(Place place, Span place_span, Value value);
  void evaluate(Value value);
  void mention(LocalId local, Span span);
  template <class T> T& make(Span span) {
    T* statement = lowering_.program.arena->make<T>();
    statement->span = span;
    return *statement;
  }
  template <class T> T& push(Span span) {
    T& statement = make<T>(span);
    if (block_->statements.empty()) block_->statements.reserve(usual_block_size);
    block_->statements.push_back(&statement);
    return statement;
  }
  /// Runs `fill` with `block` as the current block.
  template <class Fill> void within(Block& block, Span span, Fill fill) {
    Block* outer = open(block, span);
    const std::size_t errdefers = errdefers_.size();
    const std::size_t temporaries = temporaries_.size();
    const std::size_t hazards = hazards_.size();
    fill();
    hazards_.resize(hazards);
    if (errdefers_.size() != errdefers) forget_errdefers(errdefers);
    temporaries_.resize(temporaries);
    open_blocks_.pop_back();
    block_ = outer;
  }
  Block* open(Block& block, Span span);
  Callee callee(const sema::Function& function, const std::vector<Type>& arguments, Span span);
  Callee lift(const sema::Body& body, Origin origin);
  std::vector<Operand> captures(const sema::Body& body);

  // ---- lower_operands.cpp
  Operand constant(Type type, Span span, std::uint64_t magnitude = 0);
  Operand refer(Place place, Type type, Span span, Use use);
  /// A copy of the local or, if it is not a copy value, a move.
  Operand whole(LocalId local, Span span);
  Operand as_operand(Value value);
  Operand operand(Expression& expression);
  Operand read(Expression& expression);
  Operand lend(Expression& expression);
  /// A copy of a scalar, or a loan of anything else.
  Operand inspect(Expression& expression);
  Place place(Expression& expression, Timing timing = Timing::at_once);
  Place temporary_place(Expression& expression);
  /// The same operand, but without an element in its place, so that using it can neither panic nor cost.
  Operand stable(Operand operand);
  Operand detach(Operand operand);

  // ---- lower_arguments.cpp
  /// The operand as it is now, whatever is evaluated next. It must not be lent mutably.
  Operand hold(Operand operand);
  /// Likewise, for an operand that is lent only to save a copy.
  Operand hold_inspected(Operand operand);
  void note_gift(Gifts& gifts, Operand& operand);
  void move_named_gifts(Gifts& gifts);
  std::vector<Operand> operands(std::span<sema::Expression* const> expressions);
  std::vector<Operand> inspected(std::span<sema::Expression* const> expressions);
  /// With `copies_keys`, a copy value that is lent out of what the call changes is lent as a copy.
  std::vector<Operand> arguments(std::span<const sema::Argument> given, bool copies_keys = false);
  void keep_viewed_values(Expression& argument);
  Value locate_view(Expression& expression, Timing timing);
  Value view(Expression& expression);
  static Value use(Operand operand);

  // ---- lower_values.cpp
  Value value(Expression& expression);
  Value operation(const sema::Operation& operation);
  Value aggregate(const sema::Operation& operation, Value result);

  Value call(const sema::Call& call);
  Value clone_of(const Place& place, Type type, Span span);
  Value check(const sema::Check& check);
  Value logical(const sema::Operation& operation);
  Test test(Expression& condition);
  Test plain_test(Expression& condition);
  Place variant_field(LocalId result, std::uint32_t variant, Span span);
  Branch& branch_on_error(LocalId result, Span span);

  // ---- lower_statements.cpp
  void store(Expression& expression, Destination destination);
  void store_value(Value value, Destination destination);
  void store_in(Block& block, Expression& expression, Destination destination);
  void contents(const sema::Block& block, Destination destination);
  void finish(Expression& expression, Destination destination);
  void statement(Expression& expression);
  void conditional(const sema::Conditional& conditional, Destination destination);
  void loop(const sema::Loop& loop);
  void for_loop(const sema::ForLoop& loop);
  void assignment(const sema::Assignment& assignment);
  void insert(const sema::Assignment& assignment);
  void discard(const sema::Discard& discard);

  // ---- lower_defers.cpp
  void defer(const sema::Defer& defer);
  Defer& defer_statement(const sema::Defer& defer);
  void note_hazard(const Statement& statement);
  void note_move(LocalId local);
  /// The pending `errdefer`s that consume what the operand moves, outermost first.
  [[nodiscard]] std::span<Defer* const> covering(const Operand& operand) const;
  void disarm(const Operand& operand);
  void forget_errdefers(std::size_t kept);
  void offer_backup(const sema::Defer& source, const Defer& errdefer, LocalId first_local,
                    std::size_t first_mention);
  void make_backup(Backup& backup, LocalId consumed);
  void place_backups();

  // ---- lower_returns.cpp
  void return_from(const sema::Return& exit);
  void return_value(Operand operand, Span span, std::uint32_t waiting_scopes);
  bool find_wrapped(const Operand& wrapper, std::size_t end, std::vector<Step>& path,
                    std::vector<Wrapped>& found);
  std::vector<LatePart> unwrap_covered(const Operand& result);
  void move_to_backup(LatePart& part);

  // ---- lower_patterns.cpp
  enum class Phase : std::uint8_t { whole, for_guard, after_guard };
  struct Subject {
    Place place;
    bool is_consumed = false;
  };
  Subject subject(Expression& expression, bool consumes, bool has_guards);
  Subject itemwise_subject(const sema::Operation& tuple);
  Place part(const sema::Pattern& pattern, std::size_t position, Place place);
  Test test(const sema::Pattern& pattern, const Place& place);
  void bind(const sema::Pattern& pattern, const Place& place, Phase phase, bool is_declared = false);
  void bind_alternatives(const sema::Pattern& pattern, std::size_t first, const Place& place, Phase phase);
  void bind_variable(const sema::Variable& variable, Value value, Phase phase, bool is_declared);
  Value bound_value(const sema::Variable& variable, const Place& place, Type type, Phase phase);
  Storage storage_in(const sema::Variable& variable, Phase phase);
  bool is_bound_in(const sema::Variable& variable, Phase phase);
  void dissolve(const Subject& subject, const sema::Pattern* pattern, Span span);
  void match(const sema::Match& match, Destination destination);
  void arm_body(const sema::Arm& arm, const Subject& subject, Phase phase, Destination destination);
  void chained_arms(std::span<const sema::Arm> arms, const Subject& subject, Destination destination,
                    bool has_own_block);
  void guarded_arms(const sema::Match& match, const Subject& subject, Destination destination);
  void binding(const sema::Binding& binding);

  // ---- lower_scopes.cpp
  void scoped(Expression& expression, Destination destination);
  void parallel(const sema::Parallel& scope, Destination destination);
  void timeout(const sema::Timeout& scope, Destination destination);
  void select(const sema::Select& select, Destination destination);
  Operand snapshot(Expression& expression);
  ContextBinding context_binding(const sema::NamedValue& binding);
  LocalId spawn(const sema::Spawn& task);
  LocalId future(Type type, Span span, Role role);
  SpawnOptions spawn_options(const sema::Spawn& task);
  Callee task_callee(const sema::Spawn& task);
  void await(const sema::Variable& variable, Span span);
  LocalId daemon(const sema::Daemon& daemon);

  Lowering& lowering_;
  sema::Types& types_;
  const sema::Prelude& prelude_;
  Function& function_;

  Block* block_ = nullptr;
  llvm::SmallVector<std::uint32_t, 16> open_blocks_; ///< their numbers, innermost last
  std::uint32_t block_count_ = 0;
  llvm::SmallVector<Mentions, 32> mentions_; ///< by local
  llvm::SmallVector<LocalId> temporaries_;   ///< that end with the current statement
  llvm::SmallVector<const Statement*> loops_;
  std::vector<Defer*> errdefers_;
  llvm::DenseMap<LocalId, llvm::SmallVector<Defer*, 1>> consumers_; ///< those of them that consume a local
  std::vector<OpenDefer> defers_;
  std::vector<LocalId> deferred_mentions_; ///< every use of a local in a `defer`, in order
  std::vector<Hazard> hazards_;            ///< outermost first
  std::unordered_map<const Defer*, Backup> backups_;
  /// What goes in front of each hazard, by the hazard's block.
  std::unordered_map<Block*, std::unordered_map<const Statement*, std::map<std::size_t, Block>>> prologues_;
  std::pair<LocalId, LocalId> renamed_{no_local,
                                       no_local}; ///< in a backup: the consumed local, and its holder
  const Parallel* scope_ = nullptr;
  std::uint32_t scope_block_ = 0;
  std::size_t spawn_count_ = 0;
  LocalId racers_ = no_local;
  std::unordered_map<const sema::Variable*, Awaited> awaited_;
  std::unordered_map<Expression*, LocalId> kept_; ///< where to put a value that must outlive its branch
  std::unordered_map<LocalId, std::vector<Place>> items_; ///< of each tuple that is matched but never made
  llvm::DenseSet<LocalId> cloned_parts_; ///< subjects that refer to what a `@clones_part` call found
};

} // namespace collet::ir
