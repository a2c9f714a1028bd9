// Gives functions and constants their parameters, results and effects.

#include "sema/declare/steps.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

bool is_family(std::string_view name) {
  return name == "View" || name == "Array" || name == "Integer" || name == "Float" || name == "Number";
}

syntax::Name written_owner(const Function& function) {
  return function.is_constant() ? static_cast<const syntax::ConstantItem&>(*function.item).owner
                                : static_cast<const syntax::FunctionItem&>(*function.item).owner;
}

Type self_type(Declarations& declared, Function& function, Span span) {
  syntax::Type written;
  written.kind = syntax::TypeKind::named;
  written.span = span;
  written.path = {static_cast<const syntax::FunctionItem&>(*function.item).owner};
  const Symbol* symbol = declared.names.find(*function.module, function.owner);
  if (!symbol || !symbol->type || symbol->type->generics.empty())
    return declared.resolver.resolve_type(written, {function.module});

  // The function's first generics stand for the type's.
  const std::size_t count = symbol->type->generics.size();
  if (function.generics.size() >= count) {
    std::vector<Type> arguments;
    for (std::size_t i = 0; i < count; ++i)
      arguments.push_back(declared.types.parameter(&function.generics[i]));
    return declared.resolver.instantiate(*symbol->type, arguments);
  }
  std::vector<std::string_view> generics;
  for (const Generic& generic : symbol->type->generics) generics.push_back(generic.name);
  declared.error("cannot-infer", span, "`{}` has type parameters, so `self` needs a type", function.owner)
      .help(fmt::format("write `function {0}.{1}<{2}>(self: {0}<{2}>, …)`", function.owner, function.name,
                        fmt::join(generics, ", ")));
  return declared.types.invalid;
}

void resolve_parameters(Declarations& declared, Function& function, const syntax::Signature& signature) {
  const TypeContext context{function.module, &function.generics, true};
  const NameIndex index;
  function.parameters.reserve(signature.parameters.size());
  for (const syntax::Parameter& written : signature.parameters) {
    const bool is_self =
        written.name.text == "self" && function.parameters.empty() && !function.owner.empty();
    function.has_self |= is_self;
    Parameter parameter{written.name.text, written.name.span, declared.types.invalid};
    if (written.type)
      parameter.type = declared.resolver.resolve_type(*written.type, context);
    else if (is_self)
      parameter.type = self_type(declared, function, parameter.span);
    else
      declared.error("cannot-infer", parameter.span, "the parameter `{0}` needs a type", parameter.name)
          .help(fmt::format("write `{}: Type`", parameter.name));
    if (index.find(function.parameters, parameter.name) && parameter.name != "_")
      declared.error("duplicate-name", parameter.span, "the parameter `{}` is declared twice",
                     parameter.name);
    parameter.mode = TypeResolver::mode_of(written.mode, parameter.type, declared.types);
    parameter.any_integer = function.module->is_standard && written.type && written.type->path.size() == 1 &&
                            written.type->path[0].text == "Count";

    const bool is_capability =
        parameter.type->declaration && parameter.type->declaration->attributes.capability;
    if (written.mode == syntax::Mode::capability && !is_capability && !parameter.type->has_invalid)
      declared.error("type-mismatch", parameter.span, "`{}` is not a capability", *parameter.type)
          .help("the capabilities are Io, Fs, Net, Clock, Rng and Process; remove `cap`");
    else if (written.mode != syntax::Mode::capability && is_capability && !is_self &&
             !function.module->is_standard)
      declared
          .error("capability-escapes", parameter.span,
                 "a capability is passed down only as a `cap` parameter")
          .help(fmt::format("write `cap {}: {}`", parameter.name, *parameter.type));
    function.parameters.push_back(parameter);
  }
}

Type declared_effects(Declarations& declared, Function& function, const syntax::Signature& signature) {
  Type row = declared.resolver.resolve_effects(signature.effects, {function.module, &function.generics});
  // It has all the effects of the functions that it is given, but their errors end in the log.
  if (function.attributes.logs_errors)
    row = declared.types.effects(
        0, declared.types.without(row->errors(), declared.types.passed_on_errors(row)), {row});
  const bool is_pure_by_default = function.is_public || function.module->is_standard;
  if (signature.effects.written || is_pure_by_default) return row;
  // An inferred function has the effects of its body, and of the functions that it is given.
  std::vector<Type> open;
  for (const Generic& generic : function.generics)
    if (generic.is_effect) open.push_back(declared.types.parameter(&generic));
  std::vector<Type> errors = open;
  errors.push_back(row->errors());
  open.push_back(declared.effects.node_of(function));
  return declared.types.effects(0, declared.types.errors(errors), open);
}

