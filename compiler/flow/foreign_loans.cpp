// A loan may reach a task through a type parameter or inside a closure, so each function gets a summary of
// what it lends on, and the summaries grow until they settle.

#include "flow/foreign_loans.hpp"

#include "ir/parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace collet::flow {
namespace {

using sema::Type;
using sema::TypeKind;

/// What a value may give access to.
struct Reach {
  const sema::TypeDeclaration* foreign = nullptr;
  std::set<std::size_t> generics;   ///< whatever these type parameters stand for
  std::set<ir::LocalId> parameters; ///< whatever the closures passed for these borrow

  /// Whether it grew.
  bool add(const Reach& other) {
    const std::size_t before = size();
    if (foreign == nullptr) foreign = other.foreign;
    generics.insert(other.generics.begin(), other.generics.end());
    parameters.insert(other.parameters.begin(), other.parameters.end());
    return size() != before;
  }
  [[nodiscard]] std::size_t size() const {
    return (foreign != nullptr ? 1 : 0) + generics.size() + parameters.size();
  }
};

bool holds_function(Type type) {
  return type->is(TypeKind::function) || std::ranges::any_of(type->arguments, holds_function);
}

class Loans {
public:
  Loans(const ir::Program& program, Diagnostics& diagnostics)
      : program_(program), diagnostics_(diagnostics) {}

  void check() {
    for_each([this](const ir::Statement& statement) {
      const auto* guarded = statement.get<ir::Guarded>();
      if (guarded != nullptr && guarded->guard == syntax::GuardKind::unsafe)
        unsafe_.push_back(statement.span);
    });
    for (grew_ = true; std::exchange(grew_, false);)
      for_each([this](const ir::Statement& statement) { visit(statement); });
  }

private:
  template <class Visit> void for_each(const Visit& visit) {
    for (const ir::Function& function : program_.functions) {
      function_ = &function;
      if (function.body) ir::for_each_statement(*function.body, visit);
    }
  }

  void collect(Type type, Reach& reach, std::set<Type>& seen) const {
    if (type->is(TypeKind::pointer) || type->is(TypeKind::function) || !seen.insert(type).second) return;
    if (type->is(TypeKind::parameter) && !type->generic->is_effect)
      reach.generics.insert(type->generic->position);
    const sema::TypeDeclaration* declaration = type->declaration;
    if (declaration != nullptr && declaration->attributes.foreign_class) reach.foreign = declaration;
    // A mutex, a channel or a task hands its contents to one task at a time.
    if (declaration != nullptr &&
        (declaration->attributes.payload ||
         (declaration->attributes.own_class && declaration->mark == sema::Class::copy)))
      return;
    for (const Type argument : type->arguments) collect(argument, reach, seen);
    for (std::size_t variant = 0; declaration != nullptr && variant < declaration->variants.size(); ++variant)
      for (const sema::Field& field : declaration->variants[variant].fields) {
        // The arguments were taken above, and the declaration's own parameters mean nothing here.
        Reach inner;
        collect(field.type, inner, seen);
        if (inner.foreign != nullptr) reach.foreign = inner.foreign;
      }
  }

  const Reach& reach_of(Type type) {
    const auto [entry, is_new] = by_type_.try_emplace(type);
    std::set<Type> seen;
    if (is_new) collect(type, entry->second, seen);
    return entry->second;
  }

  /// What the closures in the operand borrow.
  Reach captured_by(const ir::Operand& operand) {
    if (operand.use == ir::Use::constant || !holds_function(operand.type)) return {};
    Reach reach = closures_[{function_, operand.place.local}];
    if (operand.place.local < function_->parameter_count) reach.parameters.insert(operand.place.local);
    return reach;
  }

  Reach lent_by(const ir::Operand& operand) {
    Reach reach = captured_by(operand);
    if (operand.use == ir::Use::borrow || operand.use == ir::Use::inout ||
        sema::Types::holds_borrow(operand.type))
      reach.add(reach_of(operand.type));
    return reach;
  }

