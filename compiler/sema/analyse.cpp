#include "base/limits.hpp"
#include "sema/analysis.hpp"
#include "sema/checker.hpp"

#include <algorithm>

namespace collet::sema {

std::unique_ptr<Program> analyse(const std::vector<ModuleSource>& modules, const Options& options,
                                 Diagnostics& diagnostics) {
  auto program = std::make_unique<Program>();
  Analysis(*program, diagnostics).run(modules, options);
  return program;
}

void Analysis::run(const std::vector<ModuleSource>& sources, const Options& options) {
  names.declare(sources, options.prelude);
  program.entry = &program.modules[options.entry];
  if (!find_prelude(program.modules[options.prelude])) return;
  progress_.resize(program.functions.size());
  references_.resize(program.functions.size());
  resolve_declarations();
  for (Function& function : program.functions) resolve_signature(function);
  if (!find_library_items(program.modules[options.prelude])) return;
  for (Function& function : program.functions) {
    if (function.module->is_standard && !options.check_standard_library) continue;
    validate_signature(function);
    progress_[function.id] = Progress::queued;
    queue_.push_back(&function);
  }
  for (; !queue_.empty(); queue_.pop_front()) check(*queue_.front());
  check_main();
  reject_constant_cycles();
  effects.solve(diagnostics);
  for (Function& function : program.functions) function.effects = types.resolve(function.effects);
}

bool Analysis::find_prelude(const Module& module) {
  Prelude& known = program.prelude;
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
    const Symbol* symbol = names.find_own(module, name);
    if (!symbol || !symbol->type) {
      error("unknown-name", {}, "the standard library lacks `{}`", name).help("install Collet again");
      return false;
    }
    *slot = symbol->type;
  }
  return true;
}

bool Analysis::find_library_items(const Module& module) {
  // In the order of `LibraryItem`.
  const std::array<std::pair<Owner, std::string_view>, library_item_count> wanted = {{
      {{prelude.map, ""}, "insert"},
      {{nullptr, "View"}, "map"},
      {{prelude.string, ""}, "len"},
      {{prelude.string, ""}, "slice"},
      {{}, "error_trail"},
      {{}, "with_error_trail"},
      {{}, "null_pointer"},
      {{}, "converted_pointer"},
      {{}, "pointer_to_changeable"},
      {{}, "pointer_to_borrowed"},
  }};
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const auto& [owner, name] = wanted[i];
    const Symbol* symbol = owner == Owner{} ? names.find_own(module, name) : nullptr;
    const std::vector<Function*> found = symbol ? symbol->functions : names.members(module, owner, name);
    if (found.empty()) {
      error("unknown-name", {}, "the standard library lacks `{}`", name).help("install Collet again");
      return false;
    }
    program.prelude.items[i] = found[0];
  }
  for (TypeDeclaration& declaration : program.declarations) {
    if (declaration.attributes.spelled.empty()) continue;
    const Symbol* plain = names.find(*declaration.module, declaration.spelling());
    declaration.plain_twin = plain && plain->type ? plain->type : prelude.panicked;
  }
  return true;
}

void Analysis::check(Function& function) {
  if (progress_[function.id] >= Progress::checking) return;
  progress_[function.id] = Progress::checking;
  const std::size_t errors_before = diagnostics.error_count();
  if (!function.is_intrinsic()) Checker(*this, function).run();
  function.has_errors |= diagnostics.error_count() != errors_before;
  progress_[function.id] = Progress::checked;
}

void Analysis::reach(Function& function, const Function& user, Span span, bool is_checked) {
  if (function.is_intrinsic()) return;
  if (!user.module->is_standard) references_[user.id].push_back(function.id);
  Progress& progress = progress_[function.id];
  if (progress == Progress::unreached) {
    progress = Progress::queued;
    queue_.push_back(&function);
  }
  if (function.result && !awaits_default_errors(function)) return;
  if (progress == Progress::queued && demand_depth_ < limits::dependency_depth) {
    ++demand_depth_;
    check(function);
    --demand_depth_;
  } else if (function.result) {
    // Its body is being checked, so only the call can tell whether it raises errors.
    if (is_checked)
      decide_default_errors(function, true);
    else
      undecided_[&function] = true;
  } else {
    // A cycle is reported once all references are known.
    if (progress == Progress::queued)
      error("limit-exceeded", span, "more than {} constants depend on one another", limits::dependency_depth)
          .help("write the type of some of them");
    function.result = types.invalid;
  }
}

bool Analysis::decide_default_errors(Function& function, bool raises) {
  const auto entry = undecided_.find(&function);
  if (entry == undecided_.end()) return true;
  const bool was_taken_as_infallible = entry->second;
  undecided_.erase(entry);
  if (!raises) return true;
  Type domain = resolve_errors({names.default_errors(*function.module)}, {function.module});
  Type own = function.effects;
  function.effects = types.effects(0, types.errors({own->errors(), domain}), {own});
  return !was_taken_as_infallible;
}

void Analysis::check_main() {
  const Symbol* symbol = names.find_own(*program.entry, "main");
  if (!symbol || symbol->functions.empty() || symbol->functions[0]->kind != FunctionKind::function) return;
  const Function& main = *symbol->functions[0];
  program.main = &main;
  if (!main.generics.empty()) error("invalid-main", main.span, "`main` cannot be generic");
  Type result = main.result;
  if (!result->is(TypeKind::integer) && result != types.unit && result != types.never && !result->has_invalid)
    error("invalid-main", main.span, "`main` returns `{}`, which is not an exit status", *result)
        .help("return nothing or an integer; to let it fail, write `effects [fail<…>]`");
  bool has_arguments = false;
  for (const Parameter& parameter : main.parameters) {
    Type type = parameter.type;
    if (type->has_invalid || (type->declaration && type->declaration->attributes.capability)) continue;
    if (type != types.view(string_type(), false) || parameter.mode != Mode::value ||
        std::exchange(has_arguments, true))
      error("invalid-main", parameter.span, "nothing can give `main` its parameter `{}`", parameter.name)
          .help("`main` takes `args: View<String>` and capabilities such as `cap clock: Clock`");
  }
}

/// A constant that needs its own value, even through functions, would never be computed.
void Analysis::reject_constant_cycles() {
  const auto names_anything = [this](const Function& function) {
    return function.kind == FunctionKind::constant && !references_[function.id].empty();
  };
  if (std::ranges::none_of(program.functions, names_anything)) return;
  const std::vector<std::size_t> components = strongly_connected_components(references_);
  std::unordered_set<std::size_t> reported;
  for (Function& constant : program.functions) {
    if (constant.kind != FunctionKind::constant) continue;
    const std::size_t number = constant.id;
    for (const std::size_t next : references_[number]) {
      if (components[next] != components[number] || !reported.insert(components[number]).second) continue;
      error("constant-cycle", constant.span, "the constant `{}` depends on its own value",
            constant.full_name())
          .label(program.functions[next].span, "through this")
          .help("compute it without naming it, or make it a function");
    }
  }
}

} // namespace collet::sema
