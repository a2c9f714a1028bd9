#include "sema/declare/names.hpp"

#include "base/suggest.hpp"
#include "sema/declare/attributes.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace collet::sema {
namespace {

/// The standard library's modules share their private items.
bool may_see(const Module& from, const Module& home, bool is_public) {
  return is_public || &from == &home || (from.is_standard && home.is_standard);
}

TypeForm form_of(syntax::TypeForm form) {
  switch (form) {
  case syntax::TypeForm::record: return TypeForm::record;
  case syntax::TypeForm::choice: return TypeForm::choice;
  case syntax::TypeForm::intrinsic: return TypeForm::intrinsic;
  case syntax::TypeForm::error: return TypeForm::error;
  case syntax::TypeForm::event: return TypeForm::event;
  default: return TypeForm::alias;
  }
}

Symbol symbol_of(const Declaration& declaration) {
  Symbol symbol;
  symbol.is_public = declaration.is_public;
  return symbol;
}

} // namespace

void suggest(Diagnostic& diagnostic, std::string_view name, const std::vector<std::string_view>& candidates) {
  if (const std::string_view close = closest_name(name, candidates); !close.empty() && close != name)
    diagnostic.help(fmt::format("did you mean `{}`?", close));
}

void note_use(Program& program, Span span, const Function& function) {
  program.occurrences.add(span, function.is_constant() ? SymbolKind::constant : SymbolKind::function,
                          function.span);
}

void note_use(Program& program, Span span, const TypeDeclaration& type) {
  program.occurrences.add(span, SymbolKind::type, type.span);
}

void Names::Tables::forget_modules_from(std::size_t position) {
  const auto is_later = [position](const Declaration* each) { return each->module->position >= position; };
  modules.resize(position);
  for (auto entry = members.begin(); entry != members.end();) {
    std::vector<Function*>& functions = entry->second;
    while (!functions.empty() && is_later(functions.back())) functions.pop_back();
    entry = functions.empty() ? members.erase(entry) : std::next(entry);
  }
  std::erase_if(inline_errors, [&](const auto& entry) { return is_later(entry.first); });
}

const Names::Table& Names::table(const Module& module) const { return tables_.modules[module.position]; }

void Names::declare(std::span<const ModuleSource> sources, std::size_t prelude) {
  tables_.modules.resize(sources.size());
  for (const ModuleSource& source : sources.subspan(program_.modules.size())) {
    Module& module = program_.modules.emplace_back();
    module.name = source.name;
    module.is_standard = source.is_standard;
    module.position = program_.modules.size() - 1;
    Table& own = tables_.modules[module.position];
    for (const syntax::File* file : source.files) {
      for (const syntax::Name& part : file->package)
        module.package += fmt::format("{}{}", module.package.empty() ? "" : ".", part.text);
      own.is_damaged |= file->damaged;
      own.default_errors = file->default_errors;
      for (const syntax::TypeItem& item : file->types) declare_type(module, item);
      for (const syntax::FunctionItem& item : file->functions)
        declare_function(module, item, item.owner,
                         item.is_test ? FunctionKind::test : FunctionKind::function);
      for (const syntax::ConstantItem& item : file->constants)
        declare_function(module, item, item.owner,
                         item.is_context ? FunctionKind::context : FunctionKind::constant);
    }
  }
  tables_.prelude = &program_.modules[prelude];
  for (const Module& module : program_.modules) follow_imports(sources, module);
}

void Names::describe(Declaration& declaration, const Module& module, const syntax::Item& item,
                     syntax::Name name) {
  declaration.name = name.text;
  declaration.span = name.span;
  declaration.module = &module;
  declaration.item = &item;
  declaration.is_public = item.is_public;
  if (module.is_standard)
    declaration.attributes = read_attributes(item, diagnostics_);
  else if (item.is_intrinsic || !item.attributes.empty())
    diagnostics_
        .error("syntax", item.name.span, "only the standard library may use attributes and `intrinsic`")
        .help("to call C or C++, write `import c \"header.h\" { name }`");
}

