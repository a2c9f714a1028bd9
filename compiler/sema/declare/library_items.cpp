// The one place where declarations of the library are found by their names.

#include "sema/declare/steps.hpp"

namespace collet::sema {
namespace {

bool report_missing(const Declarations& declared, std::string_view name) {
  declared.error("unknown-name", {}, "the standard library lacks `{}`", name).help("install Collet again");
  return false;
}

} // namespace

bool find_prelude_types(Declarations& declared, const Module& module) {
  Prelude& known = declared.program.prelude;
  const std::initializer_list<std::pair<std::string_view, Prelude::Known*>> wanted = {
      {"Maybe", &known.maybe},
      {"Result", &known.result},
      {"Box", &known.box},
      {"String", &known.string},
      {"Vec", &known.vec},
      {"Map", &known.map},
      {"Duration", &known.duration},
      {"Instant", &known.instant},
      {"Clock", &known.clock},
      {"Task", &known.task},
      {"SharedTask", &known.shared_task},
      {"Group", &known.group},
      {"Daemon", &known.daemon},
      {"CrashAction", &known.crash_action},
      {"EventSource", &known.event_source},
      {"Sender", &known.sender},
      {"SharedSender", &known.shared_sender},
      {"SharedReceiver", &known.shared_receiver},
      {"Cancelled", &known.cancelled},
      {"Panicked", &known.panicked},
      {"TimedOut", &known.timed_out}};
  for (const auto& [name, slot] : wanted) {
    const Symbol* symbol = declared.names.find_own(module, name);
    if (!symbol || !symbol->type) return report_missing(declared, name);
    *slot = symbol->type;
  }
  return true;
}

bool find_library_items(Declarations& declared, const Module& module) {
  // In the order of `LibraryItem`.
  const std::array<std::pair<Owner, std::string_view>, library_item_count> wanted = {{
      {{declared.prelude.map, ""}, "insert"},
      {{nullptr, "View"}, "map"},
      {{declared.prelude.string, ""}, "len"},
      {{declared.prelude.string, ""}, "slice"},
      {{}, "error_trail"},
      {{}, "with_error_trail"},
      {{}, "null_pointer"},
      {{}, "converted_pointer"},
      {{}, "pointer_to_changeable"},
      {{}, "pointer_to_borrowed"},
  }};
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const auto& [owner, name] = wanted[i];
    const Symbol* symbol = owner == Owner{} ? declared.names.find_own(module, name) : nullptr;
    const std::vector<Function*> found =
        symbol ? symbol->functions : declared.names.members(module, owner, name);
    if (found.empty()) return report_missing(declared, name);
    declared.program.prelude.items[i] = found[0];
  }
  return true;
}

void find_in_place_twin(Declarations& declared, Function& function) {
  const std::string_view name = function.attributes.in_place;
  if (name.empty()) return;
  const std::vector<Function*> found =
      declared.names.members(*function.module, {function.parameters[0].type->declaration, ""}, name);
  if (found.empty() || !found[0]->is_intrinsic())
    report_missing(declared, name);
  else
    function.in_place = found[0];
}

void find_plain_twins(Declarations& declared, TypeDeclarations types) {
  for (TypeDeclaration& declaration : types) {
    if (declaration.attributes.spelled.empty()) continue;
    const Symbol* plain = declared.names.find(*declaration.module, declaration.spelling());
    declaration.plain_twin = plain && plain->type ? plain->type : declared.prelude.panicked;
  }
}

} // namespace collet::sema
