#pragma once

#include "base/diagnostic.hpp"
#include "flow/graph.hpp"

namespace collet::flow {

/// The rules that one statement breaks by itself, whatever path leads to it. A `check_` method that returns
/// false has reported an error.
class Misuse {
public:
  Misuse(const ir::Function& function, Graph& graph, Shapes& shapes, Diagnostics& diagnostics)
      : function_(function), graph_(graph), shapes_(shapes), diagnostics_(diagnostics) {}

  /// `root` is the local that owns the place, if the function does.
  void moved_from_borrow(const ir::Operand& operand, SlotId root);
  void capture_consumed(const ir::Operand& operand);
  void linear_overwritten(const ir::Assign& assign);
  void handle_assigned_through(const ir::Place& place, Span span);

  bool check_daemon_argument(const ir::Operand& argument);
  void check_indexing(const ir::Place& place);
  void check_not_handles(const ir::Operand& subject);
  void check_conversion(const ir::Value& function_value);
  void check_instance(const ir::Callee& callee, Span span);
  void too_many_held_returns(const ir::Defer& errdefer);
  void check_late_close(const ir::Defer& defer, const ir::Parallel& scope);

private:
  [[nodiscard]] std::string name(const ir::Place& place) const;
  void handle_list_misused(SlotId list, Span span);

  const ir::Function& function_;
  Graph& graph_;
  Shapes& shapes_;
  Diagnostics& diagnostics_;
};

} // namespace collet::flow
