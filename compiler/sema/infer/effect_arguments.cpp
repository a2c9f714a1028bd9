// The effect parameters of a call.

#include "sema/infer/expressions.hpp"
#include <algorithm>
#include <llvm/ADT/MapVector.h>

namespace collet::sema {
namespace {

/// The errors that `expected` has where `declared` has those of the effect parameter.
Type expected_errors(Type declared, Type expected, Type parameter, Types& types) {
  if (declared->kind != expected->kind || declared->declaration != expected->declaration ||
      expected->has_invalid)
    return types.no_errors;
  if (declared->is(TypeKind::effects)) {
    if (!declared->passes_on(parameter) || expected->errors()->has_unknown) return types.no_errors;
    return types.without(expected->errors(), declared->errors());
  }
  std::vector<Type> found;
  for (std::size_t i = 0; i < std::min(declared->arguments.size(), expected->arguments.size()); ++i)
    found.push_back(expected_errors(declared->arguments[i], expected->arguments[i], parameter, types));
  return types.errors(found);
}

} // namespace

/// An effect parameter that the result mentions starts as a variable of this call, which the uses of the
/// result may add to. Where no adapter could add errors later, it starts with those that are expected.
void Calls::start_effect_arguments(const Function& function, const CallSite& site, Call& call) {
  for (const Generic& generic : function.generics) {
    if (!generic.is_effect) continue;
    Type parameter = types_.parameter(&generic);
    if (!mentions_effect_parameter(function.result, parameter)) continue;
    const bool can_adapt = function.result->is(TypeKind::function) || !site.expected_success;
    Type errors = can_adapt ? types_.no_errors
                            : expected_errors(function.result, site.expected_success, parameter, types_);
    call.type_arguments[generic.position] = types_.effects(0, errors, {effects_.new_node(&function_)});
  }
}

/// With `effects [fail<E>, ...F]`, the errors of the functions that are given are `E`, unless that is known.
void Calls::infer_error_arguments(const std::vector<std::pair<Operation*, Type>>& adapters,
                                  const Call& call) {
  llvm::MapVector<Type, std::vector<Type>> found;
  for (const auto& [adapter, type] : adapters) {
    std::vector<Type> listed = members(type->effects()->errors());
    std::erase_if(listed, is_effect_parameter);
    Type named = unifier_.known(types_.substitute(types_.errors(listed), call.type_arguments));
    listed = members(named);
    const auto open = std::ranges::find_if(listed, is_open);
    if (open == listed.end()) continue;
    Type given = type_of(adapter->operands[0])->effects();
    found[*open].push_back(types_.without(given->errors(), named));
  }
  for (const auto& [open, parts] : found)
    if (Type errors = types_.errors(parts); !errors->is_empty_set()) unifier_.unify(open, errors, call.span);
}

/// Each effect parameter becomes all that the functions given for it do. `waiting` chooses the arguments.
void Calls::infer_effect_arguments(const Function& function, Call& call, bool waiting) {
  std::vector<std::pair<Operation*, Type>> adapters;
  for (std::size_t i = 0; i < call.arguments.size(); ++i) {
    const Parameter& parameter = function.parameters[i];
    if (!parameter.is_polymorphic() || parameter.needs_effects() != waiting) continue;
    auto* adapter = call.arguments[i].value->get<Operation>();
    if (!adapter || adapter->op != Operator::adapt) continue;
    adapters.emplace_back(adapter, parameter.type);
  }
  infer_error_arguments(adapters, call);
  for (const auto& [adapter, type] : adapters) {
    Type given = type_of(adapter->operands[0])->effects();
    std::vector<Type> errors = members(given->errors());
    Type declared = type->effects();
    for (Type listed : members(declared->errors()))
      if (!is_effect_parameter(listed))
        for (Type taken : members(unifier_.known(types_.substitute(listed, call.type_arguments))))
          std::erase(errors, taken);
    Type& argument = call.type_arguments[declared->open()[0]->generic->position];
    errors.push_back(argument->errors());
    argument = types_.effects(0, types_.errors(errors), {argument, given});
    if (function.attributes.no_suspend)
      frames_.forbid_suspending(given, adapter->span,
                                fmt::format("a function given to `{}`", function.full_name()));
  }
  for (const auto& [adapter, type] : adapters) adapter->type = types_.substitute(type, call.type_arguments);
}

} // namespace collet::sema
