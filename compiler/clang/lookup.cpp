#include "clang/reader.hpp"

#include <clang/Lex/Preprocessor.h>
#include <clang/Sema/Lookup.h>
#include <clang/Sema/Sema.h>

namespace collet::foreign {
namespace {

bool is_hidden(clang::AccessSpecifier access) {
  return access == clang::AS_private || access == clang::AS_protected;
}

/// Sema wants to change declarations, since it declares implicit members and instantiates lazily.
template <class T> T* changeable(const T& declaration) {
  return const_cast<T*>(&declaration);
} // NOLINT(*-const-cast)

const clang::MacroInfo* macro_named(clang::Preprocessor& preprocessor, const std::string& name) {
  return preprocessor.getMacroInfo(preprocessor.getIdentifierInfo(name));
}

} // namespace

clang::ASTContext& Lookup::context() const { return sema_.getASTContext(); }

Declarations Lookup::find(const clang::DeclContext& scope, const std::string& name, bool only_tags) const {
  clang::LookupResult result(sema_, &context().Idents.get(name), {},
                             only_tags ? clang::Sema::LookupTagName : clang::Sema::LookupOrdinaryName);
  result.suppressDiagnostics();
  sema_.LookupQualifiedName(result, changeable(scope));
  Declarations found;
  for (auto entry = result.begin(); entry != result.end(); ++entry) {
    const bool is_out_of_reach = scope.isRecord() && entry.getAccess() != clang::AS_public;
    if (!is_out_of_reach) found.push_back(entry->getUnderlyingDecl());
  }
  return found;
}

Declarations Lookup::constructors(const clang::CXXRecordDecl& record) const {
  Declarations found;
  for (const clang::NamedDecl* entry : sema_.LookupConstructors(changeable(record))) {
    const clang::NamedDecl* declaration = entry->getUnderlyingDecl();
    const auto* constructor = llvm::dyn_cast_or_null<clang::CXXConstructorDecl>(declaration->getAsFunction());
    if (constructor != nullptr && !is_hidden(constructor->getAccess()) &&
        !constructor->isCopyOrMoveConstructor())
      found.push_back(declaration);
  }
  return found;
}

const clang::CXXRecordDecl* Lookup::definition(const clang::CXXRecordDecl& record) const {
  if (!sema_.isCompleteType(record.getLocation(), context().getRecordType(&record))) return nullptr;
  const clang::CXXRecordDecl* found = record.getDefinition();
  return found != nullptr && !found->isInvalidDecl() ? found : nullptr;
}

void Lookup::instantiate(const clang::EnumDecl& enumeration) const {
  if (enumeration.getInstantiatedFromMemberEnum() != nullptr)
    sema_.RequireCompleteEnumDecl(changeable(enumeration), enumeration.getLocation());
}

bool Lookup::is_destructible(const clang::CXXRecordDecl& definition) const {
  const clang::CXXDestructorDecl* destructor = sema_.LookupDestructor(changeable(definition));
  return destructor != nullptr && !destructor->isDeleted() && !is_hidden(destructor->getAccess()) &&
         (!definition.isAbstract() || destructor->isVirtual());
}

clang::QualType Lookup::result_of(const clang::FunctionDecl& function) const {
  if (function.getReturnType()->isUndeducedType())
    sema_.DeduceReturnType(changeable(function), function.getLocation(), false);
  return function.getReturnType();
}

Lookup::Macro Lookup::macro(const std::string& name) const {
  const clang::MacroInfo* found = macro_named(sema_.getPreprocessor(), name);
  if (found == nullptr) return Macro::none;
  return found->isFunctionLike() ? Macro::function : Macro::object;
}

std::string Lookup::through_macros(std::string name) const {
  std::set<std::string> seen;
  while (seen.insert(name).second) {
    const clang::MacroInfo* found = macro_named(sema_.getPreprocessor(), name);
    if (found == nullptr || found->isFunctionLike() || found->getNumTokens() != 1 ||
        !found->tokens().front().is(clang::tok::identifier))
      break;
    name = found->tokens().front().getIdentifierInfo()->getName();
  }
  return name;
}

std::vector<std::string> Lookup::names(const clang::DeclContext& scope) const {
  std::vector<std::string> all;
  for (const auto& entry : context().Idents) {
    const std::string name = entry.getKey().str();
    if ((scope.isTranslationUnit() && entry.getValue()->hasMacroDefinition()) ||
        !scope.lookup(entry.getValue()).empty())
      all.push_back(name);
  }
  return all;
}

} // namespace collet::foreign
