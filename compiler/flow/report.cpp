#include "flow/report.hpp"

#include "flow/loans.hpp"
#include "flow/names.hpp"
#include "flow/trace.hpp"

#include <fmt/format.h>

namespace collet::flow {
namespace {

using fmt::format;

std::string_view describe(Reason reason) {
  switch (reason) {
  case Reason::condition_true: return "when this condition is true";
  case Reason::condition_false: return "when this condition is false";
  case Reason::arm_taken: return "when this pattern matches";
  case Reason::arm_not_taken: return "when this pattern does not match";
  case Reason::short_circuit: return "on one side of this short circuit";
  case Reason::loop_ends: return "when this loop runs out";
  case Reason::select_arm: return "when this arm is chosen";
  case Reason::deadline: return "when this scope times out";
  case Reason::jumps: return "when the loop is left here";
  case Reason::continues: return "when the loop's next round starts here";
  case Reason::returns: return "when the function returns here";
  case Reason::check_fails: return "when this `check` fails";
  case Reason::callback_fails: return "when this call passes on an error";
  case Reason::cancelled: return "when cancellation unwinds here";
  case Reason::task_fails: return "when a task of this scope has failed";
  case Reason::value_fails: return "when a task's failure ends the block here";
  case Reason::defer_fails: return "when this `defer` fails";
  case Reason::plain: break;
  }
  return "here";
}

std::string_view participle(Access access) {
  switch (access) {
  case Access::read: return "used";
  case Access::change: return "changed";
  case Access::assign: return "assigned";
  case Access::move:
  case Access::take: return "moved";
  case Access::end: break;
  }
  return "dropped";
}

std::string_view participle(Route route) {
  switch (route) {
  case Route::returned: return "returned";
  case Route::stored: return "stored";
  case Route::by_value: return "given to a parameter that may keep it";
  case Route::generic: return "given to generic code, which may store it";
  case Route::inout: return "assigned through an `inout` parameter";
  case Route::daemon: return "given to a daemon";
  case Route::unlisted:
  case Route::captured: break;
  }
  return "kept by the code that captures it";
}

class Reporter {
public:
  Reporter(const Graph& graph, const Solution& solution, sema::Program& program, Diagnostics& diagnostics)
      : graph_(graph), solution_(solution), program_(program), diagnostics_(diagnostics) {}

  void report(const Finding& finding) {
    switch (finding.problem) {
    case Problem::moved: return moved(finding);
    case Problem::held: return moved_under(event(finding.event), event(finding.cause).span, "errdefer");
    case Problem::broken_loan:
      return event(finding.cause).access == Access::end ? outlived(finding) : conflicting(finding);
    case Problem::escaping_loan: return escaping_loan(finding);
    case Problem::escaping_handle: return escaping_handle(finding);
    case Problem::unconsumed: return unconsumed(finding);
    }
  }

private:
  [[nodiscard]] const Event& event(EventId id) const { return graph_.events[id]; }
  [[nodiscard]] const Slot& slot(SlotId id) const { return graph_.slots[id]; }
  [[nodiscard]] std::string name(SlotId id, std::span<const ir::Step> steps = {},
                                 std::string_view unnamed = "this value") const {
    return name_of(slot(id), steps, program_.types, unnamed);
  }