TypeDeclaration& Names::new_type(const Module& module, const syntax::Item& item, syntax::Name name,
                                 TypeForm form) {
  TypeDeclaration& declaration = program_.declarations.emplace_back();
  describe(declaration, module, item, name);
  declaration.id = program_.declarations.size() - 1;
  declaration.form = form;
  note_use(program_, name.span, declaration);
  return declaration;
}

void Names::declare_type(const Module& module, const syntax::TypeItem& item) {
  TypeDeclaration& declaration = new_type(module, item, item.name, form_of(item.form));
  if (item.mark == syntax::ClassMark::move) declaration.mark = Class::move;
  if (item.mark == syntax::ClassMark::linear) declaration.mark = Class::linear;
  const NameIndex written;
  if (declaration.form == TypeForm::choice) declaration.variants.reserve(item.variants.size());
  for (const syntax::VariantDeclaration& variant : item.variants) {
    const auto name_of = [](const syntax::VariantDeclaration& each) { return each.name.text; };
    const auto& first = item.variants[written.find(item.variants, variant.name.text, name_of).value_or(0)];
    if (&first != &variant) report_duplicate(variant.name, first.name.span);
    if (declaration.form == TypeForm::choice)
      declaration.variants.push_back({variant.name.text, variant.name.span, {}, {}});
    else
      tables_.inline_errors[&declaration].push_back(&new_type(module, item, variant.name, TypeForm::error));
  }
  Symbol symbol = symbol_of(declaration);
  symbol.type = &declaration;
  add(module, item.name, symbol);
  add_cases(module, declaration);
}

void Names::add_cases(const Module& module, TypeDeclaration& declaration) {
  Table& own = tables_.modules[module.position];
  const auto add_case = [&](std::string_view name, Case added) { own.cases[name].push_back(added); };
  // A module may import a type more than once, and even from itself.
  if (declaration.module != &module ? !own.imported_types.insert(&declaration).second : own.has_imports)
    return;
  if (declaration.attributes.unnamed_cases) return;
  if (declaration.form == TypeForm::choice)
    for (std::uint32_t i = 0; i < declaration.variants.size(); ++i)
      add_case(declaration.variants[i].name, {&declaration, i});
  for (TypeDeclaration* error : inline_errors(declaration)) add_case(error->name, {error, 0});
}

void Names::declare_function(const Module& module, const syntax::Item& item, syntax::Name owner,
                             FunctionKind kind) {
  Function& function = program_.functions.emplace_back();
  describe(function, module, item, item.name);
  function.kind = kind;
  function.id = static_cast<std::uint32_t>(program_.functions.size() - 1);
  function.owner = owner.text;
  function.has_errors = item.damaged;
  if (kind != FunctionKind::test) note_use(program_, function.span, function);
  if (kind == FunctionKind::context) {
    const auto [first, is_new] = tables_.modules[module.position].context.emplace(function.name, &function);
    if (!is_new) report_duplicate(item.name, first->second->span);
  } else if (kind != FunctionKind::test && owner.text.empty()) {
    Symbol symbol = symbol_of(function);
    symbol.functions = {&function};
    add(module, item.name, std::move(symbol));
  }
}

void Names::add(const Module& module, syntax::Name name, Symbol symbol) {
  if (name.text.empty()) return;
  symbol.span = name.span;
  const auto [entry, is_new] = tables_.modules[module.position].symbols.try_emplace(name.text, symbol);
  Symbol& first = entry->second;
  if (is_new ||
      (first.module == symbol.module && first.type == symbol.type && first.functions == symbol.functions))
    return;
  if (!first.functions.empty() && !symbol.functions.empty() && symbol.functions[0]->attributes.overload &&
      first.functions[0]->attributes.overload)
    first.functions.insert(first.functions.end(), symbol.functions.begin(), symbol.functions.end());
  else
    report_duplicate(name, first.span);
}

void Names::declare_member(Owner owner, Function& function, bool may_repeat) {
  std::vector<Function*>& functions = tables_.members[{owner, function.name}];
  for (const Function* other : functions)
    if (other->module == function.module && !may_repeat && !function.attributes.overload)
      return report_duplicate(function.item->name, other->span);
  functions.push_back(&function);
}

void Names::report_duplicate(syntax::Name name, Span first) {
  const bool in_order = first.begin < name.span.begin;
  diagnostics_
      .error("duplicate-name", in_order ? name.span : first, fmt::format("`{}` is declared twice", name.text))
      .here("declared again here")
      .label(in_order ? first : name.span, "first declared here")
      .help("rename one of them");
}

