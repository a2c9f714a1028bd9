"""Evaluates blocks, branches, loops and functions, with the cleanup that each exit runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from oracle.expressions import Expressions, Frame, Malformed, is_place, temporary, through_view
from oracle.memory import Forbidden, Place
from oracle.patterns import Bindings, Subject, bindings
from oracle.tasks import Abandon, Fail, Region, Unwind
from oracle.values import Panic, Unspecified, Value, clone, error, failure, success
from program import tree
from program.tree import Block, Expression, Name


class Leave(Exception):
    """A `break`, a `continue` or a successful `return`."""

    def __init__(self, jump: tree.Jump, value: Value) -> None:
        self.jump, self.value = jump, value


EXITS = (Leave, Fail, Unwind, Abandon, Panic)


class Control(Expressions):
    def __init__(self) -> None:
        super().__init__()
        self.scheduler = self.library.scheduler
        self.globals = Frame(None)
        self.has_panicked = False
        self.forms |= {Block: self.block, tree.If: self.branch, tree.Match: self.match, tree.For: self.for_each,
                       tree.While: self.repeat, tree.Let: self.let, tree.Jump: self.jump, tree.Check: self.check,
                       tree.Defer: self.defer, tree.Closure: self.closure, tree.MapError: self.map_error}

    def clean_up(self, frame: Frame, exit: Exception | None) -> None:
        """Runs the defers and drops, last first, and then goes on with the exit."""
        self.has_panicked |= isinstance(exit, Panic)
        while frame.cleanups:
            try:
                frame.cleanups.pop()(exit is not None and not isinstance(exit, Leave))
            except Panic as panic:
                self.has_panicked, exit = True, panic
            except EXITS:
                raise Malformed from None
        if exit:
            raise exit

    @contextmanager
    def inside(self, parent: Frame) -> Iterator[Frame]:
        frame = Frame(parent)
        try:
            yield frame
        except EXITS as exit:
            self.clean_up(frame, exit)
        self.clean_up(frame, None)

    @contextmanager
    def region(self, region: Region) -> Iterator[None]:
        task = self.scheduler.current
        outer, task.region = task.region, region
        try:
            yield
        finally:
            task.region = outer

    def own(self, frame: Frame, name: str, value: Value, is_mutable: bool = False, is_timed: bool = False) -> None:
        place = frame.names[name] = temporary(value, is_mutable)

        def drop(_: bool) -> None:
            if not place.cell.is_moved:
                self.library.drop(place.take(), is_timed)

        frame.cleanups.append(drop)

    def statements(self, node: Block, frame: Frame) -> Value:
        for each in node.statements:
            self.value(each, frame)
        return self.value(node.result, frame) if node.result else None

    def block(self, node: Block, parent: Frame) -> Value:
        with self.inside(parent) as frame:
            return self.statements(node, frame)

    def branch(self, node: tree.If, frame: Frame) -> Value:
        chosen = node.then if self.value(node.condition, frame) else node.otherwise
        return self.block(chosen, frame) if chosen else None

    def subject(self, node: Expression, frame: Frame) -> tuple[Subject, bool]:
        """What a `match` looks at, and whether it owns it."""
        if isinstance(node, tree.Make) and not node.tag and any(self.is_fixed(each, frame) for each in node.parts):
            return tuple(self.lend(each, frame) for each in node.parts), False
        if is_place(node) and not node.type.is_copy:
            return self.locate(node, frame).lend(False), False
        return through_view(temporary(self.value(node, frame))), not node.type.is_view

    def is_fixed(self, node: Expression, frame: Frame) -> bool:
        """Whether it names a value that cannot be moved."""
        return is_place(node) and not node.type.is_copy and (
            not isinstance(node, Name) or node.type.is_view or self.variable(node, frame).loan is not None)

    def matched(self, pattern: tree.Pattern, subject: Subject) -> Bindings | None:
        return bindings(pattern, subject, lambda constant: self.value(constant, self.globals))

    def bind(self, found: Bindings, frame: Frame, is_owned: bool, is_mutable: bool = False) -> None:
        for name, place in found:
            if name.type.is_copy:
                self.own(frame, name.name, clone(place.read()), is_mutable)
            elif is_owned and not place.is_view:
                self.own(frame, name.name, place.read(), is_mutable)
            else:
                frame.names[name.name] = place.lend(False)

    def match(self, node: tree.Match, frame: Frame) -> Value:
        if node.keyword != "while match":
            return self.choose(node, frame)[1]
        outcomes = [True]
        while outcomes[0] and self.round(lambda: outcomes.insert(0, self.choose(node, frame)[0])):
            pass
        return None

    def choose(self, node: tree.Match, parent: Frame) -> tuple[bool, Value]:
        subject, is_owned = self.subject(node.subject, parent)
        for arm in node.arms:
            if (found := self.matched(arm.pattern, subject)) is None:
                continue
            if arm.guard:
                with self.inside(parent) as frame:
                    self.bind(found, frame, is_owned=False)
                    if not self.value(arm.guard, frame):
                        self.require_one_choice(arm.pattern)
                        continue
            with self.inside(parent) as frame:
                try:
                    self.bind(found, frame, is_owned)
                except Forbidden:
                    raise Unspecified("a guard changes the subject, whose parts may not be used again") from None
                return True, self.block(arm.body, frame)
        if node.keyword == "match":
            raise Malformed
        return False, None

    def require_one_choice(self, pattern: tree.Pattern) -> None:
        if any(isinstance(each, tree.Either) and any(isinstance(part, tree.Bind) for part in each.walk())
               for each in pattern.walk()):
            raise Unspecified("whether a guard is tried again for another alternative")

    def round(self, body: Callable[[], Value]) -> bool:
        """Runs a loop's body once, and says whether to go on."""
        try:
            body()
        except Leave as leave:
            if leave.jump.keyword == "return":
                raise
            return leave.jump.keyword == "continue"
        return True

    def repeat(self, node: tree.While, frame: Frame) -> None:
        for _ in range(node.rounds):
            if not (self.value(node.condition, frame) and self.round(lambda: self.block(node.body, frame))):
                break

    def elements(self, node: tree.For, frame: Frame) -> Iterator[tuple[Subject, bool]]:
        if node.end:
            yield from ((temporary(each), True)
                        for each in range(self.value(node.subject, frame), self.value(node.end, frame)))
        elif not node.subject.type.is_list and node.subject.type.name not in ("Map", "Set", "Deque"):
            source = self.route(node.subject, frame)
            while (item := self.library.next(self.follow(*source))).parts:
                yield temporary(item.parts["value"]), True
        else:
            items = self.locate(node.subject, frame).lend(False)
            is_owned = not is_place(node.subject) and not node.subject.type.is_view
            for at in range(len(items.peek().parts)):
                element, table = items.element(at), items.peek()
                if table.kind == "Set":
                    yield temporary(table.keys[at]), is_owned
                else:
                    yield (temporary(table.keys[at]), element) if table.keys else element, is_owned

    def for_each(self, node: tree.For, parent: Frame) -> None:
        for element, is_owned in self.elements(node, parent):
            with self.inside(parent) as frame:
                self.bind(self.matched(node.pattern, element) or [], frame, is_owned)
                if not self.round(lambda: self.block(node.body, frame)):
                    break

    def let(self, node: tree.Let, frame: Frame) -> None:
        if isinstance(node.pattern, tree.Bind) and node.value.type.is_view:
            view = self.locate(node.value, frame)
            frame.names[node.pattern.name] = view.lend(node.pattern.type.name == "MutableView")
            return
        is_owned = not self.is_fixed(node.value, frame)
        if is_owned and isinstance(node.pattern, tree.Bind) and not node.pattern.inner:
            self.own(frame, node.pattern.name, self.value(node.value, frame), node.is_variable, is_timed=True)
            return
        subject = temporary(self.value(node.value, frame)) if is_owned else self.locate(node.value, frame).lend(False)
        if (found := self.matched(node.pattern, subject)) is None:
            if node.otherwise:
                self.block(node.otherwise, frame)
            raise Malformed
        self.bind(found, frame, is_owned, node.is_variable)

    def jump(self, node: tree.Jump, frame: Frame) -> None:
        value = self.value(node.value, frame) if node.value else None
        raise Fail(value, is_checked=False) if node.keyword == "return err" else Leave(node, value)

    def check(self, node: tree.Check, frame: Frame) -> Value:
        outcome = self.value(node.value, frame)
        if outcome.tag == "ok":
            return outcome.parts["value"]
        cause = outcome.parts["error"]
        if cause.tag == "Cancelled" and self.scheduler.is_cancelled():
            raise Unwind
        if cause.tag == "Cancelled":
            raise Unspecified("why a joined task was cancelled")
        if cause.tag == "Panicked":
            raise Panic
        raise Fail(error(cause.tag) if cause.tag in ("Closed", "Full") else cause, is_checked=True)

    def map_error(self, node: tree.MapError, parent: Frame) -> Value:
        outcome = self.value(node.value, parent)
        if outcome.tag == "ok":
            return outcome
        with self.inside(parent) as frame:
            self.own(frame, node.name, outcome.parts["error"])
            return failure(self.value(node.replacement, frame))

    def defer(self, node: tree.Defer, frame: Frame) -> None:
        visible = Frame(frame.parent, dict(frame.names))
        used = [place for name in tree.names_in(node) if (place := visible.find(name))]

        def run(is_failing: bool) -> None:
            if node.keyword == "defer" or (is_failing and not any(place.cell.is_moved for place in used)):
                with self.region(Region(self.scheduler.current.region, is_shield=True)):
                    self.block(node.body, visible)

        frame.cleanups.append(run)

    def captured(self, node: tree.Node, frame: Frame) -> Frame:
        """Copies the copy values that are mentioned, and borrows all else."""
        captures = Frame(self.globals)
        for each in node.walk():
            if isinstance(each, Name) and each.name not in captures.names and frame.find(each.name):
                place = captures.names[each.name] = self.lend(each, frame)
                if place.loan:
                    place.loan.is_coarse = bool(each.type.fields)
        return captures

    def closure(self, node: tree.Closure, frame: Frame) -> Callable[..., Value]:
        if node.error and not any(isinstance(each, tree.Check) and each.value.type.arguments[1:] == (node.error,)
                                  for first in node.body.statements[:1] for each in first.walk()):
            raise Malformed
        return self.routine(tree.Function("", node.parameters, node.body, node.error), self.captured(node, frame))

    def routine(self, function: tree.Function, parent: Frame) -> Callable[..., Value]:
        def run(*values: Value) -> Value:
            try:
                with self.inside(parent) as frame:
                    for parameter, value in zip(function.parameters, values, strict=True):
                        self.receive(parameter, value, frame)
                    result = self.block(function.body, frame)
            except Leave as leave:
                if leave.jump.keyword != "return":
                    raise Malformed from None
                result = leave.value
            except Fail as fail:
                if not function.error:
                    raise Malformed from None
                return failure(fail.error)
            return success(result) if function.error else result

        return run

    def receive(self, parameter: tree.Parameter, value: Value, frame: Frame) -> None:
        if parameter.mode == "value":
            self.own(frame, parameter.name, value, is_timed=True)
        elif isinstance(value, Place):
            frame.names[parameter.name] = value
        else:
            raise Malformed