  void moved(const Finding& finding) {
    const Event& use = event(finding.event);
    const Event& move = event(finding.cause);
    if (use.defer && use.defer != move.defer && move.span.begin > use.span.begin &&
        move.span.begin >= use.defer->span.end && finding.cause < finding.event)
      return moved_under(move, use.span, use.defer->only_on_failure ? "errdefer" : "defer");

    const Slot& subject = slot(use.slot);
    const bool in_loop = finding.cause >= finding.event;
    Diagnostic& diagnostic = diagnostics_.error("use-after-move", use.span,
                                                format("{} is used after it was moved", name(use.slot)));
    if (move.span == use.span)
      diagnostic.here("moved here, in an earlier round of the loop");
    else
      diagnostic.here("used here")
          .label(move.span, in_loop ? "moved here, in an earlier round of the loop" : "moved here");
    if (subject.duty == Duty::handle)
      diagnostic.help("a task is joined only once: keep the result, or use `share()` to wait more often");
    else if (subject.duty == Duty::linear)
      diagnostic.help("a linear value is consumed exactly once: until then, pass it to `borrow` parameters");
    else if (program_.types.is_cloneable(subject.type))
      diagnostic.help(format("move `{}.clone()` instead, or let the first use `borrow` it", subject.name));
    else if (subject.type->is(program_.prelude.sender))
      diagnostic.help("`share()` gives a sender that has `clone()`; or let the first use `borrow` it");
    else
      diagnostic.help("let the first use `borrow` it, or assign a new value before this one");
  }

  void moved_under(const Event& move, Span use, std::string_view keyword) {
    diagnostics_
        .error("move-deferred", move.span,
               format("cannot move {}: a pending `{}` uses it", name(move.slot), keyword))
        .here("moved here")
        .label(use, format("the `{}` uses it here, when the block ends", keyword))
        .help("lend it instead, or put the deferred statement where the value goes; an `errdefer` that "
              "consumes a value is disarmed when the value moves");
  }

  /// Shows what keeps a loan alive.
  void label_holder(Diagnostic& diagnostic, const Finding& finding) {
    const Event& use = event(finding.event);
    const Slot& holder = slot(finding.holder);
    if (holder.kind == SlotKind::scope)
      diagnostic.label(holder.span, "the loan lasts until this scope has waited for its tasks");
    else if (holder.kind == SlotKind::local)
      diagnostic.label(use.span, format("{} is used here{}", name(finding.holder, {}, "the loan"),
                                        use.defer                       ? ", when the block ends"
                                        : finding.event < finding.cause ? ", in the next round of the loop"
                                                                        : ", later"));
  }

  void conflicting(const Finding& finding) {
    const Event& cause = event(finding.cause);
    const Loan& loan = graph_.loans[finding.loan];
    const SlotKind holder = slot(finding.holder).kind;
    const std::string lent = loan.is_mutable ? "lent mutably" : "lent";
    std::string help = "finish with the borrow first, or borrow again afterwards";
    std::string_view borrower;
    if (loan.is_for_handler) {
      borrower = " to an event handler";
      help = "use it after the scope, or share it through an `Atomic` or a `Mutex`";
    } else if (holder == SlotKind::scope) {
      borrower = " to a task";
      help = loan.is_mutable ? "use it after the scope; tasks can share an `Atomic`, a `Mutex`, or the parts "
                               "from `split_at_mut`"
                             : "do this after the scope, or give the task a value of its own";
    } else if (holder == SlotKind::loop) {
      borrower = " to a loop";
      help = "loop over the indexes, or collect the changes and make them after the loop";
    } else if (holder == SlotKind::operands) {
      borrower = " to the same call";
      help = "copy the one argument into a `const` first; `split_at_mut` gives two parts that do not overlap";
    }
    const std::string_view verb = participle(cause.access);
    Diagnostic& diagnostic =
        diagnostics_
            .error("borrow-conflict", cause.span,
                   format("{} is {} while it is {}{}", name(cause.slot, cause.steps), verb, lent, borrower))
            .help(help);
    if (loan.span == cause.span)
      diagnostic.here(format("{} here, in every round of the loop", lent));
    else
      diagnostic.here(format("{} here", verb))
          .label(loan.span, format("{} is {} here", name(loan.owner, loan.steps, "it"), lent));
    label_holder(diagnostic, finding);
  }

