// Gives functions and constants their parameters, results and effects.

#include "sema/analysis.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

bool is_constant(const Function& function) {
  return function.kind == FunctionKind::constant || function.kind == FunctionKind::context;
}

bool is_family(std::string_view name) {
  return name == "View" || name == "Array" || name == "Integer" || name == "Float" || name == "Number";
}

} // namespace

/// Most specific first.
std::vector<Owner> Analysis::owners_of(Type type) const {
  const auto built_in = [](std::string_view name) { return Owner{nullptr, name}; };
  switch (type->kind) {
  case TypeKind::boolean: return {built_in("Bool")};
  case TypeKind::character: return {built_in("Char")};
  case TypeKind::integer: return {built_in(name_of(type->scalar)), built_in("Integer"), built_in("Number")};
  case TypeKind::floating: return {built_in(name_of(type->scalar)), built_in("Float"), built_in("Number")};
  case TypeKind::array: return {built_in("Array"), built_in("View")};
  case TypeKind::view: return {built_in("View")};
  case TypeKind::pointer: return {built_in("Pointer")};
  case TypeKind::named:
    if (type->is(prelude.vec)) return {{type->declaration, ""}, built_in("View")};
    return {{type->declaration, ""}};
  case TypeKind::parameter:
    if ((type->generic->bounds & bound::integer) != 0) return {built_in("Integer"), built_in("Number")};
    if ((type->generic->bounds & bound::floating) != 0) return {built_in("Float"), built_in("Number")};
    if ((type->generic->bounds & bound::number) != 0) return {built_in("Number")};
    return {};
  // A method of an error or a domain is found by its name; its `self` says which errors it takes.
  case TypeKind::errors: return {built_in("error")};
  default: return {};
  }
}

void Analysis::register_member(Function& function, syntax::Name owner) {
  if (!names.find_own(*function.module, owner.text)) {
    if (is_family(owner.text) || (owner.text == "Pointer" && function.module->is_standard))
      return names.declare_member({nullptr, owner.text}, function);
    if (built_in_type(owner.text)) return names.declare_member({nullptr, owner.text}, function);
  }
  TypeDeclaration* declaration = find_type({owner}, {function.module});
  if (!declaration) return;
  names.declare_member({declaration, ""}, function);
  if (function.attributes.index) declaration->index = &function;
  if (function.attributes.slot) declaration->slot = &function;
  if (!function.has_self || (declaration->form != TypeForm::alias && declaration->form != TypeForm::error))
    return;
  if (const std::vector<Owner> owners = owners_of(function.parameters[0].type); !owners.empty())
    names.declare_member(owners[0], function, true);
}

Type Analysis::self_type(Function& function, Span span) {
  syntax::Type written;
  written.kind = syntax::TypeKind::named;
  written.span = span;
  written.path = {static_cast<const syntax::FunctionItem&>(*function.item).owner};
  const Symbol* symbol = names.find(*function.module, function.owner);
  if (!symbol || !symbol->type || symbol->type->generics.empty())
    return resolve_type(written, {function.module});

  // The function's first generics stand for the type's.
  const std::size_t count = symbol->type->generics.size();
  if (function.generics.size() >= count) {
    std::vector<Type> arguments;
    for (std::size_t i = 0; i < count; ++i) arguments.push_back(types.parameter(&function.generics[i]));
    return instantiate(*symbol->type, arguments);
  }
  std::vector<std::string_view> generics;
  for (const Generic& generic : symbol->type->generics) generics.push_back(generic.name);
  error("cannot-infer", span, "`{}` has type parameters, so `self` needs a type", function.owner)
      .help(fmt::format("write `function {0}.{1}<{2}>(self: {0}<{2}>, …)`", function.owner, function.name,
                        fmt::join(generics, ", ")));
  return types.invalid;
}

void Analysis::resolve_parameters(Function& function, const syntax::Signature& signature) {
  const TypeContext context{function.module, &function.generics, true};
  const NameIndex index;
  function.parameters.reserve(signature.parameters.size());
  for (const syntax::Parameter& written : signature.parameters) {
    const bool is_self =
        written.name.text == "self" && function.parameters.empty() && !function.owner.empty();
    function.has_self |= is_self;
    Parameter parameter{written.name.text, written.name.span, types.invalid};
    if (written.type)
      parameter.type = resolve_type(*written.type, context);
    else if (is_self)
      parameter.type = self_type(function, parameter.span);
    else
      error("cannot-infer", parameter.span, "the parameter `{0}` needs a type", parameter.name)
          .help(fmt::format("write `{}: Type`", parameter.name));
    if (index.find(function.parameters, parameter.name) && parameter.name != "_")
      error("duplicate-name", parameter.span, "the parameter `{}` is declared twice", parameter.name);
    parameter.mode = mode_of(written.mode, parameter.type, types);
    parameter.any_integer = function.module->is_standard && written.type && written.type->path.size() == 1 &&
                            written.type->path[0].text == "Count";

    const bool is_capability =
        parameter.type->declaration && parameter.type->declaration->attributes.capability;
    if (written.mode == syntax::Mode::capability && !is_capability && !parameter.type->has_invalid)
      error("type-mismatch", parameter.span, "`{}` is not a capability", *parameter.type)
          .help("the capabilities are Io, Fs, Net, Clock, Rng and Process; remove `cap`");
    else if (written.mode != syntax::Mode::capability && is_capability && !is_self &&
             !function.module->is_standard)
      error("capability-escapes", parameter.span, "a capability is passed down only as a `cap` parameter")
          .help(fmt::format("write `cap {}: {}`", parameter.name, *parameter.type));
    function.parameters.push_back(parameter);
  }
}