void Names::follow_imports(std::span<const ModuleSource> sources, const Module& module) {
  if (std::exchange(tables_.modules[module.position].has_imports, true)) return;
  const ModuleSource& source = sources[module.position];
  std::vector<std::pair<syntax::Name, const Module*>> listed;
  for (const syntax::File* file : source.files) {
    for (const syntax::Import& import : file->imports) {
      const auto found = source.imports.find(&import);
      const Module* imported = found == source.imports.end() ? nullptr : &program_.modules[found->second];
      // What it imports with `pub` must be in place first.
      if (imported) follow_imports(sources, *imported);
      import_names(module, import, imported);
      if (imported && imported != tables_.prelude && import.has_list && !import.path.empty())
        listed.emplace_back(import.path.back(), imported);
    }
  }
  // An import with a list binds its module's name too, unless that means something else.
  for (const auto& [name, imported] : listed) {
    if (find(module, name.text) || !cases(module, name.text, false).empty()) continue;
    Symbol symbol;
    symbol.module = imported;
    add(module, name, symbol);
  }
}

void Names::import_names(const Module& module, const syntax::Import& import, const Module* source) {
  if (!import.has_list && !import.path.empty()) {
    Symbol symbol;
    symbol.module = source;
    symbol.is_public = import.is_public;
    add(module, import.alias.text.empty() ? import.path.back() : import.alias, symbol);
  }
  for (const syntax::ImportedName& imported : import.names) {
    const syntax::Name name = imported.alias.text.empty() ? imported.path.back() : imported.alias;
    const bool is_foreign = import.kind != syntax::ImportKind::module;
    const bool is_context =
        source && !is_foreign && import_context_variable(module, *source, imported.path.back(), name);
    if (is_context && !find_own(*source, imported.path.back().text)) continue;
    const Symbol* found =
        source ? find_exported(module, *source, is_foreign ? name : imported.path.back()) : nullptr;
    Symbol symbol = found ? *found : Symbol{};
    symbol.is_public = import.is_public;
    add(module, name, symbol);
    for (const Span span : {imported.path.back().span, name.span}) {
      if (symbol.type) note_use(program_, span, *symbol.type);
      for (const Function* function : symbol.functions) note_use(program_, span, *function);
    }
    if (symbol.type) add_cases(module, *symbol.type);
    // Methods of a lost type are lost with it.
    if (!found) tables_.modules[module.position].is_damaged |= !source;
  }
}

bool Names::import_context_variable(const Module& module, const Module& source, syntax::Name wanted,
                                    syntax::Name as) {
  const auto found = table(source).context.find(wanted.text);
  if (found == table(source).context.end()) return false;
  Function& variable = *found->second;
  if (!may_see(module, source, variable.is_public)) {
    if (!find_own(source, wanted.text)) report_private(wanted, source, variable.span);
    return true;
  }
  note_use(program_, wanted.span, variable);
  const auto [first, is_new] = tables_.modules[module.position].context.emplace(as.text, &variable);
  // If the import names something else too, the module's own variable just hides this one.
  if (first->second != &variable && !find_own(source, wanted.text)) report_duplicate(as, first->second->span);
  return true;
}

void Names::report_private(syntax::Name name, const Module& home, Span declaration) const {
  diagnostics_
      .error("private-item", name.span,
             fmt::format("`{}` is private to the module `{}`", name.text, home.name))
      .label(declaration, "declared here")
      .help("write `pub` in front of its declaration");
}

const Symbol* Names::find_own(const Module& module, std::string_view name) const {
  const auto& symbols = table(module).symbols;
  const auto found = symbols.find(name);
  return found == symbols.end() ? nullptr : &found->second;
}

const Symbol* Names::find_in_prelude(const Module& from, std::string_view name) const {
  const Symbol* symbol = find_own(*tables_.prelude, name);
  return symbol && may_see(from, *tables_.prelude, symbol->is_public) ? symbol : nullptr;
}

const Symbol* Names::find(const Module& module, std::string_view name) const {
  const Symbol* own = find_own(module, name);
  return own ? own : find_in_prelude(module, name);
}

