#include "sema/rules/placement.hpp"

namespace collet::sema {
namespace {

bool is_loop(const Expression& construct) {
  const auto* match = construct.get<Match>();
  return construct.kind == Kind::loop || construct.kind == Kind::for_loop ||
         construct.kind == Kind::for_next || (match && match->repeats);
}

void require_unsafe(Review& review, Span span, std::string_view what, const Around& around) {
  for (const Around* each = &around; each; each = each->outer)
    if (const auto* block = each->node ? each->node->get<Guarded>() : nullptr;
        block && block->guard == syntax::GuardKind::unsafe)
      return;
  review.error("needs-unsafe", span, "{} needs `unsafe`", what)
      .note("nothing checks that a raw pointer is valid, or that tasks do not share what it points to")
      .help("put it in `unsafe { … }`, best inside a function that is safe to call");
}

} // namespace

void report_defer_exit(Review& review, Span span, std::string_view what, const Expression& defer) {
  review.error("defer-exit", span, "{} cannot leave a `defer`", what)
      .label(defer.span, "this runs while its block is already being left")
      .help("a deferred call needs no `check`: its error becomes the function's, or is logged");
}

void check_jump(Review& review, const Jump& jump, const Around& around) {
  const char* word = jump.is_continue ? "`continue`" : "`break`";
  const Expression* left =
      around.innermost([](const Expression& each) { return is_loop(each) || each.kind == Kind::defer; });
  if (!left) {
    Diagnostic& diagnostic = review.error("invalid-jump", jump.span, "{} is outside any loop", word);
    if (around.body->kind != BodyKind::function)
      diagnostic.note("it cannot leave a closure, a task or an event handler");
  } else if (left->kind == Kind::defer) {
    report_defer_exit(review, jump.span, word, *left);
  }
}

void check_return(Review& review, const Return& exit, const Around& around) {
  const bool is_constant = around.body->kind == BodyKind::function && review.function.is_constant();
  if (const Expression* defer =
          around.innermost([](const Expression& each) { return each.kind == Kind::defer; }))
    report_defer_exit(review, exit.span, "`return`", *defer);
  else if (around.body->kind == BodyKind::listener || is_constant)
    review
        .error("invalid-jump", exit.span, "`return` cannot leave {}",
               is_constant ? "a constant" : "an event handler")
        .help("use `if` and `else`");
}

const Parallel* check_scope_of(Review& review, const Spawn& task, const Around& around) {
  const Expression* nearest = around.innermost([](const Expression& each) {
    return each.kind == Kind::parallel || each.kind == Kind::timeout || each.kind == Kind::defer;
  });
  const Parallel* scope = nearest ? nearest->get<Parallel>() : nullptr;
  if (scope && (scope->policy != Policy::race || task.delivery == Delivery::race)) return scope;
  Diagnostic& diagnostic =
      review.error("spawn-outside-scope", task.head, "`spawn` needs a `scope parallel` directly around it");
  if (nearest && nearest->kind == Kind::defer)
    diagnostic.label(nearest->span, "it is in this `defer`");
  else if (nearest)
    diagnostic.label(scope ? scope->head : nearest->as<Timeout>().head, "the innermost scope is this one");
  else if (around.body->kind != BodyKind::function)
    diagnostic.note("a scope outside the closure or task does not count");
  diagnostic.help("wrap it in `scope parallel { … }`, which waits for the task; for work that outlives its "
                  "caller, use `spawn_daemon`");
  return nullptr;
}

void check_unsafe_function(Review& review, const Function& function, Span span, const Around& around) {
  if (function.attributes.unsafe)
    require_unsafe(review, span, fmt::format("`{}` works with raw pointers, so it", function.full_name()),
                   around);
}

void check_unsafe_call(Review& review, const Call& call, const Around& around) {
  if (call.function) check_unsafe_function(review, *call.function, call.name_span, around);
  if (takes_address(call, review.prelude)) require_unsafe(review, call.span, "taking an address", around);
}

void check_unsafe_element(Review& review, const Element& element, const Around& around) {
  if (element.base->type->is(TypeKind::pointer))
    require_unsafe(review, element.span, "following a raw pointer", around);
}

} // namespace collet::sema
