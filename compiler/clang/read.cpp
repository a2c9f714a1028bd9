// Finds the requested names, and reads each by its kind.

#include "clang/reader.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Expr.h>
#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/ConvertUTF.h>

#include <cmath>

namespace collet::foreign {
namespace {

/// What a name stands for: declarations, or the expansion of a macro.
struct Target {
  Declarations declarations;
  const clang::Expr* expansion = nullptr;
  std::string native;
};

std::optional<std::string> text_literal(const clang::Expr& expression) {
  const auto* literal = llvm::dyn_cast<clang::StringLiteral>(expression.IgnoreParenImpCasts());
  if (literal == nullptr || literal->getCharByteWidth() != 1) return std::nullopt;
  const llvm::StringRef bytes = literal->getBytes();
  const llvm::UTF8* cursor = bytes.bytes_begin();
  if (llvm::isLegalUTF8String(&cursor, bytes.bytes_end()) == 0) throw Unsupported{"its text is not UTF-8"};
  std::string text = "\"";
  for (const unsigned char byte : bytes.bytes())
    text += byte < ' ' || byte == '"' || byte == '\\' ? fmt::format("\\x{:02x}", byte)
                                                      : std::string(1, static_cast<char>(byte));
  return text + "\"";
}

/// Empty if Collet has no literal for it.
std::string number_literal(const clang::APValue& value, const Type& type) {
  if (type.shape != Shape::scalar) return "";
  if (value.isFloat()) {
    const double number = value.getFloat().convertToDouble();
    return std::isfinite(number) ? fmt::format("{:#}", number) : "";
  }
  if (!value.isInt()) return "";
  if (type.scalar == "Bool") return value.getInt().isZero() ? "false" : "true";
  // A `char` is a byte, whatever its sign in C.
  return llvm::toString(value.getInt(), 10, type.scalar.front() == 'i' && value.getInt().isSigned());
}

const clang::TagDecl* tag_of(const clang::NamedDecl& declaration) {
  if (const auto* alias = llvm::dyn_cast<clang::TypedefNameDecl>(&declaration))
    return alias->getUnderlyingType()->getAsTagDecl();
  return llvm::dyn_cast<clang::TagDecl>(&declaration);
}

class Reader {
public:
  Reader(clang::Sema& sema, Model& model)
      : lookup_(sema), model_(model), types_(lookup_, model), functions_(lookup_, types_) {}

  std::vector<std::vector<Found>> read(const Request& request) {
    std::vector<std::vector<Found>> results;
    for (const WantedHeader& import : request.imports) results.emplace_back(import.names.size());
    // Types go first, since asking for one admits it elsewhere. Constants go last, since the type of an
    // enumerator depends on whether its enum has come across.
    for (const Pass pass : {Pass::types, Pass::functions, Pass::constants}) {
      for (std::size_t import = 0; import < results.size(); ++import)
        for (std::size_t name = 0; name < results[import].size(); ++name)
          read_name(pass, request.imports[import], request.imports[import].names[name],
                    results[import][name]);
      while (classes_read_ < types_.classes.size()) functions_.read_members(*types_.classes[classes_read_++]);
    }
    types_.link_bases();
    return results;
  }

private:
  enum class Pass : std::uint8_t { types, functions, constants };

  static Pass pass_of(const Target& target) {
    if (target.expansion != nullptr) return Pass::constants;
    if (llvm::isa<clang::TypeDecl>(target.declarations.front())) return Pass::types;
    return target.declarations.front()->getAsFunction() != nullptr ? Pass::functions : Pass::constants;
  }

  void read_name(Pass pass, const WantedHeader& import, const WantedName& wanted, Found& found) {
    try {
      const Target target = resolve(wanted.path, pass == Pass::types ? &found.similar : nullptr);
      if ((target.declarations.empty() && target.expansion == nullptr) || pass_of(target) != pass) return;
      if (pass == Pass::types) found.symbol = read_type(*target.declarations.front(), wanted.local);
      if (pass == Pass::functions) read_function(target, import.is_c, wanted.local, found);
      if (pass == Pass::constants) read_constant(target, wanted.local, found);
    } catch (const Unsupported& unsupported) {
      found.problem = unsupported.reason;
    }
  }

