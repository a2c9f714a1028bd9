#include "sema/infer/bodies.hpp"
#include "base/limits.hpp"
#include "sema/evaluate.hpp"
#include "sema/infer/expressions.hpp"

namespace collet::sema {
namespace {

/// The parts that infer one function. They mirror the syntax, so the last four call one another.
struct Inference {
  Inference(Bodies& bodies, Function& function)
      : unifier(bodies.declared, function), builder(bodies, function, unifier),
        locals(bodies.declared.program.occurrences), meanings(builder, locals), conversions(builder),
        frames(builder, locals, conversions), patterns(builder, locals, meanings, conversions, expressions),
        calls(builder, meanings, conversions, frames, expressions),
        tasks(builder, locals, meanings, conversions, frames, patterns, calls, expressions),
        expressions(builder, locals, meanings, conversions, frames, patterns, calls, tasks) {}

  Unifier unifier;
  Builder builder;
  Locals locals;
  Meanings meanings;
  Conversions conversions;
  Frames frames;
  Patterns patterns;
  Calls calls;
  Tasks tasks;
  Expressions expressions;
};

bool may_take_default_errors(const Function& function, const Names& names) {
  if (function.kind != FunctionKind::function || !names.default_errors(*function.module)) return false;
  const auto& item = static_cast<const syntax::FunctionItem&>(*function.item);
  return item.body && item.signature.effects.errors.empty();
}

} // namespace

void Bodies::make_room() {
  progress_.resize(declared.program.functions.size());
  references_.resize(declared.program.functions.size());
}

void Bodies::infer_all(bool whole_library) {
  make_room();
  is_declaring_ = false;
  for (Function& function : declared.program.functions) {
    if (may_take_default_errors(function, declared.names)) undecided_.emplace(&function, false);
    if ((function.module->is_standard && !whole_library) || progress_[function.id] != Progress::unreached)
      continue;
    progress_[function.id] = Progress::queued;
    queue_.push_back(&function);
  }
  for (; !queue_.empty(); queue_.pop_front()) infer(*queue_.front());
  for (const Function& function : declared.program.functions)
    if (function.body) value_of(function);
}

void Bodies::infer(Function& function) {
  if (progress_[function.id] >= Progress::inferring) return;
  progress_[function.id] = Progress::inferring;
  const std::size_t errors_before = declared.diagnostics.error_count();
  if (!function.is_intrinsic()) {
    // It is large, and functions may be inferred one inside another.
    const auto inference = std::make_unique<Inference>(*this, function);
    if (function.is_constant())
      inference->expressions.infer_constant();
    else
      inference->expressions.infer_function();
  }
  function.has_errors |= declared.diagnostics.error_count() != errors_before;
  progress_[function.id] = Progress::inferred;
}

std::optional<Wide> Bodies::value_of(const Function& constant) {
  if (constant.kind != FunctionKind::constant || evaluated_.contains(&constant)) return constant.value;
  Function& own = declared.program.functions[constant.id];
  make_room();
  Type type = declared.resolver.constant_type(own);
  if ((type && !is_countable(type)) || demand_depth_ >= limits::dependency_depth) return std::nullopt;
  ++demand_depth_;
  infer(own);
  if (constant.body && evaluated_.insert(&constant).second)
    own.value = evaluate(*constant.body->value, declared.types,
                         [this](const Function& other) { return value_of(other); });
  --demand_depth_;
  return constant.value;
}

void Bodies::reach(Function& function, const Function& user, Span span, bool is_checked) {
  if (function.is_constant()) declared.resolver.constant_type(function);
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
    infer(function);
    --demand_depth_;
  } else if (function.result) {
    // Its body is being inferred, so only the call can tell whether it raises errors.
    if (is_checked)
      decide_default_errors(function, true);
    else
      undecided_[&function] = true;
  } else {
    // A cycle is reported once all references are known.
    if (progress == Progress::queued)
      declared
          .error("limit-exceeded", span, "more than {} constants depend on one another",
                 limits::dependency_depth)
          .help("write the type of some of them");
    function.result = declared.types.invalid;
  }
}

bool Bodies::decide_default_errors(Function& function, bool raises) {
  const auto entry = undecided_.find(&function);
  if (entry == undecided_.end()) return true;
  const bool was_taken_as_infallible = entry->second;
  undecided_.erase(entry);
  if (!raises) return true;
  Type domain =
      declared.resolver.resolve_errors({declared.names.default_errors(*function.module)}, {function.module});
  Type own = function.effects;
  function.effects = declared.types.effects(0, declared.types.errors({own->errors(), domain}), {own});
  return !was_taken_as_infallible;
}

} // namespace collet::sema