/// A call decides its effect parameters in two rounds, and the second may not change what it has relied on.
void reject_circular_effects(Declarations& declared, Function& function) {
  for (Parameter& parameter : function.parameters) {
    if (!parameter.is_polymorphic() || !parameter.needs_effects()) continue;
    Type decided = parameter.type->effects()->open()[0];
    const auto user = std::ranges::find_if(
        function.parameters, [decided](const Parameter& each) { return each.needs_effects(decided); });
    if (user == function.parameters.end()) continue;
    declared
        .error("cannot-infer", parameter.span, "`{}` would decide `{}`, which the type of `{}` needs first",
               parameter.name, *decided, user->name)
        .help(fmt::format("give `{}` an effect parameter of its own", parameter.name));
    parameter.type = declared.types.invalid;
  }
}

/// A method of an alias or an error is found by the type of its `self` too.
void register_by_receiver(Declarations& declared, Function& function) {
  if (!declared.names.find_own(*function.module, function.owner) &&
      (is_family(function.owner) || function.owner == "Pointer" ||
       declared.resolver.built_in_type(function.owner)))
    return;
  const TypeDeclaration* declaration =
      declared.resolver.find_type({written_owner(function)}, {function.module});
  if (!declaration || (declaration->form != TypeForm::alias && declaration->form != TypeForm::error)) return;
  if (const std::vector<Owner> owners = owners_of(function.parameters[0].type, declared.prelude);
      !owners.empty())
    declared.names.declare_member(owners[0], function, true);
}

} // namespace

void register_member(Declarations& declared, Function& function) {
  const syntax::Name owner = written_owner(function);
  if (owner.text.empty()) return;
  if (!declared.names.find_own(*function.module, owner.text)) {
    if (is_family(owner.text) || (owner.text == "Pointer" && function.module->is_standard))
      return declared.names.declare_member({nullptr, owner.text}, function);
    if (declared.resolver.built_in_type(owner.text))
      return declared.names.declare_member({nullptr, owner.text}, function);
  }
  TypeDeclaration* declaration = declared.resolver.find_type({owner}, {function.module});
  if (!declaration) return;
  declared.names.declare_member({declaration, ""}, function);
  if (function.attributes.index) declaration->index = &function;
  if (function.attributes.slot) declaration->slot = &function;
}

void resolve_signature(Declarations& declared, Function& function) {
  if (function.is_constant()) {
    function.effects = declared.types.pure;
    declared.resolver.constant_type(function);
    return;
  }
  const auto& item = static_cast<const syntax::FunctionItem&>(*function.item);
  const syntax::Signature& signature = item.signature;

  function.is_exported = item.is_exported;
  declare_generics(declared, function.generics, item.generics, item.constraints);
  resolve_parameters(declared, function, signature);
  function.result = signature.result ? declared.resolver.resolve_type(*signature.result,
                                                                      {function.module, &function.generics})
                                     : declared.types.unit;
  function.effects = declared_effects(declared, function, signature);
  if (!item.body && !item.is_intrinsic) function.result = declared.types.invalid;
  if (function.has_self) register_by_receiver(declared, function);
}

void validate_signature(Declarations& declared, Function& function) {
  if (function.module->is_standard) return;
  for (Parameter& parameter : function.parameters) {
    if (function.kind == FunctionKind::test &&
        !(parameter.type->declaration && parameter.type->declaration->attributes.capability))
      parameter.type = declared.types.invalid;
    if (!declared.validator.validate(parameter.type, parameter.span, Position::parameter)) {
      parameter.type = declared.types.invalid;
    } else if (declared.validator.holds_handle(parameter.type) &&
               (parameter.mode == Mode::inout || parameter.type->is(declared.prelude.vec))) {
      declared
          .error("handle-escapes", parameter.span, "a task's handle stays in a local variable of its scope")
          .help("pass a handle by value or by `borrow`, or pass a `SharedTask` from `share()`");
      parameter.type = declared.types.invalid;
    }
  }
  reject_circular_effects(declared, function);
  if (!function.result) return;
  const syntax::Type* written =
      function.is_constant() ? static_cast<const syntax::ConstantItem&>(*function.item).type
                             : static_cast<const syntax::FunctionItem&>(*function.item).signature.result;
  if (written && !declared.validator.validate(function.result, written->span, Position::result))
    function.result = declared.types.invalid;
}

} // namespace collet::sema
