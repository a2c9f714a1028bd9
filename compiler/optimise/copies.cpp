// Every candidate is turned into a reference, and `flow` checks that function as it would a user's. Those
// that it refutes become copies again. So what may alias what is decided in one place.

#include "optimise/copies.hpp"

#include "flow/check.hpp"
#include "ir/parts.hpp"

#include <algorithm>

namespace collet::optimise {
namespace {

using ir::LocalId;

class Remover {
public:
  Remover(ir::Function& function, sema::Types& types)
      : function_(function), types_(types), trials_(function.locals.size()),
        sources_(function.locals.size()) {}

  void run(flow::Checker& flow) {
    ir::for_each_statement(*function_.body, [this](ir::Statement& statement) { propose(statement); });
    if (std::ranges::none_of(trials_, std::identity())) return;
    for (const LocalId local : flow.refute(function_, trials_)) set_reference(local, false);
    shorten(*function_.body);
  }

private:
  void set_reference(LocalId local, bool is_reference) {
    trials_[local] = is_reference;
    function_.locals[local].storage = is_reference ? ir::Storage::shared : ir::Storage::value;
    if (sources_[local]) sources_[local]->use = is_reference ? ir::Use::borrow : ir::Use::copy;
  }

  /// No loan covers what a raw pointer leads to.
  [[nodiscard]] bool is_tracked(const ir::Place& place) const {
    ir::Type type = function_.locals[place.local].type;
    for (const ir::Step& step : place.steps)
      if (std::exchange(type, step.type)->is(sema::TypeKind::pointer)) return false;
    return true;
  }

  void propose(ir::Statement& statement) {
    if (auto* define = statement.get<ir::Define>()) {
      const ir::Local& local = function_.locals[define->local];
      if (!local.is_operand || local.outlives_wait || !is_tracked(define->value.operands[0].place)) return;
      sources_[define->local] = define->value.operands.data();
      set_reference(define->local, true);
    } else if (const auto* loop = statement.get<ir::ForEach>()) {
      const ir::Local& element = function_.locals[loop->element];
      if (loop->subject.use == ir::Use::borrow && element.storage == ir::Storage::value &&
          !element.is_variable && !element.type->is_scalar() && types_.is_copy(element.type) &&
          is_tracked(loop->subject.place))
        set_reference(loop->element, true);
    }
  }

  /// A reference to a place that takes no search to find gives way to that place.
  [[nodiscard]] bool is_needless(LocalId local) const {
    return trials_[local] && sources_[local] && ir::checked_steps(sources_[local]->place) == 0;
  }

  // The walks hand out parts as constants, for the stages that only read. This one owns the function.
  void shorten(const ir::Block& block) {
    std::erase_if(const_cast<ir::Block&>(block).statements, [this](const ir::Statement* statement) {
      ir::for_each_operand(*statement, [this](const ir::Operand& operand) {
        if (operand.use != ir::Use::constant && is_needless(operand.place.local))
          const_cast<ir::Operand&>(operand).place = sources_[operand.place.local]->place;
      });
      ir::for_each_block(*statement, [this](const ir::Block& inner) { shorten(inner); });
      const auto* define = statement->get<ir::Define>();
      return define && is_needless(define->local);
    });
  }

  ir::Function& function_;
  sema::Types& types_;
  flow::Trials trials_;
  std::vector<ir::Operand*> sources_; ///< by local: what an operand's temporary is a copy of
};

} // namespace

void remove_copies(ir::Program& program) {
  Diagnostics unheard;
  flow::Checker flow(*program.checked, unheard);
  for (ir::Function& function : program.functions) {
    if (function.body) Remover(function, program.checked->types).run(flow);
    flow.forget();
  }
  program.is_optimised = true;
}

} // namespace collet::optimise
