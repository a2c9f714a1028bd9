// Every candidate is turned into a reference, and `flow` checks that function as it would a user's. Those
// that it refutes become copies again. So what may alias what is decided in one place.

#include "optimise/copies.hpp"

#include "flow/check.hpp"
#include "ir/parts.hpp"
#include "optimise/in_place.hpp"

#include <algorithm>

namespace collet::optimise {
namespace {

using ir::LocalId;

class Remover {
public:
  Remover(ir::Function& function, sema::Types& types)
      : function_(function), types_(types), trials_(function.locals.size()), sources_(function.locals.size()),
        is_part_(function.locals.size()) {}

  void run(flow::Checker& flow) {
    ir::for_each_statement(*function_.body, [this](ir::Statement& statement) { propose(statement); });
    if (has_parts_) keep_owned_clones();
    if (std::ranges::none_of(trials_, std::identity())) return;
    // A clone that comes back ends with its statement, which may refute the references into it.
    while (refute(flow) && has_parts_) continue;
    shorten(*function_.body);
  }

private:
  void set_reference(LocalId local, bool is_reference) {
    trials_[local] = is_reference;
    function_.locals[local].storage = is_reference ? ir::Storage::shared : ir::Storage::value;
    ir::Value* source = sources_[local];
    if (source && is_part_[source->operands[0].place.local])
      source->operation = is_reference ? ir::Operation::use : ir::Operation::clone;
    else if (source)
      source->operands[0].use = is_reference ? ir::Use::borrow : ir::Use::copy;
  }

  bool refute(flow::Checker& flow) {
    const std::vector<LocalId> refuted = flow.refute(function_, trials_);
    for (const LocalId local : refuted) set_reference(local, false);
    return !refuted.empty();
  }

  /// No loan covers what a raw pointer leads to.
  [[nodiscard]] bool is_tracked(const ir::Place& place) const {
    return !ir::passes_through(function_, place, sema::TypeKind::pointer);
  }

  void propose(ir::Statement& statement) {
    if (auto* define = statement.get<ir::Define>()) {
      const ir::Local& local = function_.locals[define->local];
      const ir::Value& value = define->value;
      has_parts_ |= is_part_[define->local] = refers_to_part(value);
      const bool is_candidate =
          value.operation == ir::Operation::clone
              ? value.operands[0].use == ir::Use::borrow && is_part_[value.operands[0].place.local]
              : local.is_operand && is_tracked(value.operands[0].place);
      if (!is_candidate || local.outlives_wait) return;
      sources_[define->local] = &define->value;
      set_reference(define->local, true);
    } else if (const auto* loop = statement.get<ir::ForEach>()) {
      const ir::Local& element = function_.locals[loop->element];
      if (loop->subject.use == ir::Use::borrow && element.storage == ir::Storage::value &&
          !element.is_variable && !element.type->is_scalar() && types_.is_copy(element.type) &&
          is_tracked(loop->subject.place))
        set_reference(loop->element, true);
    }
  }

  /// A reference can stand only for a clone that nothing changes, moves or takes apart.
  void keep_owned_clones() {
    const auto keep = [this](LocalId local) {
      if (trials_[local]) set_reference(local, false);
    };
    ir::for_each_statement(*function_.body, [&](const ir::Statement& statement) {
      if (const auto* assign = statement.get<ir::Assign>()) keep(assign->place.local);
      if (const auto* dissolve = statement.get<ir::Dissolve>()) keep(dissolve->local);
      ir::for_each_operand(statement, [&](const ir::Operand& operand) {
        if (consumes(operand) || operand.use == ir::Use::inout) keep(operand.place.local);
      });
    });
  }

  /// A reference to a place that takes no search to find gives way to that place.
  [[nodiscard]] bool is_needless(LocalId local) const {
    return local != ir::no_local && trials_[local] && sources_[local] &&
           function_.locals[local].name.empty() && ir::checked_steps(sources_[local]->operands[0].place) == 0;
  }

  // The walks hand out parts as constants, for the stages that only read. This one owns the function.
  void shorten(const ir::Block& block) {
    std::erase_if(const_cast<ir::Block&>(block).statements, [this](const ir::Statement* statement) {
      ir::for_each_operand(*statement, [this](const ir::Operand& operand) {
        if (operand.use == ir::Use::constant || !is_needless(operand.place.local)) return;
        ir::Place& place = const_cast<ir::Operand&>(operand).place;
        const ir::Place& source = sources_[place.local]->operands[0].place;
        place.local = source.local;
        place.steps.insert(place.steps.begin(), source.steps.begin(), source.steps.end());
      });
      ir::for_each_block(*statement, [this](const ir::Block& inner) { shorten(inner); });
      return is_needless(introduced_by(*statement)) || is_needless(ended_by(*statement));
    });
  }

  ir::Function& function_;
  sema::Types& types_;
  flow::Trials trials_;
  std::vector<ir::Value*> sources_; ///< by local: the copy or the clone that defines a candidate
  std::vector<bool> is_part_;       ///< by local: it refers to what a `@clones_part` call found
  bool has_parts_ = false;
};

} // namespace

void remove_copies(ir::Program& program) {
  Diagnostics unheard;
  flow::Checker flow(*program.checked, unheard);
  for (ir::Function& function : program.functions) {
    if (!function.body) continue;
    update_in_place(function, program);
    Remover(function, program.checked->types).run(flow);
    flow.forget();
  }
  program.is_optimised = true;
}

} // namespace collet::optimise