  void lend(const Reach& reach, Span span, const ir::Function* through = nullptr) {
    if (reach.size() == 0) return;
    if (std::ranges::any_of(unsafe_,
                            [&](Span block) { return block.begin <= span.begin && span.end <= block.end; }))
      return;
    grew_ = summaries_[function_].add({nullptr, reach.generics, reach.parameters}) || grew_;
    if (reach.foreign == nullptr || !reported_.insert(span.begin).second) return;
    Diagnostic& error = diagnostics_.error(
        "foreign-loan", span,
        fmt::format("the foreign class `{}` cannot be lent to a task", reach.foreign->name));
    if (through != nullptr && through->origin == ir::Origin::declared)
      error.here(fmt::format("`{}` may lend this to a task", through->source->full_name()));
    error.note("even its `const` methods may change it, so tasks that share it could race")
        .help("move it into the task or share it through a `Mutex`; if it is safe to share, start the task "
              "in `unsafe { … }`");
  }

  /// Whatever `callee` lends on is lent here.
  void pass(const ir::Callee& callee, std::span<const ir::Operand> operands, Span span) {
    const Reach summary = summaries_[callee.function];
    for (const std::size_t generic : summary.generics)
      if (generic < callee.arguments.size()) lend(reach_of(callee.arguments[generic]), span, callee.function);
    for (const ir::LocalId parameter : summary.parameters)
      if (parameter < operands.size())
        lend(captured_by(operands[parameter]), operands[parameter].span, callee.function);
  }

  void start(const ir::Callee& callee, std::span<const ir::Operand> operands, Span span) {
    for (const ir::Operand& operand : operands)
      lend(lent_by(operand), operand.span.known() ? operand.span : span);
    pass(callee, operands, span);
  }

  void compute(const ir::Value& value, ir::LocalId destination) {
    if (value.callee.function != nullptr) pass(value.callee, value.operands, value.span);
    // An unknown function that suspends may start tasks with the closures that it is given.
    if (value.operation == ir::Operation::call_value &&
        (value.effects->suspends() || !value.effects->open().empty()))
      for (const ir::Operand& operand : std::span(value.operands).subspan(1))
        lend(captured_by(operand), operand.span);
    // A function returns only closures that borrow nothing.
    const bool is_call =
        value.operation == ir::Operation::call || value.operation == ir::Operation::call_value;
    if (destination == ir::no_local || is_call || !holds_function(value.type)) return;
    for (const ir::Operand& operand : value.operands)
      flow_into(destination,
                value.operation == ir::Operation::closure ? lent_by(operand) : captured_by(operand));
  }

  void flow_into(ir::LocalId local, const Reach& reach) {
    grew_ = closures_[{function_, local}].add(reach) || grew_;
  }

  void visit(const ir::Statement& statement) {
    if (const ir::Value* value = ir::value_of(statement)) {
      const auto* assign = statement.get<ir::Assign>();
      compute(*value, assign != nullptr ? assign->place.local : ir::introduced_by(statement));
    } else if (const auto* rebind = statement.get<ir::Rebind>()) {
      flow_into(rebind->local, captured_by(rebind->target));
    } else if (const auto* spawn = statement.get<ir::Spawn>()) {
      start(spawn->callee, spawn->arguments, statement.span);
    } else if (const auto* daemon = statement.get<ir::Daemon>()) {
      pass(daemon->callee, daemon->arguments, statement.span);
    } else if (const auto* parallel = statement.get<ir::Parallel>()) {
      for (const ir::Listener& listener : parallel->listeners)
        start(listener.callee, listener.captures, statement.span);
    }
  }

  const ir::Program& program_;
  Diagnostics& diagnostics_;
  const ir::Function* function_ = nullptr;
  std::vector<Span> unsafe_;
  std::map<Type, Reach> by_type_;
  std::map<const ir::Function*, Reach> summaries_;
  std::map<std::pair<const ir::Function*, ir::LocalId>, Reach> closures_;
  std::set<std::uint32_t> reported_;
  bool grew_ = false;
};

} // namespace

bool has_foreign_classes(const sema::Program& program) {
  return std::ranges::any_of(program.declarations, [](const sema::TypeDeclaration& declaration) {
    return declaration.attributes.foreign_class;
  });
}

void check_foreign_loans(const ir::Program& program, Diagnostics& diagnostics) {
  Loans(program, diagnostics).check();
}

} // namespace collet::flow