  void outlived(const Finding& finding) {
    const Loan& loan = graph_.loans[finding.loan];
    const std::string owner = name(loan.owner, {}, "a temporary value");
    const bool is_task = slot(finding.holder).kind == SlotKind::scope;
    Diagnostic& diagnostic =
        diagnostics_
            .error("borrow-escapes", loan.span,
                   is_task ? format("a task may outlive {}, which it borrows", owner)
                           : format("a borrow outlives {}", owner))
            .here("lent here")
            .label(event(finding.cause).span, format("{} is dropped here", name(loan.owner, {}, "it")));
    label_holder(diagnostic, finding);
    if (is_task)
      diagnostic.help(
          "move the value into the task, or declare it outside the scope or directly in its block");
    else if (slot(loan.owner).name.empty())
      diagnostic.help("keep the value in a `const` that lives as long as the borrow");
    else
      diagnostic.help(format("declare {} in an outer block, or keep a copy instead of a borrow", owner));
  }

  void unlisted_capture(const Event& capture, const Loan& loan) {
    const std::string_view written = slot(capture.slot).name;
    diagnostics_
        .error("illegal-capture", capture.span, format("a task uses `{}` without listing it", written))
        .label(loan.span, loan.kind == LoanKind::parameter ? "the caller lends this only for the call"
                                                           : "the closure borrows this")
        .help(format("lend it: `spawn(borrow {}) {{ … }}`", written));
  }

  void escaping_loan(const Finding& finding) {
    const Event& escape = event(finding.event);
    const Loan& loan = graph_.loans[finding.loan];
    const std::string owner = name(loan.owner, {}, "a temporary value");
    if (escape.route == Route::unlisted) return unlisted_capture(escape, loan);
    const std::string_view route =
        escape.action == Action::store ? "stored in its owner" : participle(escape.route);
    if (loan.kind == LoanKind::capability) {
      diagnostics_
          .error("capability-escapes", escape.span,
                 format("a closure that holds the capability {} cannot be {}", owner, route))
          .here("it escapes here")
          .label(loan.span, format("{} is captured here", owner))
          .help("let the closure take the capability as a parameter");
      return;
    }
    const bool is_parameter = loan.kind == LoanKind::parameter;
    const bool is_function = slot(loan.owner).type->is(sema::TypeKind::function);
    const bool is_view = escape.action == Action::store ||
                         (escape.other != none && !slot(escape.other).type->is(sema::TypeKind::function));
    Diagnostic& diagnostic =
        diagnostics_
            .error("borrow-escapes", escape.span,
                   is_parameter && is_function
                       ? format("{} is only borrowed, so it cannot be {}", owner, route)
                       : format("{} {} cannot be {}", is_view ? "a borrow of" : "a closure that borrows",
                                owner, route))
            .here("it escapes here")
            .label(loan.span, is_parameter ? "the caller lends this only for the call" : "lent here");
    if (is_parameter && is_function)
      diagnostic.help(format("declare the parameter as `move {}: …`", slot(loan.owner).name));
    else if (is_view)
      diagnostic.help("pass on a copy of the data, or the bounds of the view");
    else
      diagnostic.help("only a closure that captures nothing but copy values can be kept: copy what it needs "
                      "into constants, or pass that as arguments");
  }

  void escaping_handle(const Finding& finding) {
    const Event& store = event(finding.event);
    const Loan& loan = graph_.loans[finding.loan];
    Diagnostic& diagnostic =
        diagnostics_.error("handle-escapes", store.span, "a task handle cannot leave the scope of its task")
            .here(format("the handle goes to {}", name(store.slot, {}, "the code around the scope")))
            .label(slot(loan.owner).span, "the task belongs to this scope")
            .help(
                "keep the handle in a variable of the scope's block, join it there, and pass on the result");
    if (!slot(store.slot).name.empty()) diagnostic.label(slot(store.slot).span, "declared outside the scope");
  }

  /// The words for how a value is dropped, when no exit does it.
  static std::string_view describe_loss(Loss loss) {
    switch (loss) {
    case Loss::overwritten: return "overwritten here";
    case Loss::unmatched: return "this pattern drops it";
    case Loss::discarded: return "dropped here";
    case Loss::ended:
    case Loss::replaced: break;
    }
    return "it ends here";
  }

