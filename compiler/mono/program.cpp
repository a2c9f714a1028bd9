#include "mono/program.hpp"

#include <algorithm>

namespace collet::mono {
namespace {

template <class Value> const Value& required(const Value* entity) {
  assert(entity != nullptr && "mono missed something that the program uses");
  return *entity;
}

} // namespace

std::vector<std::string_view> names_of(Operations operations) {
  std::vector<std::string_view> names;
  for (std::size_t bit = 0; bit < operation::names.size(); ++bit)
    if ((operations >> bit & 1U) != 0) names.push_back(operation::names[bit]);
  return names;
}

Program::Program(ir::Program& lowered, Product product)
    : lowered(lowered), checked(*lowered.checked), product(product),
      shapes(checked, product == Product::test_runner), drops(checked) {}

Type Program::substitute(const Instance& user, Type written) const {
  return written->has_parameter ? checked.types.substitute(written, user.arguments) : written;
}

std::vector<Type> Program::arguments_of(const Instance& user, const ir::Callee& callee) const {
  std::vector<Type> arguments;
  for (const Type argument : callee.arguments) {
    // An effect parameter that is handed on stands for all of its effects, not only for its errors.
    const bool is_handed_on = argument->is(sema::TypeKind::parameter) &&
                              callee.function->source->generics[arguments.size()].is_effect;
    arguments.push_back(is_handed_on ? user.arguments[argument->generic->position]
                                     : substitute(user, argument));
  }
  return arguments;
}

Program::InstanceKey Program::instance_key(const ir::Function& function, std::vector<Type> arguments) {
  for (Type& argument : arguments) argument = shapes.essence(argument);
  return {&function, std::move(arguments)};
}

Program::ErrorKey Program::error_key(Type error) {
  const bool is_for_sends = ir::is_send_error(error);
  return {shapes.essence(is_for_sends ? error->arguments[0] : error), is_for_sends};
}

Program::ConverterKey Program::converter_key(const Instance& user, const ir::Fail& exit) {
  ConverterKey key{exit.conversions, exit.declares_cancelled};
  auto& [conversions, declares_cancelled] = key;
  for (ir::Conversion& each : conversions) each.source = shapes.essence(substitute(user, each.source));
  std::ranges::sort(conversions);
  conversions.erase(std::unique(conversions.begin(), conversions.end()), conversions.end());
  // A type parameter's errors are all declared, and `Cancelled` may be one of them.
  const Type cancelled = checked.types.named(checked.prelude.cancelled);
  for (const Type member : sema::members(exit.error.type))
    declares_cancelled |=
        member->is(sema::TypeKind::parameter) && sema::has_member(substitute(user, member), cancelled);
  declares_cancelled &=
      std::ranges::count(conversions, ir::Conversion::Outcome::cancellation, &ir::Conversion::outcome) != 0;
  return key;
}

const Instance& Program::instance(const ir::Function& function, std::vector<Type> arguments) {
  return required(instances.find(instance_key(function, std::move(arguments))));
}

const Struct& Program::struct_of(Type type) { return required(structs.find(shapes.representation(type))); }

const Converter& Program::converter(const Instance& user, const ir::Fail& exit) {
  return required(converters.find(converter_key(user, exit)));
}

} // namespace collet::mono
