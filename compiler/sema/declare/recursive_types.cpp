// Types that hold themselves. Each offending field becomes invalid, so that every later walk over a type
// ends.

#include "base/limits.hpp"
#include "sema/declare/steps.hpp"
#include "sema/growth.hpp"

#include <algorithm>

namespace collet::sema {
namespace {

void add_uses(GrowthGraph& graph, Type type, std::size_t use) {
  if (!type->has_parameter || type->size > limits::type_size) return;
  for (std::size_t i = 0; i < type->arguments.size(); ++i) {
    if (type->declaration) graph.add(type->declaration->generics[i], type->arguments[i], use);
    add_uses(graph, type->arguments[i], use);
  }
}

void reject_growing_types(Declarations& declared, TypeDeclarations types) {
  GrowthGraph graph;
  std::vector<Field*> fields;
  for (TypeDeclaration& declaration : types) {
    for (Variant& variant : declaration.variants) {
      for (Field& field : variant.fields) {
        add_uses(graph, field.type, fields.size());
        fields.push_back(&field);
      }
    }
  }
  for (const std::size_t use : graph.endless_uses()) {
    Field& field = *fields[use];
    if (field.type->has_invalid) continue;
    declared.error("infinite-type", field.span, "the field `{}` makes its type grow without end", field.name)
        .here(fmt::format("`{}` leads back here with larger type arguments", *field.type))
        .help("where a generic type mentions itself, pass its parameters on unchanged");
    field.type = declared.types.invalid;
  }
}

/// A depth-first search through everything that a type holds by value.
class ContainmentSearch {
public:
  explicit ContainmentSearch(Declarations& declared) : declared_(declared) {}

  void visit(Type type) {
    const TypeDeclaration* declaration = type->declaration;
    if (type->is_scalar() || type->is(TypeKind::function) || type->is(TypeKind::pointer)) return;
    if (declaration && (declaration->form == TypeForm::intrinsic || declaration->attributes.indirect)) return;
    if (const auto [entry, is_new] = entered_at_.try_emplace(type, path_.size()); !is_new) {
      if (entry->second != finished) report(entry->second);
      return;
    }
    if (declaration)
      visit_fields(type, declared_.program.declarations[declaration->id]);
    else
      for (Type argument : type->arguments) visit(argument);
    entered_at_[type] = finished;
  }

private:
  struct Step {
    TypeDeclaration* declaration;
    Field* field;
  };
  static constexpr std::size_t finished = ~std::size_t{0};

  void visit_fields(Type type, TypeDeclaration& declaration) {
    for (Variant& variant : declaration.variants) {
      for (Field& field : variant.fields) {
        path_.push_back({&declaration, &field});
        if (path_.size() <= limits::dependency_depth)
          visit(declared_.types.substitute(field.type, type->arguments));
        else
          report_depth();
        path_.pop_back();
      }
    }
  }

  /// The last field on the path that is the program's own doing, rather than a container's.
  Step blamed(std::size_t start) const {
    const auto found =
        std::find_if(path_.rbegin(), path_.rend() - static_cast<std::ptrdiff_t>(start), [](Step step) {
          return !step.field->type->is(TypeKind::parameter) && !step.declaration->module->is_standard;
        });
    return found == path_.rend() ? path_.front() : *found;
  }

  void report(std::size_t start) {
    const auto [declaration, field] = blamed(start);
    if (field->type->is(TypeKind::invalid)) return;
    declared_
        .error("infinite-type", field->span, "`{}` holds itself, so it would have no end", declaration->name)
        .here("through this field")
        .label(declaration->span, "declared here")
        .help(fmt::format("put the value on the heap: `{}: Box<{}>`", field->name, *field->type));
    // Another field on the cycle may be the one that does not depend on the arguments, so cut them all.
    for (std::size_t i = start; i < path_.size(); ++i)
      if (!path_[i].declaration->module->is_standard && !path_[i].field->type->is(TypeKind::parameter))
        path_[i].field->type = declared_.types.invalid;
  }

  void report_depth() {
    Field& field = *blamed(0).field;
    declared_
        .error("limit-exceeded", field.span, "types hold one another more than {} deep",
               limits::dependency_depth)
        .help("put one of them in a `Box`");
    field.type = declared_.types.invalid;
  }

  Declarations& declared_;
  std::vector<Step> path_;
  llvm::DenseMap<Type, std::size_t> entered_at_;
};

} // namespace

void reject_infinite_types(Declarations& declared, TypeDeclarations types) {
  reject_growing_types(declared, types);
  ContainmentSearch search(declared);
  for (const TypeDeclaration& declaration : types) {
    if (declaration.form == TypeForm::alias) continue;
    std::vector<Type> own;
    for (const Generic& generic : declaration.generics) own.push_back(declared.types.parameter(&generic));
    search.visit(declared.types.named(&declaration, own));
  }
}

} // namespace collet::sema
