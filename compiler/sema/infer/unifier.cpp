#include "sema/infer/unifier.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool occurs(Type unknown, Type type) {
  if (!type->has_unknown) return false;
  return type == unknown ||
         std::ranges::any_of(type->arguments, [&](Type part) { return occurs(unknown, part); });
}

bool has_bounds(Type type, unsigned bounds) {
  return type->is(TypeKind::parameter) && (type->generic->bounds & bounds) != 0;
}

bool same_shape(Type first, Type second) {
  return first->kind == second->kind && first->scalar == second->scalar &&
         first->is_mutable == second->is_mutable && first->number == second->number &&
         first->declaration == second->declaration && first->generic == second->generic &&
         first->modes == second->modes && first->names == second->names &&
         first->arguments.size() == second->arguments.size();
}

bool is_error_set(Type type) { return type->is(TypeKind::errors) || type->is(TypeKind::parameter); }

} // namespace

Type reject_too_large(Function& function, Type type, Declarations& declared) {
  if (!std::exchange(function.has_errors, true))
    declared.validator.validate(type, function.span, Position::local);
  return declared.types.invalid;
}

Type Unifier::unknown(Span span, Unknown kind) {
  Type type = types_.placeholder(TypeKind::unknown, static_cast<std::uint64_t>(kind));
  unknowns_.emplace_back(type, span);
  return type;
}

template <class Attempt> bool Unifier::all_or_nothing(Span span, Attempt attempt) {
  const bool succeeded = attempt();
  if (succeeded)
    for (const auto& [from, to] : inclusions_) require_effects(from, to, span);
  else
    for (Type each : bound_) types_.bind(each, nullptr);
  bound_.clear();
  inclusions_.clear();
  return succeeded;
}

bool Unifier::unify(Type first, Type second, Span span) {
  return first == second || all_or_nothing(span, [&] { return equate(first, second); });
}

void Unifier::guide(Type first, Type second) {
  all_or_nothing({}, [&] {
    const bool succeeded = equate(first, second);
    inclusions_.clear();
    return succeeded;
  });
}

bool Unifier::fits(Type from, Type to, Span span) {
  return from == to || all_or_nothing(span, [&] { return widen(from, to); });
}

bool Unifier::effects_fit(Type from, Type to, Span span) {
  return from == to || all_or_nothing(span, [&] {
           return include_errors(known(from)->errors(), known(to)->errors()) && include_effects(from, to);
         });
}

bool Unifier::bind(Type unknown, Type meaning) {
  if (meaning->size > limits::type_size) {
    declared_.validator.validate(meaning, function_.span, Position::local);
    meaning = types_.invalid;
  }
  // A set that has to hold itself and some more errors needs no others.
  if (meaning->is(TypeKind::errors) && has_member(meaning, unknown))
    meaning = types_.without(meaning, unknown);
  if (occurs(unknown, meaning)) return false;
  if (is_literal_type(unknown) && !meaning->has_invalid) {
    const bool is_whole = static_cast<Unknown>(unknown->number) == Unknown::integer;
    const bool accepts = meaning->is(TypeKind::unknown) ? meaning->number >= unknown->number
                         : is_whole ? meaning->is_number() || has_bounds(meaning, bound::number)
                                    : meaning->is(TypeKind::floating);
    if (!accepts) return false;
  }
  types_.bind(unknown, meaning);
  bound_.push_back(unknown);
  return true;
}

