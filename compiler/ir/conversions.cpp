#include "ir/conversions.hpp"

namespace collet::ir {

bool is_send_error(sema::Type error) {
  return error->declaration != nullptr && error->declaration->plain_twin != nullptr;
}

std::vector<Conversion> conversions_of(sema::Type errors, const sema::Program& program) {
  using enum Conversion::Outcome;
  std::vector<Conversion> conversions;
  if (!errors->is(sema::TypeKind::errors)) return conversions;
  for (const sema::Type member : errors->arguments) {
    if (member->is(program.prelude.cancelled)) {
      conversions.push_back({member, cancellation});
    } else if (member->is(program.prelude.panicked)) {
      conversions.push_back({member, panic_again});
    } else if (is_send_error(member)) {
      const sema::TypeDeclaration* twin = member->declaration->plain_twin;
      conversions.push_back({member, twin == program.prelude.panicked    ? out_of_memory
                                     : twin == program.prelude.cancelled ? cancellation
                                                                         : plain_error});
    }
  }
  return conversions;
}

} // namespace collet::ir
