#include "sema/rules/captures.hpp"
#include "sema/rules/bounds.hpp"
#include <algorithm>

namespace collet::sema {
namespace {

bool holds_capability(Type type) {
  if (type->declaration && type->declaration->attributes.capability) return true;
  return Types::holds_borrow(type) && std::ranges::any_of(type->arguments, holds_capability);
}

void check_handed_value(Review& review, const Expression& source) {
  if (!review.validator.holds_handle(source.type) || is_blamed(review, source.type)) return;
  blame(review, source.type);
  review.error("handle-escapes", source.span, "a task's handle cannot be captured or given to a task")
      .help("call `share()`, which gives a `SharedTask` that any task may wait for; or use `after:`");
}

void check_silent_capture(Review& review, const Variable& outer, Span span, const Body& body) {
  const Variable* declared = &outer;
  while (is_captured_by(*declared, BodyKind::listener)) declared = declared->source;
  const bool can_change = declared->is_variable || declared->mode == Mode::inout;
  const char* word = body.kind == BodyKind::daemon ? "spawn_daemon" : "spawn";
  Type type = outer.type;
  const bool is_capability = type->declaration && type->declaration->attributes.capability;
  const bool is_copy = review.types.is_copy(type);
  const bool is_view = Types::holds_borrow(type) && !is_capability;
  if (review.validator.holds_handle(type) || (is_copy && !is_view && !can_change)) return;
  Diagnostic& diagnostic =
      review.error("illegal-capture", span, "a task uses `{}` without listing it", outer.name);
  diagnostic.label(outer.span, is_view   ? "this is a view"
                               : is_copy ? "this can change"
                                         : "this is not a copy value");
  if (is_view)
    diagnostic.help(fmt::format("lend it: `spawn(borrow {}) {{ … }}`", outer.name));
  else if (is_copy)
    diagnostic.help(
        fmt::format("give the task its own copy, with `{}({}) {{ … }}`, or share an `Atomic` or a `Mutex`",
                    word, outer.name));
  else
    diagnostic.help(
        fmt::format("move it in, with `{0}({1}) {{ … }}`, or lend it, with `spawn(borrow {1}) {{ … }}`", word,
                    outer.name));
}

void check_daemon_capture(Review& review, const Variable& captured, bool can_restart) {
  Type type = captured.type;
  const bool is_capability = type->declaration && type->declaration->attributes.capability;
  const bool is_shared_end =
      type->is(review.prelude.shared_sender) || type->is(review.prelude.shared_receiver);
  if (captured.source || is_capability) return; // an unlisted capture has a stricter rule
  if (Types::holds_borrow(type))
    review.error("borrow-escapes", captured.span, "a daemon cannot borrow this, as it may outlive it")
        .help("give it a value that it owns");
  else if (can_restart && captured.mode == Mode::value && !review.types.is_copy(type) && !is_shared_end)
    review
        .error("illegal-capture", captured.span,
               "a daemon that can restart cannot own a `{}`, which its first run would use up", *type)
        .help("give it copy values, a `Mutex`, or a channel end from `share()`; or make the value inside it");
}

void check_owned_by_dependent(Review& review, const Expression& source) {
  if (review.types.is_linear(source.type))
    review
        .error("linear-unconsumed", source.span,
               "a task with `after` may never start, so it cannot own a `{}`", *source.type)
        .help("wrap the value in a `Guard`, or wait for the dependencies inside the task");
}

} // namespace

void check_captures(Review& review, const Body& body) {
  const bool is_task = body.kind == BodyKind::task || body.kind == BodyKind::daemon;
  for (const Capture& capture : body.captures) {
    if (capture.source->type->has_invalid) continue;
    check_handed_value(review, *capture.source);
    if (is_task && capture.inner->source)
      check_silent_capture(review, *capture.inner->source, capture.source->span, body);
  }
}

void check_task_values(Review& review, const Spawn& task) {
  const bool is_dependent = std::ranges::count(task.options, TaskOption::after, &GivenOption::option) != 0;
  for (const Capture& capture : task.body->captures)
    if (is_dependent && capture.inner->mode == Mode::value) check_owned_by_dependent(review, *capture.source);
  if (!task.call) return;
  for (const Argument& argument : task.call->arguments) {
    check_handed_value(review, *argument.value);
    if (is_dependent && (argument.mode == Mode::value || !is_place(*argument.value, review.types)))
      check_owned_by_dependent(review, *argument.value);
  }
}

void check_daemon_values(Review& review, const Daemon& daemon) {
  const bool can_restart = daemon.policy == CrashPolicy::restart || daemon.policy == CrashPolicy::custom;
  for (const Capture& each : daemon.body->captures) check_daemon_capture(review, *each.inner, can_restart);
}

void check_new_name(Review& review, const Variable& variable) {
  if (!holds_capability(variable.type)) return;
  review.error("capability-escapes", variable.span, "a capability cannot be bound to another name")
      .help("use the `cap` parameter itself; closures and tasks can capture it");
}

} // namespace collet::sema
