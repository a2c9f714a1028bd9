#include "sema/declare/steps.hpp"

namespace collet::sema {
namespace {

void find_main(Declarations& declared) {
  const Symbol* symbol = declared.names.find_own(*declared.program.entry, "main");
  if (!symbol || symbol->functions.empty() || symbol->functions[0]->kind != FunctionKind::function) return;
  const Function& main = *symbol->functions[0];
  declared.program.main = &main;
  if (!main.generics.empty()) declared.error("invalid-main", main.span, "`main` cannot be generic");
  Type result = main.result;
  if (!result->is(TypeKind::integer) && result != declared.types.unit && result != declared.types.never &&
      !result->has_invalid)
    declared.error("invalid-main", main.span, "`main` returns `{}`, which is not an exit status", *result)
        .help("return nothing or an integer; to let it fail, write `effects [fail<…>]`");
  bool has_arguments = false;
  for (const Parameter& parameter : main.parameters) {
    Type type = parameter.type;
    if (type->has_invalid || (type->declaration && type->declaration->attributes.capability)) continue;
    if (type != declared.types.view(declared.types.named(declared.prelude.string), false) ||
        parameter.mode != Mode::value || std::exchange(has_arguments, true))
      declared
          .error("invalid-main", parameter.span, "nothing can give `main` its parameter `{}`", parameter.name)
          .help("`main` takes `args: View<String>` and capabilities such as `cap clock: Clock`");
  }
}

/// Gives types to the declarations from these positions on.
void resolve_declarations(Declarations& declared, std::size_t first_type, std::size_t first_function) {
  const auto functions = llvm::drop_begin(declared.program.functions, first_function);
  const TypeDeclarations types = llvm::drop_begin(declared.program.declarations, first_type);
  for (Function& function : functions) register_member(declared, function);
  resolve_definitions(declared, types);
  for (Function& function : functions) resolve_signature(declared, function);
  for (Function& function : functions) validate_signature(declared, function);
  for (Function& function : functions) find_in_place_twin(declared, function);
  find_plain_twins(declared, types);
}

} // namespace

bool declare_prelude(Declarations& declared, const std::vector<ModuleSource>& sources,
                     const Options& options) {
  declared.names.declare(std::span(sources).first(options.entry), options.prelude);
  const Module& library = declared.program.modules[options.prelude];
  if (!find_prelude_types(declared, library)) return false;
  resolve_declarations(declared, 0, 0);
  return find_library_items(declared, library);
}

void declare_program(Declarations& declared, const std::vector<ModuleSource>& sources,
                     const Options& options) {
  const std::size_t first_type = declared.program.declarations.size();
  const std::size_t first_function = declared.program.functions.size();
  declared.names.declare(sources, options.prelude);
  declared.program.entry = &declared.program.modules[options.entry];
  resolve_declarations(declared, first_type, first_function);
  find_main(declared);
}

void complete_constant(Declarations& declared, Function& constant, Type type) {
  const bool is_written = static_cast<const syntax::ConstantItem&>(*constant.item).type != nullptr;
  if (!is_written && !declared.validator.validate(type, constant.span, Position::result))
    type = declared.types.invalid;
  if (!declared.types.is_copy(type)) {
    declared
        .error("unmet-constraint", constant.span,
               "`{}` is shared by all tasks, so its type must be a copy type, which `{}` is not",
               constant.name, *type)
        .help("use an `Array` for a list, or a function that makes the value");
    type = declared.types.invalid;
  }
  if (!constant.result || type == declared.types.invalid) constant.result = type;
}

} // namespace collet::sema