  const clang::DeclContext* scope_of(const clang::NamedDecl& declaration) {
    if (const auto* space = llvm::dyn_cast<clang::NamespaceDecl>(&declaration)) return space;
    const clang::TagDecl* tag = tag_of(declaration);
    if (const auto* record = llvm::dyn_cast_or_null<clang::CXXRecordDecl>(tag))
      return lookup_.definition(*record);
    if (const auto* enumeration = llvm::dyn_cast_or_null<clang::EnumDecl>(tag))
      lookup_.instantiate(*enumeration);
    return tag != nullptr ? tag->getDefinition() : nullptr;
  }

  Declarations find(const clang::DeclContext& scope, const std::string& name) {
    Declarations found = lookup_.find(scope, name);
    // `struct_stat` is the struct that the function `stat` hides.
    const auto [kind, tag] = llvm::StringRef(name).split('_');
    if (found.empty() && (kind == "struct" || kind == "union" || kind == "enum") && !tag.empty())
      return lookup_.find(scope, tag.str(), true);
    return found;
  }

  Target resolve(const std::vector<std::string>& path, std::vector<std::string>* similar) {
    Target target;
    const clang::DeclContext* scope = lookup_.context().getTranslationUnitDecl();
    for (const std::string& written : path) {
      if (!target.declarations.empty()) scope = scope_of(*target.declarations.front());
      if (scope == nullptr) return {};
      const std::string name = lookup_.through_macros(written);
      const Lookup::Macro macro = path.size() == 1 ? lookup_.macro(name) : Lookup::Macro::none;
      target.declarations = find(*scope, name);
      target.native += "::" + name;
      if (!target.declarations.empty()) continue;
      if (macro == Lookup::Macro::function) throw Unsupported{"it is a macro that takes arguments"};
      if (macro == Lookup::Macro::object) return expand(written);
      if (similar != nullptr && &written == &path.back()) *similar = lookup_.names(*scope);
      return {};
    }
    return target;
  }

  Target expand(const std::string& macro) {
    const Declarations probe = lookup_.find(*lookup_.context().getTranslationUnitDecl(), probe_name(macro));
    const auto* variable = probe.empty() ? nullptr : llvm::dyn_cast<clang::VarDecl>(probe.front());
    if (variable == nullptr || variable->isInvalidDecl() || !variable->hasInit() ||
        variable->getInit()->containsErrors())
      throw Unsupported{"it is a macro that does not stand for a value"};
    return {{}, variable->getInit()->IgnoreImplicit(), macro};
  }

  const std::string* read_type(const clang::NamedDecl& declaration, const std::string& local) {
    const clang::QualType type = lookup_.context().getTypeDeclType(llvm::cast<clang::TypeDecl>(&declaration));
    Type mapped;
    try {
      mapped = types_.held(type);
    } catch (const Unsupported&) {
      // A class of the standard library comes across when it is asked for.
      const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
      if (record == nullptr || record->isImplicit()) throw;
      types_.entity(*record);
      mapped = types_.held(type);
    }
    if (mapped.shape != Shape::entity) return &model_.aliases.emplace_back(Alias{local, mapped}).name;
    if (!std::exchange(mapped.entity->is_requested, true)) mapped.entity->name = local;
    return &mapped.entity->name;
  }

  void read_function(Target target, bool is_c, const std::string& local, Found& found) {
    // C++ adds overloads to C's own headers, such as `sqrt(float)`.
    const auto is_only_cpp = [](const clang::NamedDecl* declaration) {
      const auto* function = llvm::dyn_cast<clang::FunctionDecl>(declaration);
      return function == nullptr || !function->isExternC();
    };
    if (is_c && !llvm::all_of(target.declarations, is_only_cpp))
      std::erase_if(target.declarations, is_only_cpp);
    Overloads*& overloads = functions_read_[{target.native, is_c}];
    if (overloads == nullptr)
      overloads = &model_.functions.emplace_back(
          Overloads{local, functions_.overloads(target.declarations, target.native, nullptr)});
    found.symbol = &overloads->name;
    found.overloads = overloads;
  }

  void read_constant(const Target& target, const std::string& local, Found& found) {
    Constant*& known = constants_read_[target.native];
    if (known == nullptr) {
      Constant constant = target.expansion != nullptr ? macro_constant(target) : declared_constant(target);
      constant.name = local;
      known = &model_.constants.emplace_back(std::move(constant));
    }
    found.symbol = &known->name;
    if (!known->getter.all.empty()) found.overloads = &known->getter;
  }

