// A pattern becomes a test without side effects, followed by its bindings.

#include "ir/lowerer.hpp"

#include <algorithm>

namespace collet::ir {
namespace {

using sema::PatternKind;

/// Longer matches become a flat list of tests, so that the IR stays shallow.
constexpr std::size_t longest_chain = 100;

bool is_always(const Test& test) { return test.kind == TestKind::all && test.parts.empty(); }

void add_to_all(Test& all, Test part) {
  if (part.kind != TestKind::all)
    all.parts.push_back(std::move(part));
  else
    std::ranges::move(part.parts, std::back_inserter(all.parts));
}

void collect_variables(const sema::Pattern& pattern, std::vector<const sema::Variable*>& variables) {
  if (pattern.variable) variables.push_back(pattern.variable);
  for (const sema::Pattern* part : pattern.parts) {
    collect_variables(*part, variables);
    if (pattern.kind == PatternKind::alternatives) break;
  }
}

bool leaves_remains(const sema::Pattern& pattern, sema::Types& types) {
  if (pattern.kind == PatternKind::binding || types.is_copy(pattern.type)) return false;
  const bool ignores_parts = pattern.kind == PatternKind::wildcard || pattern.rest ||
                             (pattern.kind == PatternKind::error && pattern.parts.empty());
  return ignores_parts || std::ranges::any_of(pattern.parts, [&](const sema::Pattern* part) {
           return leaves_remains(*part, types);
         });
}

} // namespace

Lowerer::Subject Lowerer::subject(Expression& expression, bool consumes, bool has_guards) {
  const bool is_copy = types_.is_copy(type_of(expression));
  // Rather than take a clone of the whole part apart, each name clones its own piece, which `optimise` can
  // spare.
  if (const auto* call = expression.get<sema::Call>(); call && call->function &&
                                                       call->function->attributes.clones_part && consumes &&
                                                       !has_guards && !is_copy) {
    Place part = std::move(value(expression).operands[0].place);
    cloned_parts_.insert(part.local);
    return {std::move(part), false};
  }
  if (is_copy ? has_guards || !sema::is_place(expression, types_) : consumes)
    return {{save(value(expression)), {}}, !is_copy};
  // Holding a loan keeps a guard from changing what the later arms will look at.
  Operand lent = refer(place(expression), type_of(expression), expression.span, Use::borrow);
  return {(has_guards ? detach(std::move(lent)) : stable(std::move(lent))).place, false};
}

/// The subject's local only stands for the tuple. No statement names it, since every arm takes it apart.
Lowerer::Subject Lowerer::itemwise_subject(const sema::Operation& tuple) {
  std::vector<Place> items;
  for (Expression* item : tuple.operands) items.push_back(subject(*item, false, true).place);
  const LocalId local = new_local(types_.unit, tuple.span);
  items_[local] = std::move(items);
  return {{local, {}}, false};
}

Place Lowerer::part(const sema::Pattern& pattern, std::size_t position, Place place) {
  if (const auto items = items_.find(place.local); items != items_.end()) return items->second[position];
  Step step;
  step.index = static_cast<std::uint32_t>(position);
  step.span = pattern.parts[position]->span;
  Type type = pattern.type;
  if (pattern.kind == PatternKind::sequence) {
    const bool is_from_end = pattern.rest && position >= *pattern.rest;
    step.kind = is_from_end ? StepKind::item_from_end : StepKind::item;
    if (is_from_end) step.index = static_cast<std::uint32_t>(pattern.parts.size() - position);
    step.type = type->arguments[0];
  } else {
    if (pattern.kind == PatternKind::variant) step.kind = StepKind::variant_field;
    if (pattern.kind == PatternKind::error) {
      step.kind = StepKind::error_field;
      type = step.error = pattern.errors->arguments[0];
    }
    step.variant = pattern.variant;
    step.type = types_.field(type, pattern.variant, position).type;
  }
  place.steps.push_back(step);
  return place;
}

Test Lowerer::test(const sema::Pattern& pattern, const Place& place) {
  Type type = pattern.type;
  Test all;
  const auto add = [&](TestKind kind, BinaryOperator op = BinaryOperator::equal) -> Test& {
    Test& added = all.parts.emplace_back();
    added.kind = kind;
    added.op = op;
    added.operands = {refer(place, type, pattern.span, type->is_scalar() ? Use::copy : Use::borrow)};
    return added;
  };
  const auto compare = [&](BinaryOperator op, sema::Wide number) {
    Operand bound = constant(type, pattern.span, static_cast<std::uint64_t>(number < 0 ? -number : number));
    bound.constant.negative = number < 0;
    add(TestKind::compare, op).operands.push_back(std::move(bound));
  };
  switch (pattern.kind) {
  case PatternKind::wildcard: return all;
  case PatternKind::binding: return pattern.parts.empty() ? all : test(*pattern.parts[0], place);
  case PatternKind::alternatives:
    all.kind = TestKind::any;
    for (const sema::Pattern* each : pattern.parts)
      if (all.parts.push_back(test(*each, place)); is_always(all.parts.back())) return {};
    return all;
  case PatternKind::range:
    if (pattern.low == pattern.high) compare(BinaryOperator::equal, pattern.low);
    if (pattern.low != pattern.high && pattern.low > sema::value_range(type).first)
      compare(BinaryOperator::greater_equal, pattern.low);
    if (pattern.low != pattern.high && pattern.high < sema::value_range(type).second)
      compare(BinaryOperator::less_equal, pattern.high);
    break;
  case PatternKind::literal: {
    Operand expected = stable(inspect(*pattern.value));
    add(TestKind::compare).operands.push_back(std::move(expected));
    break;
  }
  case PatternKind::variant: add(TestKind::variant).number = pattern.variant; break;
  case PatternKind::error:
    if (Type errors = pattern.errors; errors != type) add(TestKind::error).errors = errors;
    break;
  case PatternKind::sequence:
    if (!type->is(sema::TypeKind::array) && !(pattern.rest && pattern.parts.empty()))
      add(TestKind::length, pattern.rest ? BinaryOperator::greater_equal : BinaryOperator::equal).number =
          pattern.parts.size();
    break;
  case PatternKind::fields: break;
  }
  for (std::size_t i = 0; i < pattern.parts.size(); ++i)
    if (pattern.parts[i]->kind != PatternKind::wildcard)
      add_to_all(all, test(*pattern.parts[i], part(pattern, i, place)));
  if (all.parts.size() == 1) return std::move(all.parts[0]);
  return all;
}

/// A guard only borrows what its arm will own, since the guard may yet fail.
Storage Lowerer::storage_in(const sema::Variable& variable, Phase phase) {
  return phase == Phase::for_guard && !types_.is_copy(variable.type) ? Storage::shared : storage_of(variable);
}

bool Lowerer::is_bound_in(const sema::Variable& variable, Phase phase) {
  return phase != Phase::after_guard || storage_in(variable, Phase::for_guard) != storage_of(variable);
}

Value Lowerer::bound_value(const sema::Variable& variable, const Place& place, Type type, Phase phase) {
  Type own = variable.type;
  if (type->is(sema::TypeKind::view) && type->is_mutable && !own->is_mutable) {
    Value frozen = use(refer(place, type, variable.span, Use::borrow));
    frozen.operation = Operation::view;
    frozen.type = own;
    return frozen;
  }
  const Use kind = storage_in(variable, phase) == Storage::shared ? Use::borrow
                   : types_.is_copy(own)                          ? Use::copy
                                                                  : Use::take;
  if (kind == Use::take && cloned_parts_.contains(place.local)) return clone_of(place, own, variable.span);
  return use(refer(place, own, variable.span, kind));
}

void Lowerer::bind_variable(const sema::Variable& variable, Value value, Phase phase, bool is_declared) {
  const Storage storage = storage_in(variable, phase);
  if (!is_declared) {
    define(new_local(variable, storage), std::move(value));
  } else if (storage == Storage::value) {
    assign({lowering_.locals[variable.id], {}}, variable.span, std::move(value));
  } else {
    auto& rebind = push<Rebind>(variable.span);
    rebind.local = lowering_.locals[variable.id];
    rebind.target = std::move(value.operands[0]);
  }
}

void Lowerer::bind_alternatives(const sema::Pattern& pattern, std::size_t first, const Place& place,
                                Phase phase) {
  const sema::Pattern& alternative = *pattern.parts[first];
  if (first + 1 == pattern.parts.size()) return bind(alternative, place, phase, true);
  Test matches = test(alternative, place);
  auto& branch = push<Branch>(alternative.span);
  branch.origin = BranchOrigin::arm;
  branch.test = std::move(matches);
  within(branch.then, alternative.span, [&] { bind(alternative, place, phase, true); });
  within(branch.otherwise, pattern.span, [&] { bind_alternatives(pattern, first + 1, place, phase); });
}

void Lowerer::bind(const sema::Pattern& pattern, const Place& place, Phase phase, bool is_declared) {
  if (pattern.kind == PatternKind::alternatives) {
    std::vector<const sema::Variable*> variables;
    collect_variables(pattern, variables);
    std::erase_if(variables, [&](const sema::Variable* each) { return !is_bound_in(*each, phase); });
    if (variables.empty()) return;
    if (!is_declared)
      for (const sema::Variable* each : variables) declare(new_local(*each, storage_in(*each, phase)));
    return bind_alternatives(pattern, 0, place, phase);
  }
  for (std::size_t i = 0; i < pattern.parts.size(); ++i)
    if (pattern.parts[i]->kind != PatternKind::wildcard)
      bind(*pattern.parts[i], pattern.kind == PatternKind::binding ? place : part(pattern, i, place), phase,
           is_declared);
  if (!pattern.variable || !is_bound_in(*pattern.variable, phase)) return;

  const sema::Variable& variable = *pattern.variable;
  Type type = place.steps.empty() ? function_.locals[place.local].type : place.steps.back().type;
  if (!pattern.rest)
    return bind_variable(variable, bound_value(variable, place, type, phase), phase, is_declared);
  Value rest = use(refer(place, type, variable.span, Use::borrow));
  rest.operation = Operation::slice;
  rest.type = variable.type;
  rest.operands.push_back(constant(types_.scalar(sema::Scalar::usize), variable.span, *pattern.rest));
  rest.variant = static_cast<std::uint32_t>(pattern.parts.size() - *pattern.rest);
  bind_variable(variable, std::move(rest), phase, is_declared);
}

/// Without a pattern, nothing was bound.
void Lowerer::dissolve(const Subject& subject, const sema::Pattern* pattern, Span span) {
  if (!subject.is_consumed) return;
  auto& statement = push<Dissolve>(span);
  statement.local = subject.place.local;
  statement.has_remains = !pattern || leaves_remains(*pattern, types_);
}

void Lowerer::arm_body(const sema::Arm& arm, const Subject& subject, Phase phase, Destination destination) {
  bind(*arm.pattern, subject.place, phase);
  dissolve(subject, arm.pattern, arm.pattern->span);
  if (const auto* body = arm.body->get<sema::Block>())
    contents(*body, destination);
  else
    store(*arm.body, destination);
}

/// The match is exhaustive, so its last arm needs no test.
void Lowerer::chained_arms(std::span<const sema::Arm> arms, const Subject& subject, Destination destination,
                           bool has_own_block) {
  const sema::Arm& arm = arms[0];
  Test matches = arms.size() == 1 ? Test{} : test(*arm.pattern, subject.place);
  const auto run = [&] { arm_body(arm, subject, Phase::whole, destination); };
  if (is_always(matches))
    return has_own_block ? run() : within(push<Nested>(arm.pattern->span).body, arm.body->span, run);
  auto& branch = push<Branch>(arm.pattern->span);
  branch.origin = BranchOrigin::arm;
  branch.test = std::move(matches);
  within(branch.then, arm.body->span, run);
  within(branch.otherwise, arms.back().body->span,
         [&] { chained_arms(arms.subspan(1), subject, destination, true); });
}

void Lowerer::guarded_arms(const sema::Match& match, const Subject& subject, Destination destination) {
  auto& all = push<Nested>(match.span);
  within(all.body, match.span, [&] {
    for (const sema::Arm& arm : match.arms) {
      if (!arm.guard && &arm == &match.arms.back()) return arm_body(arm, subject, Phase::whole, destination);
      const auto run = [&](Phase phase) {
        arm_body(arm, subject, phase, destination);
        if (!destination.returns) push<Jump>(arm.body->span.last_character()).target = &all;
      };
      const auto when = [&](Test test, BranchOrigin origin, Span span, const auto& fill) {
        if (is_always(test)) return within(push<Nested>(span).body, arm.body->span, fill);
        auto& branch = push<Branch>(span);
        branch.origin = origin;
        branch.test = std::move(test);
        branch.otherwise.span = span;
        within(branch.then, arm.body->span, fill);
      };
      when(test(*arm.pattern, subject.place), BranchOrigin::arm, arm.pattern->span, [&] {
        if (!arm.guard) return run(Phase::whole);
        bind(*arm.pattern, subject.place, Phase::for_guard);
        when(test(*arm.guard), BranchOrigin::guard, arm.guard->span, [&] { run(Phase::after_guard); });
      });
    }
    push<Unreachable>(match.span);
  });
}

void Lowerer::match(const sema::Match& match, Destination destination) {
  const bool has_guards =
      std::ranges::any_of(match.arms, [](const sema::Arm& arm) { return arm.guard != nullptr; });
  const Subject matched = match.is_itemwise ? itemwise_subject(match.subject->as<sema::Operation>())
                                            : subject(*match.subject, match.consumes, has_guards);
  const bool gives_value = type_of(match) != types_.unit;
  const Destination inner = gives_value ? destination : Destination{};
  if (has_guards || match.arms.empty() || match.arms.size() > longest_chain)
    guarded_arms(match, matched, inner);
  else
    chained_arms(match.arms, matched, inner, false);
  if (!gives_value) finish(match, destination);
}

void Lowerer::binding(const sema::Binding& binding) {
  const sema::Pattern& pattern = *binding.pattern;
  if (pattern.kind == PatternKind::binding && pattern.parts.empty() && binding.consumes) {
    const sema::Kind form = binding.value->kind;
    if (form == sema::Kind::block || form == sema::Kind::conditional || form == sema::Kind::match ||
        form == sema::Kind::parallel || form == sema::Kind::timeout)
      return store(*binding.value, {declare(new_local(*pattern.variable, Storage::value))});
    Value initial = value(*binding.value);
    define(new_local(*pattern.variable, Storage::value), std::move(initial));
    return;
  }
  const Subject matched = subject(*binding.value, binding.consumes, false);
  if (binding.otherwise) {
    Test fails = negated(test(pattern, matched.place));
    auto& branch = push<Branch>(pattern.span);
    branch.origin = BranchOrigin::arm;
    branch.test = std::move(fails);
    branch.otherwise.span = pattern.span;
    within(branch.then, binding.otherwise->span, [&] {
      dissolve(matched, nullptr, pattern.span);
      contents(binding.otherwise->as<sema::Block>(), {});
      push<Unreachable>(binding.otherwise->span.last_character());
    });
  }
  bind(pattern, matched.place, Phase::whole);
  dissolve(matched, &pattern, pattern.span);
}

} // namespace collet::ir