bool Unifier::equate(Type first, Type second) {
  first = known(first);
  second = known(second);
  if (first == second) return true;
  // The newer unknown points to the older, which keeps chains short.
  if (second->is(TypeKind::unknown) && (!first->is(TypeKind::unknown) || second->id > first->id))
    std::swap(first, second);
  if (first->is(TypeKind::unknown))
    return bind(first, second) || (second->is(TypeKind::unknown) && bind(second, first));
  if (first->has_invalid || second->has_invalid) {
    for (Type side : {first, second})
      for (Type part : side->arguments) equate(part, types_.invalid);
    return true;
  }
  if (first->is(TypeKind::errors) || second->is(TypeKind::errors)) return equate_errors(first, second);
  if (first->is(TypeKind::effects) && second->is(TypeKind::effects))
    return equate(first->errors(), second->errors()) && include_effects(first, second) &&
           include_effects(second, first);
  return same_shape(first, second) && std::ranges::equal(first->arguments, second->arguments,
                                                         [this](Type a, Type b) { return equate(a, b); });
}

bool Unifier::equate_members(Type first, Type second) {
  return first == second ||
         (first->declaration && first->declaration == second->declaration && equate(first, second));
}

/// An unknown member takes whatever only the other side has.
bool Unifier::equate_errors(Type first, Type second) {
  if (!is_error_set(first) || !is_error_set(second)) return false;
  const auto count = [](Type set) { return set->is(TypeKind::errors) ? set->arguments.size() : 1; };
  if (!first->has_unknown && !second->has_unknown && count(first) != count(second)) return false;
  std::vector<Type> left = members(first);
  std::vector<Type> right = members(second);
  std::erase_if(left, [&](Type member) {
    return std::erase_if(right, [&](Type other) { return equate_members(member, other); }) != 0;
  });
  if (std::ranges::none_of(left, is_open)) std::swap(left, right);
  if (!std::ranges::all_of(left, is_open) || left.empty()) return left.empty() && right.empty();
  return std::ranges::all_of(left, [&](Type member) { return bind(member, types_.errors(right)); });
}

bool Unifier::is_covariant(Type type) const {
  const Prelude& prelude = declared_.prelude;
  return type->is(TypeKind::tuple) || type->is(prelude.result) || type->is(prelude.maybe) ||
         type->is(prelude.task) || type->is(prelude.shared_task) || type->is(prelude.vec) ||
         (type->is(TypeKind::view) && !type->is_mutable);
}

bool Unifier::widen(Type from, Type to) {
  from = known(from);
  to = known(to);
  if (from == to) return true;
  if (to->is(TypeKind::errors) && is_error_set(from)) return include_errors(from, to);
  if (from->is_empty_set() && has_bounds(to, bound::error)) return true;
  if (!is_covariant(from) || !same_shape(from, to)) return equate(from, to);
  return std::ranges::equal(from->arguments, to->arguments, [this](Type a, Type b) { return widen(a, b); });
}

bool Unifier::include_errors(Type from, Type to) {
  if (from == to || from->has_invalid || to->has_invalid) return true;
  if (!from->has_unknown && types_.includes(to, from)) return true;
  const std::vector<Type> allowed = members(to);
  std::vector<Type> extra = members(from);
  std::erase_if(extra, [&](Type member) {
    return std::ranges::any_of(allowed, [&](Type other) { return equate_members(member, other); });
  });
  if (const auto open = std::ranges::find_if(allowed, is_open); open != allowed.end())
    return extra.empty() || bind(*open, types_.errors(extra));
  return std::ranges::all_of(extra, [&](Type member) { return is_open(member) && bind(member, to); });
}

bool Unifier::include_effects(Type from, Type to) {
  for (Type open : from->open())
    if (open->is(TypeKind::parameter) && std::ranges::find(to->open(), open) == to->open().end())
      return false;
  inclusions_.emplace_back(from, to);
  return true;
}

void Unifier::require_effects(Type from, Type to, Span span) {
  EffectGraph& graph = declared_.effects;
  const EffectUse use{from, span, nullptr, "this function"};
  // Only a variable of this body grows. What is inferred for a declaration is a limit, as written effects
  // are.
  const std::span<const Type> open = to->open();
  const auto variable = std::find_if(open.rbegin(), open.rend(),
                                     [&](Type each) { return graph.is_variable_of(each, function_); });
  if (variable != open.rend()) return graph.add_use(*variable, use);
  if (from->open().empty() && (from->mask & ~to->mask) == 0) return;
  Type node = graph.new_node();
  graph.add_use(node, use);
  graph.add_limit(
      {node, to, LimitKind::function_type, span, "the expected function type", false, &function_});
}

