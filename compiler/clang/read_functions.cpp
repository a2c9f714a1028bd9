#include "clang/reader.hpp"

#include <clang/AST/ASTContext.h>
#include <fmt/format.h>
#include <llvm/ADT/StringExtras.h>

#include <algorithm>

namespace collet::foreign {
namespace {

bool is_c_string(const Type& type) {
  return type.shape == Shape::pointer && !type.is_mutable && type.parts[0].native == "char";
}

/// Each `const char*` takes a `String` or a pointer. With many of them, all take the same.
void add_with_c_strings(const Function& function, std::vector<Function>& all) {
  constexpr std::size_t most_mixed = 3;
  std::vector<std::size_t> positions;
  for (std::size_t index = 0; index < function.parameters.size(); ++index)
    if (is_c_string(function.parameters[index].type) && function.parameters[index].passing != Passing::inout)
      positions.push_back(index);
  const bool mixes = positions.size() <= most_mixed;
  for (std::size_t pointers = 0; pointers < (mixes ? std::size_t{1} << positions.size() : 2); ++pointers) {
    Function& variant = all.emplace_back(function);
    for (std::size_t index = 0; index < positions.size(); ++index)
      if (((mixes ? pointers >> index : pointers) & 1U) == 0)
        variant.parameters[positions[index]].type.shape = Shape::c_string;
  }
  for (Function& variant : all)
    for (Parameter& parameter : variant.parameters)
      if (parameter.type.shape == Shape::c_string) parameter.type.parts.clear();
}

/// Where Collet cannot tell overloads apart it takes the first, so those that ask least come first.
int demand(const clang::NamedDecl* declaration) {
  const auto* function = llvm::dyn_cast<clang::FunctionDecl>(declaration);
  if (function == nullptr) return 3;
  const auto* method = llvm::dyn_cast<clang::CXXMethodDecl>(function);
  const bool moves = llvm::any_of(function->parameters(), [](const clang::ParmVarDecl* parameter) {
    return parameter->getType()->isRValueReferenceType();
  });
  return (moves ? 1 : 0) + (method != nullptr && method->isInstance() && !method->isConst() ? 1 : 0);
}

void collect_member_names(const clang::CXXRecordDecl& record, std::set<std::string>& names) {
  for (const clang::Decl* member : record.decls())
    if (const auto* named = llvm::dyn_cast<clang::NamedDecl>(member);
        named != nullptr && named->getIdentifier() != nullptr)
      names.insert(named->getName().str());
  for (const clang::CXXBaseSpecifier& base : record.bases())
    if (const clang::CXXRecordDecl* parent = base.getType()->getAsCXXRecordDecl())
      collect_member_names(*parent, names);
}

Function failed(std::string problem) {
  Function function;
  function.problem = std::move(problem);
  return function;
}

} // namespace

std::vector<Function> FunctionReader::overloads(Declarations declarations, const std::string& native,
                                                const clang::CXXRecordDecl* owner) {
  // The order of a lookup is not that of the header.
  std::sort(declarations.begin(), declarations.end(),
            [](const clang::NamedDecl* left, const clang::NamedDecl* right) {
              return std::pair(demand(left), left->getLocation()) <
                     std::pair(demand(right), right->getLocation());
            });
  std::vector<Function> all;
  for (const clang::NamedDecl* declaration : declarations) {
    const auto* function = llvm::dyn_cast<clang::FunctionDecl>(declaration);
    try {
      if (function == nullptr) throw Unsupported{"it is a template"};
      add_overloads(*function->getMostRecentDecl(), outline(*function, native, owner), all);
    } catch (const Unsupported& unsupported) {
      all.push_back(failed(unsupported.reason));
    }
  }
  return all;
}

/// All but the parameters that are written.
Function FunctionReader::outline(const clang::FunctionDecl& declaration, const std::string& native,
                                 const clang::CXXRecordDecl* owner) {
  if (declaration.isVariadic()) throw Unsupported{"it takes a variable number of arguments"};
  if (declaration.isDeleted()) throw Unsupported{"it is deleted"};
  Function function;
  function.native = native;
  const auto* method = llvm::dyn_cast<clang::CXXMethodDecl>(&declaration);
  if (method == nullptr || method->isStatic()) {
    if (owner != nullptr) function.native = types_.entity(*owner).native + "::" + native;
  } else if (owner == nullptr) {
    throw Unsupported{"it is a method, which comes across with its class"};
  } else if (llvm::isa<clang::CXXConstructorDecl>(method)) {
    if (owner->isAbstract()) throw Unsupported{"the class is abstract"};
    function.call = Call::constructor;
    read_result(function, lookup_.context().getRecordType(owner));
    return function;
  } else {
    if (method->getRefQualifier() == clang::RQ_RValue)
      throw Unsupported{"it can be called only on an rvalue"};
    function.call = Call::method;
    function.parameters.push_back(self(*owner, method->isConst()));
    // A method that returns `*this`, for chaining, has nothing to give.
    const clang::QualType result = lookup_.result_of(*method);
    const clang::CXXRecordDecl* target =
        result->isLValueReferenceType() ? result->getPointeeCXXRecordDecl() : nullptr;
    if (!method->isConst() && target != nullptr &&
        target->getCanonicalDecl() == method->getParent()->getCanonicalDecl())
      return function;
  }
  read_result(function, lookup_.result_of(declaration));
  return function;
}

/// One overload for each number of arguments that the defaults allow.
void FunctionReader::add_overloads(const clang::FunctionDecl& declaration, Function function,
                                   std::vector<Function>& all) {
  NameTable names({"self"});
  for (const clang::ParmVarDecl* written : declaration.parameters()) {
    if (written->hasDefaultArg()) add_with_c_strings(function, all);
    const llvm::StringRef name = written->getName().ltrim('_');
    const bool is_usable = !name.empty() && !llvm::isDigit(name.front());
    function.parameters.push_back(
        parameter(written->getType(), names.claim(is_usable ? unreserved(name.str()) : "argument")));
  }
  add_with_c_strings(function, all);
}

Parameter FunctionReader::parameter(clang::QualType type, std::string name) {
  Parameter result{std::move(name), types_.passed(type.getNonReferenceType()), Passing::value};
  if (type->isLValueReferenceType())
    result.passing = type.getNonReferenceType().isConstQualified() ? Passing::borrow : Passing::inout;
  const bool is_whole = result.type.shape == Shape::span || result.type.shape == Shape::unique;
  if (type.getNonReferenceType()->isArrayType() || (is_whole && result.passing == Passing::inout) ||
      (result.type.shape == Shape::unique && result.passing == Passing::borrow))
    throw Unsupported{fmt::format("`{}` has no counterpart in Collet", types_.shown(type))};
  return result;
}

Parameter FunctionReader::self(const clang::CXXRecordDecl& owner, bool is_const) {
  return {"self", types_.held(lookup_.context().getRecordType(&owner)),
          is_const ? Passing::borrow : Passing::inout};
}

void FunctionReader::read_result(Function& function, clang::QualType type) {
  if (type->isVoidType()) return;
  const clang::QualType value = type.getNonReferenceType();
  function.returns_reference = type->isReferenceType();
  function.result = types_.passed(value);
  if (is_c_string(function.result)) function.result = {Shape::c_string, "", "", nullptr, {}, false, 0};
  const Entity* entity = function.result.entity;
  const bool is_object = entity != nullptr && entity->form == Form::object;
  if (is_object && !entity->is_destructible)
    throw Unsupported{fmt::format("`{}` cannot be destroyed, and so cannot be owned", types_.shown(value))};
  const bool lends = (is_object && type->isLValueReferenceType() && !value.isConstQualified()) ||
                     (function.result.shape == Shape::span && function.result.is_mutable) ||
                     (function.result.shape == Shape::unique && function.returns_reference);
  if (lends)
    throw Unsupported{fmt::format("it returns `{}`, and a borrow is never returned", types_.shown(type))};
}

/// A class's field is read by a method of its name, and written by one with `set_` in front.
void FunctionReader::add_accessors(const clang::CXXRecordDecl& owner, const clang::FieldDecl& field,
                                   std::vector<Overloads>& accessors) {
  const clang::QualType type = field.getType();
  Function getter;
  try {
    getter.call = Call::getter;
    getter.native = field.getName();
    getter.parameters = {self(owner, true)};
    read_result(getter, lookup_.context().getLValueReferenceType(type.getNonReferenceType().withConst()));
    if (!type.isConstQualified() && !type->isArrayType() && !type->isReferenceType()) {
      Function setter{
          Call::setter, getter.native, {self(owner, false), parameter(type, "value")}, {}, false, "", ""};
      // The field would go on pointing at the argument.
      const Type& value = setter.parameters[1].type;
      if (value.shape != Shape::span && value.native.find("string_view") == std::string::npos)
        accessors.push_back({"set_" + getter.native, {std::move(setter)}});
    }
  } catch (const Unsupported& unsupported) {
    getter = failed(unsupported.reason);
  }
  accessors.push_back({unreserved(field.getName().str()), {std::move(getter)}});
}

void FunctionReader::read_members(const clang::CXXRecordDecl& definition) {
  Entity& entity = types_.entity(definition);
  std::vector<Overloads> members{{"new", overloads(lookup_.constructors(definition), "", &definition)}};
  if (members.front().all.empty())
    members.front().all.push_back(failed("the class has no public constructor"));
  std::vector<Overloads> accessors;
  std::set<std::string> names;
  collect_member_names(definition, names);
  for (const std::string& name : names) {
    const Declarations found = lookup_.find(definition, name);
    if (found.empty()) continue;
    const auto* indirect = llvm::dyn_cast<clang::IndirectFieldDecl>(found.front());
    const auto* field =
        indirect != nullptr ? indirect->getAnonField() : llvm::dyn_cast<clang::FieldDecl>(found.front());
    if (found.front()->getAsFunction() != nullptr)
      members.push_back({unreserved(name), overloads(found, name, &definition)});
    else if (field != nullptr && entity.form == Form::object)
      add_accessors(definition, *field, accessors);
  }
  for (Overloads& accessor : accessors)
    if (!accessor.name.starts_with("set_") || !names.contains(accessor.name))
      members.push_back(std::move(accessor));
  entity.members = std::move(members);
  if (entity.form != Form::object) return;
  // Compiling the shims shows whether the class has these.
  entity.operations.emplace_back().call = Call::equality;
  if (entity.is_destructible && !definition.isAbstract() && !names.contains("clone"))
    entity.operations.emplace_back().call = Call::copy;
}

} // namespace collet::foreign
