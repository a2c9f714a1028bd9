#include "flow/misuse.hpp"

#include "base/limits.hpp"
#include "flow/names.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <unordered_set>

namespace collet::flow {
namespace {

using sema::TypeKind;

/// Looks for a function type with a parameter `borrow T`, where the argument for `T` is a function type.
struct BorrowerSearch {
  sema::Types& types;
  std::span<const sema::Type> arguments;
  std::unordered_set<sema::Type> seen;

  bool in(sema::Type type) {
    if (!type->has_parameter || !seen.insert(type).second) return false;
    for (std::size_t position = 0; position < type->modes.size(); ++position) {
      const sema::Generic* generic = type->arguments[position]->generic;
      if (type->modes[position] == sema::Mode::borrow && generic &&
          arguments[generic->position]->is(TypeKind::function))
        return true;
    }
    return inside(type);
  }

  bool inside(sema::Type type) {
    if (std::ranges::any_of(type->arguments, [&](sema::Type part) { return in(part); })) return true;
    for (std::size_t variant = 0; type->declaration && variant < type->declaration->variants.size();
         ++variant)
      for (const sema::FieldType& field : types.fields(type, variant))
        if (in(field.type)) return true;
    return false;
  }
};

} // namespace

std::string Misuse::name(const ir::Place& place) const {
  return name_of(graph_.slots[place.local], place.steps, shapes_.program().types);
}

void Misuse::moved_from_borrow(const ir::Operand& operand, SlotId root) {
  const ir::Place& place = operand.place;
  const Slot& slot = graph_.slots[place.local];
  const bool is_element = !place.steps.empty() && place.steps.back().kind >= ir::StepKind::element;
  std::string_view what = "it is only borrowed";
  std::string help = "take the whole apart with a pattern, as in `const Record { field, .. } = whole`";
  if (is_element) {
    what = "it is an element";
    help = "remove it from the collection, as `pop` does, or consume them all with `for x in move xs`";
  } else if (slot.is_reference && place.local < function_.parameter_count) {
    help = "take the parameter by value";
  } else if (slot.is_reference) {
    help = "bind it with `match move` or `for … in move`; a guard can only look at what its pattern binds";
  } else {
    what = "it is a field";
  }
  if (shapes_.program().types.is_cloneable(operand.type)) help += "; or copy it with `.clone()`";
  Diagnostic& diagnostic =
      diagnostics_
          .error("move-from-borrow", operand.span, fmt::format("cannot move {}: {}", name(place), what))
          .here(fmt::format("`{}` is not a copy type, so this would move it", sema::to_string(operand.type)))
          .help(help);
  if (!slot.name.empty())
    diagnostic.label(slot.span, fmt::format("`{}` {}", slot.name,
                                            slot.is_reference ? "is borrowed here" : "must stay whole"));
  graph_.slots[root].is_reported = true;
}

void Misuse::capture_consumed(const ir::Operand& operand) {
  Slot& slot = graph_.slots[operand.place.local];
  diagnostics_
      .error("illegal-capture", operand.span,
             fmt::format("`{}` is captured, so it cannot be consumed here", slot.name))
      .label(slot.span, "declared outside")
      .note("a closure or a handler may run many times")
      .help("use `clone()`, or pass it on by `borrow`");
  slot.is_reported = true;
}

void Misuse::linear_overwritten(const ir::Assign& assign) {
  diagnostics_
      .error("linear-unconsumed", assign.place_span,
             fmt::format("this assignment drops the linear value in {}", name(assign.place)))
      .here("overwritten here")
      .label(graph_.slots[assign.place.local].span, "it is only borrowed, so it cannot be consumed first")
      .help("take the whole apart, consume the old value, and build a new whole");
}

void Misuse::handle_assigned_through(const ir::Place& place, Span span) {
  diagnostics_
      .error("handle-escapes", span,
             fmt::format("a task handle cannot be assigned to {}, which is borrowed", name(place)))
      .here("the handle could outlive its scope")
      .label(graph_.slots[place.local].span, "this belongs to other code")
      .help("join the task here, and assign its result");
  graph_.slots[place.local].is_reported = true;
}

void Misuse::handle_list_misused(SlotId list, Span span) {
  diagnostics_.error("handle-escapes", span, "a list of task handles has only `new`, `push` and `len`")
      .here("this could drop a handle, or hide it")
      .label(graph_.slots[list].span, "the handles are here")
      .help("take them out with `for h in move handles`");
  graph_.slots[list].is_reported = true;
}

void Misuse::check_indexing(const ir::Place& place) {
  sema::Type type = graph_.slots[place.local].type;
  for (const ir::Step& step : place.steps) {
    if (step.kind == ir::StepKind::element && shapes_.of(type).has_handle())
      handle_list_misused(place.local, step.span);
    type = step.type;
  }
}

void Misuse::check_not_handles(const ir::Operand& subject) {
  if (shapes_.of(subject.type).has_handle()) handle_list_misused(subject.place.local, subject.span);
}

bool Misuse::check_daemon_argument(const ir::Operand& argument) {
  if (argument.use == ir::Use::constant) return true;
  const Shape shape = shapes_.of(argument.type);
  const bool is_lent = argument.use == ir::Use::borrow || argument.use == ir::Use::inout;
  if (!shape.has_view && (!is_lent || shape.has_capability)) return true;
  diagnostics_
      .error("borrow-escapes", argument.span, fmt::format("a daemon cannot borrow {}", name(argument.place)))
      .here("a daemon may outlive any owner")
      .help("give the daemon a value of its own, or spawn a task in a `scope parallel`");
  graph_.slots[argument.place.local].is_reported = true;
  return false;
}

/// A function value that borrows a function may be given a closure that borrows. So it must not be made from
/// code that could keep that argument.
void Misuse::check_conversion(const ir::Value& function_value) {
  const sema::Type type = function_value.type;
  for (std::size_t position = 0; position < type->modes.size(); ++position) {
    if (type->modes[position] != sema::Mode::borrow || !type->parameters()[position]->is(TypeKind::function))
      continue;
    bool keeps = false;
    if (function_value.operation == ir::Operation::adapt) {
      keeps = function_value.operands[0].type->modes[position] != sema::Mode::borrow;
    } else if (function_value.callee.function->origin == ir::Origin::declared) {
      const sema::Parameter& parameter = function_value.callee.function->source->parameters[position];
      keeps = parameter.mode != sema::Mode::borrow || !parameter.type->is(TypeKind::function);
    }
    if (keeps)
      diagnostics_
          .error("borrow-escapes", function_value.span,
                 "this function may keep its argument, but its type here only lends it one")
          .here(fmt::format("used as `{}`", sema::to_string(type)))
          .help("declare that parameter of the function type with `move`, or call the function directly");
  }
}

/// Generic code may keep a `borrow T` by copying it. If `T` is a function type, no function value with such a
/// parameter may come out of that code, since it could be given a closure that borrows.
void Misuse::check_instance(const ir::Callee& callee, Span span) {
  const auto is_function = [](sema::Type type) { return type->is(TypeKind::function); };
  if (callee.function->origin != ir::Origin::declared || std::ranges::none_of(callee.arguments, is_function))
    return;
  const sema::Function& source = *callee.function->source;
  BorrowerSearch search{shapes_.program().types, callee.arguments, {}};
  const bool hands_out =
      search.in(source.result) || std::ranges::any_of(source.parameters, [&](const auto& each) {
        return is_function(each.type) && each.mode != sema::Mode::inout ? search.inside(each.type)
                                                                        : search.in(each.type);
      });
  if (hands_out)
    diagnostics_
        .error("borrow-escapes", span,
               fmt::format("`{}` cannot take a function type as its type argument", source.full_name()))
        .here("it could make a function that keeps a closure which is only lent to it")
        .label(source.span, "this signature has a function type that borrows the type argument")
        .help("wrap the function in a record, and use that as the type argument");
}

void Misuse::too_many_held_returns(const ir::Defer& errdefer) {
  diagnostics_
      .error("limit-exceeded", errdefer.span,
             fmt::format("more than {} different values are returned under an `errdefer` past the same code",
                         limits::held_returns))
      .help("split the function");
}

void Misuse::check_late_close(const ir::Defer& defer, const ir::Parallel& scope) {
  const sema::Prelude& prelude = shapes_.program().prelude;
  for (const ir::LocalId local : defer.consumes) {
    const Slot& slot = graph_.slots[local];
    if (defer.only_on_failure || (!slot.type->is(prelude.sender) && !slot.type->is(prelude.shared_sender)))
      continue;
    diagnostics_
        .warning("late-close", defer.span,
                 fmt::format("`{}` is closed only after the scope's tasks have ended", slot.name))
        .here("a task that receives until the channel closes will wait forever")
        .label(scope.body.span.last_character(),
               "the scope waits for its tasks here, before it runs its defers")
        .help(
            fmt::format("call `{}.close()` after the last send, or put the sends and the `defer` in an inner "
                        "block",
                        slot.name));
  }
}

} // namespace collet::flow
