#include "flow/names.hpp"

namespace collet::flow {

std::string name_of(const Slot& slot, std::span<const ir::Step> steps, sema::Types& types,
                    std::string_view unnamed) {
  if (slot.name.empty()) return std::string(unnamed);
  std::string text = "`" + std::string(slot.name);
  sema::Type type = slot.type;
  for (const ir::Step& step : steps) {
    if (step.kind == ir::StepKind::variant_field || step.kind == ir::StepKind::error_field) break;
    if (step.kind == ir::StepKind::field)
      text.append(".").append(types.field(type, 0, step.index).name);
    else
      text += "[…]";
    type = step.type;
  }
  return text + "`";
}

} // namespace collet::flow
