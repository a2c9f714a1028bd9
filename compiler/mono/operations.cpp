#include "mono/operations.hpp"

namespace collet::mono {
namespace {

using sema::TypeKind;

class Spread {
public:
  Spread(Program& program, std::vector<Need> needs)
      : program_(program), types_(program.checked.types), pending_(std::move(needs)) {}

  void run() {
    while (!pending_.empty()) {
      auto [type, operations] = pending_.back();
      pending_.pop_back();
      if (type->is_scalar()) continue;
      if (types_.is_copy(type)) operations &= ~operation::clone;
      Operations& known = applied_[type];
      operations &= ~known;
      known |= operations;
      if (operations != 0) apply(type, operations);
    }
  }

private:
  void apply(Type type, Operations operations) {
    if (type->is(TypeKind::function)) {
      if ((operations & ~operation::show) != 0) program_.compared_arities.insert(type->modes.size());
      return;
    }
    const sema::TypeDeclaration* declaration = type->declaration;
    if (declaration != nullptr && declaration->form == sema::TypeForm::error) {
      ErrorType* error = program_.error_type(type);
      if (error == nullptr || !error->is_made) return;
      error->operations |= operations;
    }
    if (is_generated(type)) return apply_to_fields(type, operations);
    // Of the runtime's classes, only those that clone their contents look at them.
    const bool is_opaque = declaration != nullptr && declaration->form == sema::TypeForm::intrinsic &&
                           !declaration->attributes.clone;
    if (is_opaque || type->is(TypeKind::pointer)) return;
    for (const Type part : type->arguments) pending_.push_back({part, operations});
  }

  void apply_to_fields(Type type, Operations operations) {
    Struct& definition = *program_.structs.find(program_.shapes.representation(type));
    definition.operations |= operations;
    const std::size_t variants = type->is(TypeKind::named) ? type->declaration->variants.size() : 1;
    for (std::size_t variant = 0; variant < variants; ++variant) {
      for (std::size_t position = 0; position < sema::Types::field_count(type, variant); ++position) {
        const Type field = types_.field(type, variant, position).type;
        pending_.push_back({field, operations});
        if ((operations & operation::clone) != 0 && !types_.is_copy(field))
          definition.cloned_fields.emplace(variant, position);
      }
    }
  }

  Program& program_;
  sema::Types& types_;
  std::vector<Need> pending_;
  llvm::DenseMap<Type, Operations> applied_;
};

} // namespace

void decide_operations(Program& program, std::vector<Need> needs) { Spread(program, std::move(needs)).run(); }

} // namespace collet::mono