const Symbol* Names::find_exported(const Module& from, const Module& module, syntax::Name name) const {
  const Symbol* symbol = find_own(module, name.text);
  if (symbol && may_see(from, module, symbol->is_public)) return symbol;
  // Ferrule imports some of the prelude's names from library modules.
  if (!symbol && module.is_standard)
    if (const Symbol* shared = find_in_prelude(from, name.text); shared && !shared->module) return shared;
  if (symbol && !module.is_standard) {
    report_private(name, module, symbol->span);
  } else if (!is_damaged(module)) {
    std::vector<std::string_view> candidates;
    if (!diagnostics_.is_flooded())
      for (const auto& entry : table(module).symbols)
        if (entry.second.is_public) candidates.push_back(entry.first());
    std::ranges::sort(candidates);
    suggest(diagnostics_.error("unknown-name", name.span,
                               fmt::format("the module `{}` has no `{}`", module.name, name.text)),
            name.text, candidates);
  }
  return nullptr;
}

std::span<const Case> Names::cases(const Module& module, std::string_view name, bool in_prelude) const {
  const auto& all = table(in_prelude ? *tables_.prelude : module).cases;
  const auto found = all.find(name);
  if (found == all.end()) return {};
  const bool is_hidden =
      in_prelude && !may_see(module, *tables_.prelude, found->second[0].declaration->is_public);
  return is_hidden ? std::span<const Case>() : std::span(found->second);
}

const std::vector<TypeDeclaration*>& Names::inline_errors(const TypeDeclaration& domain) const {
  static const std::vector<TypeDeclaration*> none;
  const auto found = tables_.inline_errors.find(&domain);
  return found == tables_.inline_errors.end() ? none : found->second;
}

Function* Names::context_variable(const Module& module, std::string_view name) const {
  if (const auto own = table(module).context.find(name); own != table(module).context.end())
    return own->second;
  for (const Table& other : tables_.modules)
    if (const auto found = other.context.find(name);
        found != other.context.end() && found->second->is_public && found->second->name == name)
      return found->second;
  return nullptr;
}

std::vector<Function*> Names::members(const Module& from, Owner owner, std::string_view name,
                                      bool even_private) const {
  std::vector<Function*> visible;
  const auto found = tables_.members.find({owner, name});
  if (found == tables_.members.end()) return visible;
  // The library never sees a program's additions to its types, and a program's additions hide the library's.
  const auto rank = [&](const Function* function) {
    return function->module == &from ? 2 : function->module->is_standard ? 0 : 1;
  };
  for (Function* function : found->second) {
    if (!even_private && !may_see(from, *function->module, function->is_public)) continue;
    if (from.is_standard && !function->module->is_standard) continue;
    if (!visible.empty() && rank(function) > rank(visible[0])) visible.clear();
    if (visible.empty() || function->module == visible[0]->module) visible.push_back(function);
  }
  return visible;
}

std::vector<std::string_view> Names::member_names(const Module& from, Owner owner) const {
  std::vector<std::string_view> names;
  if (diagnostics_.is_flooded()) return names;
  for (auto entry = tables_.members.lower_bound({owner, ""});
       entry != tables_.members.end() && entry->first.first == owner; ++entry)
    if (!members(from, owner, entry->first.second).empty()) names.push_back(entry->first.second);
  return names;
}

std::vector<std::string_view> Names::visible_names(const Module& module) const {
  std::vector<std::string_view> names;
  if (diagnostics_.is_flooded()) return names;
  for (const Module* home : {&module, tables_.prelude}) {
    for (const auto& entry : table(*home).symbols)
      if (may_see(module, *home, entry.second.is_public)) names.push_back(entry.first());
    for (const auto& entry : table(*home).cases) names.push_back(entry.first());
  }
  std::ranges::sort(names);
  return names;
}

bool Names::is_in_prelude(const Module& module) const {
  if (!module.is_standard) return false;
  const Symbol* symbol =
      find_own(*tables_.prelude, std::string_view(module.name).substr(module.name.rfind('.') + 1));
  return &module == tables_.prelude || (symbol && symbol->module == &module && symbol->is_public);
}

} // namespace collet::sema
