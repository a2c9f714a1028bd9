// Collet has no subtypes, so a function that takes a base class gets an overload for each derived class.

#include "clang/model.hpp"

#include <algorithm>

namespace collet::foreign {
namespace {

/// The class that the parameter refers to without copying it, if any.
const Entity* class_behind(const Parameter& parameter) {
  const Type& type = parameter.type;
  if (type.shape == Shape::pointer || type.shape == Shape::unique) return type.parts[0].entity;
  return parameter.passing != Passing::value && parameter.name != "self" ? type.entity : nullptr;
}

/// C++ converts the argument itself.
void narrow(Type& type, Entity& derived) {
  Type& object = type.shape == Shape::entity ? type : type.parts[0];
  type.native.replace(type.native.rfind(object.native), object.native.size(), derived.native);
  object.native = derived.native;
  object.entity = &derived;
}

void add_upcasts(Overloads& overloads, Model& model) {
  constexpr std::size_t most_overloads = 256;
  std::size_t positions = 0;
  for (const Function& function : overloads.all) positions = std::max(positions, function.parameters.size());
  for (std::size_t position = 0; position < positions; ++position) {
    for (std::size_t index = 0, count = overloads.all.size(); index < count; ++index) {
      const Function original = overloads.all[index];
      const Entity* base =
          position < original.parameters.size() ? class_behind(original.parameters[position]) : nullptr;
      if (base == nullptr || base->form != Form::object) continue;
      for (Entity& derived : model.entities)
        if (overloads.all.size() < most_overloads &&
            std::find(derived.bases.begin(), derived.bases.end(), base) != derived.bases.end())
          narrow(overloads.all.emplace_back(original).parameters[position].type, derived);
    }
  }
}

} // namespace

void add_upcasts(Model& model) {
  for (Overloads& overloads : model.functions) add_upcasts(overloads, model);
  for (Entity& entity : model.entities)
    for (Overloads& overloads : entity.members) add_upcasts(overloads, model);
}

} // namespace collet::foreign