Type Unifier::with_new_effects(Type function, EffectUse use) {
  Type variable = declared_.effects.new_node(&function_);
  use.effects = function->effects();
  declared_.effects.add_use(variable, use);
  std::vector<Type> open{variable};
  std::ranges::copy_if(use.effects->open(), std::back_inserter(open), is_effect_parameter);
  const std::span<const Type> parameters = function->parameters();
  return types_.function({parameters.begin(), parameters.end()}, function->modes, function->result(),
                         types_.effects(0, use.effects->errors(), open));
}

Type Unifier::with_own_effects(Type type, const EffectUse& use, bool can_adapt) {
  if (!type->has_unknown) return type;
  if (type->is(TypeKind::array) || type->is(TypeKind::tuple) || type->is(declared_.prelude.maybe))
    return types_.map_arguments(type, [&](Type part) { return with_own_effects(part, use, false); });
  EffectGraph& graph = declared_.effects;
  if (!type->is(TypeKind::function)) return type;
  const std::span<const Type> open = type->effects()->open();
  if (std::ranges::count(open, TypeKind::inferred_effects, &TypeData::kind) == 0 ||
      std::ranges::any_of(open, [&](Type each) { return graph.is_variable_of(each, function_); }))
    return type;
  Type own = with_new_effects(type, use);
  // Of all effects only `suspend` changes how a function is held, and nothing adapts one inside another
  // value.
  if (!can_adapt)
    graph.add_limit({own->effects()->open().back(),
                     types_.effects(effect::all & ~effect::suspend, types_.no_errors, {type->effects()}),
                     LimitKind::function_type, use.span, "the type of this constant", false, &function_});
  return own;
}

Type Unifier::join(Type first, Type second) {
  first = known(first);
  second = known(second);
  if (first == second) return first;
  if (first->is(TypeKind::errors) && second->is(TypeKind::errors)) return types_.errors({first, second});
  if (first->is(TypeKind::view) && second->is(TypeKind::view) && !second->is_mutable) return second;
  if (!is_covariant(first) || !same_shape(first, second)) return first;
  std::size_t position = 0;
  return types_.map_arguments(first, [&](Type part) { return join(part, second->arguments[position++]); });
}

Type Unifier::join(std::span<const Type> all) {
  // Adding many errors one at a time would make every set on the way.
  constexpr std::size_t longest_run = 32;
  if (all.size() > longest_run) {
    Type first = join(all.first(all.size() / 2));
    return join(first, join(all.subspan(all.size() / 2)));
  }
  Type joined = all[0];
  for (Type type : all.subspan(1)) joined = join(joined, type);
  return joined;
}

Type Unifier::settle_literals(Type type) {
  type = known(type);
  if (is_literal_type(type))
    types_.bind(type, types_.scalar(static_cast<Unknown>(type->number) == Unknown::integer ? Scalar::i32
                                                                                           : Scalar::f64));
  else if (type->has_unknown && type->size <= limits::type_size)
    for (Type part : type->arguments) settle_literals(part);
  return known(type);
}

std::optional<Span> Unifier::finish() {
  for (Type type : units_)
    if (is_open(known(type))) types_.bind(known(type), types_.unit);
  std::optional<Span> first_open;
  for (const auto& [unknown, span] : unknowns_) {
    Type type = known(unknown);
    if (is_literal_type(type)) settle_literals(type);
    if (!is_open(type)) continue;
    // No value of it is ever made. Without a span it is harmless, and any type will do.
    types_.bind(type, span.known() ? types_.invalid : types_.no_errors);
    if (span.known() && !first_open) first_open = span;
  }
  return first_open;
}

} // namespace collet::sema
