"""Evaluates scopes, timeouts, shields and the starts of tasks."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from oracle.control import EXITS, Control, Leave
from oracle.expressions import Frame, Malformed, temporary
from oracle.memory import Loan, Place
from oracle.tasks import Abandon, Fail, Region, Scope, Task, Unwind
from oracle.values import Panic, Unspecified, Value, vector
from program import tree
from program.datatypes import UNIT
from program.tree import Block, Expression, Name

# No program can spell this name, under which a scope's block knows its scope.
SCOPE = "(scope)"


def tail_jumps(node: Expression | None) -> Iterator[tree.Jump]:
    if isinstance(node, tree.Jump) and node.keyword == "return":
        yield node
    elif isinstance(node, Block):
        yield from tail_jumps(node.result or (node.statements[-1] if node.statements else None))
    elif node and not isinstance(node, (tree.For, tree.While, tree.Spawn, tree.Defer, tree.Let)):
        if getattr(node, "keyword", "") != "while match":
            for each in node.children():
                body = each.body if isinstance(each, tree.Arm) else each
                yield from tail_jumps(body) if isinstance(body, Block) else ()


def starts_asleep(body: Block, owns_linear: bool) -> bool:
    first = next((each for each in body.statements if not (owns_linear and isinstance(each, tree.Defer))), None)
    return isinstance(first, tree.Call) and first.name == "nap"


class Concurrency(Control):
    def __init__(self) -> None:
        super().__init__()
        self.held: dict[Scope, list[Loan]] = {}
        # The tasks that are calls, by the cell that stands for the value, and whether the call is checked.
        self.promised: dict[object, tuple[Task, bool]] = {}
        # The functions whose first act is to sleep.
        self.sleepers = {"attempt", "delayed"}
        self.forms |= {tree.Parallel: self.parallel, tree.Timeout: self.timeout, tree.Shield: self.shield,
                       tree.Spawn: self.spawn, tree.Verbatim: self.verbatim}

    def define(self, function: tree.Function) -> None:
        self.builtins[function.name] = self.routine(function, self.globals)
        if starts_asleep(function.body, owns_linear=False):
            self.sleepers.add(function.name)

    def verbatim(self, node: tree.Verbatim, frame: Frame) -> None:
        if not node.is_silent:
            raise Unspecified("tasks race")

    def shield(self, node: tree.Shield, frame: Frame) -> Value:
        with self.region(Region(self.scheduler.current.region, is_shield=True)):
            return self.block(node.body, frame)

    def timeout(self, node: tree.Timeout, frame: Frame) -> Value:
        outer = self.scheduler.current.region
        region = Region(outer, self.scheduler.now + node.ticks)
        self.scheduler.timeouts.append(region)
        value, exit = None, None
        try:
            with self.region(region):
                value = self.block(node.body, frame)
        except (Leave, Fail, Unwind, Abandon) as raised:
            exit = raised
        finally:
            self.scheduler.timeouts.remove(region)
        if region.is_seen and region.is_cancelled:
            if isinstance(exit, Abandon) or (outer.is_stopped and not isinstance(exit, Unwind)):
                raise Unspecified("which of two ends of a timeout's body wins")
            if not outer.is_stopped:
                self.log(exit)
                return self.block(node.handler, frame)
            self.scheduler.is_cancelled()
        if exit:
            raise exit
        return value

    def log(self, exit: Exception | None) -> None:
        if isinstance(exit, Fail):
            self.library.logged.append(exit.error.tag)

    def parallel(self, node: tree.Parallel, parent: Frame) -> Value:
        outer = self.scheduler.current.region
        scope = Scope(node.policy, outer, Region(outer))
        frame = Frame(parent, {SCOPE: temporary(scope)})
        self.held[scope] = []
        value = None
        exit: Exception | None = None
        try:
            with self.region(scope.block):
                value = self.statements(node.body, frame)
        except EXITS as raised:
            exit = raised
        self.close(scope, exit, is_normal=isinstance(exit, Leave) and exit.jump in tail_jumps(node.body))
        exit, errors = self.outcome(scope, exit, bool(node.handler))
        try:
            self.clean_up(frame, exit)
        except Fail:
            if not node.handler or not errors:
                raise
            with self.inside(parent) as handler:
                self.own(handler, "errors", vector(errors))
                return self.block(node.handler, handler)
        return value

    def close(self, scope: Scope, exit: Exception | None, is_normal: bool) -> None:
        is_collecting = isinstance(exit, Abandon) and exit.scope is scope and scope.policy == "collect"
        for task in scope.tasks:
            task.is_held = False
            if exit and not is_normal and not is_collecting:
                self.scheduler.cancel(task.root)
        self.scheduler.await_end(scope.tasks, can_cancel=False)
        for loan in self.held[scope]:
            loan.is_held = False
        for task, is_checked in self.promised.values():
            if task.scope is scope and not is_checked and not task.is_read and getattr(task.value, "tag", "") == "err":
                self.library.logged.append(task.value.parts["error"].tag)

    def outcome(self, scope: Scope, exit: Exception | None, has_handler: bool) -> tuple[Exception | None, list[Value]]:
        """How a scope ends once it has waited, and the errors that `on fail` would get."""
        failed = [task for task in (scope.tasks if scope.policy == "collect" else scope.failed) if task in scope.failed]
        is_abandoned = isinstance(exit, Abandon) and exit.scope is scope
        if scope.policy == "supervise" and has_handler and any(isinstance(task.exit, Panic) for task in failed):
            raise Unspecified("whether a supervised task's panic passes `on fail`")
        if scope.policy == "supervise" and not has_handler:
            if is_abandoned:
                raise Unspecified("which failure ends a supervising block")
            for task in failed:
                self.log(task.exit)
            failed = []
        failures = [task.exit for task in failed if task.exit] + ([exit] if isinstance(exit, (Fail, Panic)) else [])
        if len(failures) > 1 and (exit in failures or any(isinstance(each, Panic) for each in failures)):
            raise Unspecified("which of several failures comes first")
        if failures:
            errors = [each.error for each in failures if isinstance(each, Fail) and (each.is_checked or failed)]
            first = failures[0]
            return Fail(first.error, True) if failed and isinstance(first, Fail) else first, errors
        if isinstance(exit, Unwind) and not scope.outer.is_stopped:
            raise Unspecified("a block is cancelled for a failure that was handled")
        if scope.outer.is_stopped and any(isinstance(task.exit, Unwind) for task in scope.tasks):
            if any(task.root.is_cancelled and isinstance(task.exit, Unwind) for task in scope.tasks) \
                    and not isinstance(exit, Unwind):
                raise Unspecified("which of two cancellations ended a task")
            self.scheduler.is_cancelled()
            return Unwind(), []
        return exit, []

    def start(self, frame: Frame, body: Callable[[], Value], lent: list[Value], owns_linear: bool,
              is_asleep: bool) -> Task:
        if not (found := frame.find(SCOPE)):
            raise Malformed
        scope: Scope = found.read()
        for each in lent:
            for loan in each.chain() if isinstance(each, Place) else []:
                if not loan.is_held and not loan.is_coarse:
                    loan.is_held = True
                    self.held[scope].append(loan)

        def run() -> Value:
            if not owns_linear and self.scheduler.is_cancelled():
                raise Unwind
            return body()

        return self.scheduler.spawn(scope, run, is_asleep)

    def spawn(self, node: tree.Spawn, parent: Frame) -> Task:
        if node.options:
            raise Unspecified("a task has options")
        values = self.arguments(node.captures, parent)
        listed = {each.value.name: (each, value) for each, value in zip(node.captures, values)
                  if isinstance(each.value, Name)}
        captures = Frame(self.globals)
        for each in node.body.walk():
            if isinstance(each, Name) and each.name not in listed and parent.find(each.name):
                captures.names[each.name] = self.lend(each, parent)

        def body() -> Value:
            try:
                with self.inside(captures) as frame:
                    for name, (capture, value) in listed.items():
                        if capture.mode == "value":
                            self.own(frame, name, value, is_mutable=True)
                        else:
                            frame.names[name] = value
                    return self.block(node.body, frame)
            except Leave as leave:
                return leave.value

        owns_linear = any(each.value.type.is_linear for each in node.captures)
        is_asleep = starts_asleep(node.body, owns_linear)
        task = self.start(parent, body, values, owns_linear or is_asleep, is_asleep)
        task.is_held = node.type != UNIT
        return task

    def let(self, node: tree.Let, frame: Frame) -> None:
        if node.form != "task":
            if SCOPE not in frame.names:
                return super().let(node, frame)
            # A scope's own locals are dropped before or after its wait, as tasks and defers have use for them.
            count = len(frame.cleanups)
            super().let(node, frame)
            del frame.cleanups[count:]
            return None
        called = tree.unchecked(node.value)
        if not isinstance(called, tree.Call) or called.name not in self.sleepers or SCOPE not in frame.names \
                or not isinstance(node.pattern, tree.Bind):
            raise Malformed
        name, values = called.name, self.arguments(called.arguments, frame)

        def body() -> Value:
            result = self.builtins[name](*values)
            if called is not node.value and result.tag == "err":
                raise Fail(result.parts["error"], is_checked=True)
            return result if called is node.value else result.parts["value"]

        place = frame.names[node.pattern.name] = temporary(None, is_mutable=False)
        self.promised[place.cell] = self.start(frame, body, values, True, True), called is not node.value
        return None

    def variable(self, node: Name, frame: Frame) -> Place:
        place = super().variable(node, frame)
        if place.cell in self.promised and not (task := self.promised[place.cell][0]).is_read:
            assert task.scope
            if task.has_ended and not task.exit and self.scheduler.current.region.is_stopped:
                raise Unspecified("whether the use of a finished task's value looks for cancellation")
            is_done = task.has_ended and isinstance(task.exit, (Fail, Panic))
            if not self.scheduler.await_end([task], can_cancel=not is_done and not self.fails_alone(task)):
                raise Unwind
            if isinstance(task.exit, Unwind):
                raise Unwind() if self.scheduler.is_cancelled() else Unspecified("a shield waits for a cancelled task")
            if task.exit:
                raise Abandon(task.scope)
            task.is_read, place.cell.value = True, task.value
        return place

    def fails_alone(self, task: Task) -> bool:
        """Whether only the task's own scope could cancel a wait for it, and then would end the task too."""
        return not self.scheduler.timeouts and self.scheduler.current is self.scheduler.main \
            and task.scope is not None and task.scope.outer is self.scheduler.main.root \
            and self.scheduler.current.region is task.scope.block