  [[nodiscard]] std::string_view linear_help(const Event& loss, const Edge* exit) const {
    if (loss.loss == Loss::overwritten && (slot(loss.slot).is_reference || !loss.steps.empty()))
      return "`replace(inout place, new)` gives the old value back, to be consumed";
    if (loss.loss == Loss::overwritten) return "consume the old value before the assignment";
    if (loss.loss == Loss::replaced)
      return "keep the value in a variable with an `errdefer` that consumes it, outside this, and return "
             "that, alone or wrapped";
    if (exit && exit->reason == Reason::cancelled)
      return "consume it in a `defer` or an `errdefer`, or hold off cancellation with `shield { … }`";
    if (exit && exit->reason == Reason::value_fails)
      return "consume it first, or in a `defer` or an `errdefer` of its own: no shield holds this off";
    if (exit && (exit->reason >= Reason::check_fails || loss.exit == ExitKind::returned_error))
      return "consume it in a `defer` or an `errdefer`";
    return "on every path, pass it by value, return it or take it apart; a `defer` covers all paths";
  }

  void unconsumed(const Finding& finding) {
    const Event& loss = event(finding.event);
    const Slot& subject = slot(loss.slot);
    const Span origin = event(finding.cause).span;
    const bool is_linear = subject.duty == Duty::linear;
    const bool is_forgotten = loss.loss == Loss::ended && !subject.is_moved && !subject.name.empty();
    const Trace path = trace(graph_, solution_, finding);
    const bool is_never = is_forgotten && !path.choice;
    const bool is_only_exit = !path.choice && subject.name.empty() && loss.exit == ExitKind::success;
    const Edge* exit = is_never || is_only_exit ? nullptr : path.exit;
    const Edge* primary = path.choice && (!exit || exit->reason == Reason::returns) ? path.choice : exit;
    const Span span = is_never ? subject.span : primary ? primary->span : loss.span;

    const std::string what = name(loss.slot, loss.steps, format("a `{}`", sema::to_string(subject.type)));
    const std::string_view extent = is_never ? "never" : "not";
    const std::string_view paths = primary ? " on every path" : "";
    Diagnostic& diagnostic =
        is_linear ? diagnostics_.error("linear-unconsumed", span,
                                       format("{} is linear, and is {} consumed{}", what, extent, paths))
                  : diagnostics_.error("handle-unconsumed", span,
                                       format("{} is {} joined, cancelled or shared{}",
                                              name(loss.slot, {}, "a task handle"), extent, paths));
    if (is_never)
      diagnostic.here("declared here").label(loss.span, "it ends here");
    else if (primary)
      diagnostic.here(
          format("{} {}", is_linear ? "it is lost" : "it is forgotten", describe(primary->reason)));
    else
      diagnostic.here(std::string(describe_loss(loss.loss)));
    if (path.choice && primary != path.choice)
      diagnostic.label(path.choice->span, std::string(describe(path.choice->reason)));
    if (primary && primary != exit) diagnostic.label(loss.span, std::string(describe_loss(loss.loss)));
    if (!is_never && origin != span)
      diagnostic.label(origin, is_linear ? "the value comes from here" : "the handle comes from here");
    diagnostic.help(std::string(is_linear ? linear_help(loss, exit ? exit : primary) : handle_help(subject)));
  }

  [[nodiscard]] std::string_view handle_help(const Slot& handle) const {
    if (handle.type->is(program_.prelude.vec))
      return "join or cancel each handle in a `for h in move handles` that runs to its end";
    return "call `join()` or `cancel()` on every path, or write `spawn` as a statement to leave the task to "
           "the scope";
  }

  const Graph& graph_;
  const Solution& solution_;
  sema::Program& program_;
  Diagnostics& diagnostics_;
};

} // namespace

void report(const Graph& graph, const Solution& solution, sema::Program& program, Diagnostics& diagnostics) {
  Reporter reporter(graph, solution, program, diagnostics);
  for (const Finding& finding : solution.findings) reporter.report(finding);
}

} // namespace collet::flow