  Constant macro_constant(const Target& target) {
    const clang::Expr& expansion = *target.expansion;
    if (const auto* use = llvm::dyn_cast<clang::DeclRefExpr>(expansion.IgnoreParens());
        use != nullptr && use->getDecl()->getAsFunction() == nullptr)
      return declared_constant({{use->getDecl()}, nullptr, target.native});
    if (!text_literal(expansion) && !expansion.isEvaluatable(lookup_.context()))
      throw Unsupported{"it is a macro whose value is not constant"};
    return value_constant(expansion.getType(), &expansion, target.native);
  }

  Constant declared_constant(const Target& target) {
    const clang::NamedDecl* declaration = target.declarations.front();
    if (const auto* enumerator = llvm::dyn_cast<clang::EnumConstantDecl>(declaration))
      return enumerator_constant(*enumerator);
    if (llvm::isa<clang::TemplateDecl>(declaration)) throw Unsupported{"it is a template"};
    if (llvm::isa<clang::NamespaceDecl>(declaration))
      throw Unsupported{"it is a namespace, whose members are imported one by one"};
    const auto* variable = llvm::dyn_cast<clang::VarDecl>(declaration);
    if (variable == nullptr) throw Unsupported{"it is a member, which comes across with its class"};
    const clang::QualType type = variable->getType().getNonReferenceType();
    if (!type.isConstant(lookup_.context()) || type.isVolatileQualified())
      throw Unsupported{"it is a variable, which tasks could race on"};
    return value_constant(type, variable->getAnyInitializer(), target.native);
  }

  Constant enumerator_constant(const clang::EnumConstantDecl& enumerator) {
    const auto& enumeration = *llvm::cast<clang::EnumDecl>(enumerator.getDeclContext());
    Constant constant;
    if (!TypeReader::is_choice(enumeration) ||
        (!enumeration.isScoped() && types_.known(enumeration) == nullptr)) {
      constant.type = types_.underlying(enumeration);
      constant.literal = number_literal(clang::APValue(enumerator.getInitVal()), constant.type);
      return constant;
    }
    types_.entity(enumeration);
    constant.type = types_.held(lookup_.context().getEnumType(&enumeration));
    const auto position =
        std::distance(enumeration.enumerator_begin(), llvm::find(enumeration.enumerators(), &enumerator));
    constant.enumerator = constant.type.entity->enumerators[static_cast<std::size_t>(position)].name;
    return constant;
  }

  /// `initializer` is optional.
  Constant value_constant(clang::QualType type, const clang::Expr* initializer, const std::string& native) {
    Constant constant;
    if (const auto text = initializer != nullptr ? text_literal(*initializer) : std::nullopt) {
      constant.type.shape = Shape::string;
      constant.literal = *text;
      return constant;
    }
    Function getter;
    getter.call = Call::value;
    getter.native = native;
    const bool decays = type->isFunctionType() || type->isIncompleteArrayType();
    functions_.read_result(getter, lookup_.context().getLValueReferenceType(
                                       (decays ? lookup_.context().getDecayedType(type) : type).withConst()));
    constant.type = result_type(getter);
    if (holds_object(constant.type))
      throw Unsupported{"it is an object of a class, which tasks could not share"};
    clang::Expr::EvalResult value;
    if (initializer != nullptr && !initializer->isValueDependent() &&
        initializer->EvaluateAsRValue(value, lookup_.context()))
      constant.literal = number_literal(value.Val, constant.type);
    if (constant.literal.empty()) constant.getter.all.push_back(std::move(getter));
    return constant;
  }

  static bool holds_object(const Type& type) {
    if (type.shape == Shape::pointer) return false;
    return (type.entity != nullptr && type.entity->form == Form::object) ||
           llvm::any_of(type.parts, holds_object);
  }

  Lookup lookup_;
  Model& model_;
  TypeReader types_;
  FunctionReader functions_;
  std::size_t classes_read_ = 0;
  std::map<std::pair<std::string, bool>, Overloads*> functions_read_;
  std::map<std::string, Constant*> constants_read_;
};

} // namespace

std::vector<std::vector<Found>> read_declarations(clang::Sema& sema, const Request& request, Model& model) {
  return Reader(sema, model).read(request);
}

} // namespace collet::foreign