Type Analysis::declared_effects(Function& function, const syntax::Signature& signature) {
  Type row = resolve_effects(signature.effects, {function.module, &function.generics});
  // It has all the effects of the functions that it is given, but their errors end in the log.
  if (function.attributes.logs_errors)
    row = types.effects(0, types.without(row->errors(), types.passed_on_errors(row)), {row});
  const bool is_pure_by_default = function.is_public || function.module->is_standard;
  if (signature.effects.written || is_pure_by_default) return row;
  // An inferred function has the effects of its body, and of the functions that it is given.
  std::vector<Type> open;
  for (const Generic& generic : function.generics)
    if (generic.is_effect) open.push_back(types.parameter(&generic));
  std::vector<Type> errors = open;
  errors.push_back(row->errors());
  open.push_back(effects.node_of(function));
  return types.effects(0, types.errors(errors), open);
}

void Analysis::resolve_signature(Function& function) {
  syntax::Name owner;
  if (is_constant(function)) {
    const auto& item = static_cast<const syntax::ConstantItem&>(*function.item);
    owner = item.owner;
    function.effects = types.pure;
    if (item.type) function.result = resolve_type(*item.type, {function.module});
  } else {
    const auto& item = static_cast<const syntax::FunctionItem&>(*function.item);
    const syntax::Signature& signature = item.signature;
    owner = item.owner;
    function.is_exported = item.is_exported;
    declare_generics(function.generics, item.generics, item.constraints);
    resolve_parameters(function, signature);
    function.result = signature.result
                          ? resolve_type(*signature.result, {function.module, &function.generics})
                          : types.unit;
    function.effects = declared_effects(function, signature);
    if (!item.body && !item.is_intrinsic) function.result = types.invalid;
    if (item.body && signature.effects.errors.empty() && names.default_errors(*function.module) &&
        !item.is_test)
      undecided_.emplace(&function, false);
  }
  if (!owner.text.empty()) register_member(function, owner);
}

/// A call decides its effect parameters in two rounds, and the second may not change what it has relied on.
void Analysis::reject_circular_effects(Function& function) {
  for (Parameter& parameter : function.parameters) {
    if (!parameter.is_polymorphic() || !parameter.needs_effects()) continue;
    Type decided = parameter.type->effects()->open()[0];
    const auto user = std::ranges::find_if(
        function.parameters, [decided](const Parameter& each) { return each.needs_effects(decided); });
    if (user == function.parameters.end()) continue;
    error("cannot-infer", parameter.span, "`{}` would decide `{}`, which the type of `{}` needs first",
          parameter.name, *decided, user->name)
        .help(fmt::format("give `{}` an effect parameter of its own", parameter.name));
    parameter.type = types.invalid;
  }
}

void Analysis::validate_signature(Function& function) {
  if (function.module->is_standard) return;
  for (Parameter& parameter : function.parameters) {
    if (function.kind == FunctionKind::test &&
        !(parameter.type->declaration && parameter.type->declaration->attributes.capability))
      parameter.type = types.invalid;
    if (!validate(parameter.type, parameter.span, Position::parameter)) {
      parameter.type = types.invalid;
    } else if (holds_handle(parameter.type) &&
               (parameter.mode == Mode::inout || parameter.type->is(prelude.vec))) {
      error("handle-escapes", parameter.span, "a task's handle stays in a local variable of its scope")
          .help("pass a handle by value or by `borrow`, or pass a `SharedTask` from `share()`");
      parameter.type = types.invalid;
    }
  }
  reject_circular_effects(function);
  if (!function.result) return;
  const syntax::Type* written =
      is_constant(function) ? static_cast<const syntax::ConstantItem&>(*function.item).type
                            : static_cast<const syntax::FunctionItem&>(*function.item).signature.result;
  if (written && !validate(function.result, written->span, Position::result)) function.result = types.invalid;
}

} // namespace collet::sema
