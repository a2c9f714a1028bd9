"""Random scopes, tasks and channels whose outcome the oracle can tell: each task sleeps for a time of its own."""

from __future__ import annotations

from collections.abc import Callable

from generator.expressions import Form
from generator.linear import Linear
from generator.scopes import LINEAR, TYPES, Abilities, Variable
from generator.statements import Lines, Statement, discard
from program import tree
from program.datatypes import BOOL, BOOM, INT, OPAQUE, RESULT, TEXT, UNIT, USIZE, Type, named, tuple_of, vec
from program.spelling import indented, is_wide
from program.tree import Argument, Arm, Bind, Block, Expression, Let, Literal, Name, Parts, Pattern, call, show

OUTCOME = named(RESULT, INT, BOOM)


def failed_with(tag: str, *parts: Pattern) -> Pattern:
    return Parts("err", ["error"], [Parts(tag, ["value"] * len(parts), list(parts))])


def note(text: str) -> Block:
    return tree.block(show(Literal(TEXT, text)))


class Concurrency(Linear):
    def simple_forms(self, depth: int) -> list[Statement]:
        return super().simple_forms(depth) + [
            (4 * self.abilities.can_suspend, lambda: [self.nap()] if self.may_suspend() else None),
            (0.3 * self.abilities.can_suspend, lambda: [show(call(BOOL, "cancelled"))]), (0.1, self.offered),
            (0.5 * self.may_dare(TYPES), self.either_refused)]

    def compound_forms(self, depth: int) -> list[Statement]:
        if not self.abilities.can_suspend:
            return super().compound_forms(depth)
        return super().compound_forms(depth) + self.scope_forms(depth) + [
            (3, lambda: self.ticket(depth)), (2, lambda: self.deferred(depth)), (2, lambda: self.shield(depth))]

    def scope_forms(self, depth: int) -> list[Statement]:
        return [(5, lambda: [scope] if (scope := self.parallel(UNIT, depth)) else None),
                (3, lambda: [scope] if (scope := self.timeout(UNIT, depth)) else None),
                (1.2, lambda: self.channel(depth))]

    def compound_values(self, type: Type, depth: int) -> list[Form]:
        weight = float(self.abilities.can_suspend and not is_wide(type))
        return super().compound_values(type, depth) + [
            (0.4 * weight, lambda: self.parallel(type, 0)), (0.4 * weight, lambda: self.timeout(type, 0)),
            (2 * weight, lambda: self.delayed(type, depth) if self.may_suspend() else None)]

    def ticks(self) -> Literal:
        return Literal(INT, self.random.randint(1, 60))

    def nap(self) -> Expression:
        return call(UNIT, "nap", self.ticks())

    def delayed(self, type: Type, depth: int) -> Expression:
        return call(type, "delayed", self.ticks(), self.value(type, depth))

    def at_risk(self, depth: int) -> Lines:
        promises = [each for each in self.present() if each.is_promise]
        waited = self.pick(promises, self.can_read, 0.8, LINEAR) if self.chance(0.7) else None
        return ([show(waited.use)] if waited else []) + super().at_risk(depth)

    def shield(self, depth: int) -> Lines:
        with self.block(is_shielded=True):
            return [tree.Shield(UNIT, tree.block(*(self.ticket(depth) if self.chance(0.5) else self.several(depth)),
                                                 self.nap()))]

    def may_open_scope(self) -> bool:
        return self.abilities.can_suspend and (self.can_check_anything() or self.dare(0.3, LINEAR))

    def scope_abilities(self) -> dict[str, object]:
        """A handler may replace a jump, after the linear values that it would have left were consumed."""
        return {"is_shielded": False, **({"result": None, "error": None, "loop": 0} if self.abilities.duties else {})}

    def ended(self, type: Type, lines: Lines) -> Block:
        self.recent = []
        return tree.block(*lines) if type == UNIT else tree.valued(self.value(type, 1), *lines)

    def timeout(self, type: Type, depth: int) -> Expression | None:
        if not self.may_open_scope():
            return None
        with self.block(**self.scope_abilities()):
            lines = self.ticket(depth) if self.chance(0.3) else []
            body = self.ended(type, [*lines, *self.several(depth), self.nap()])
        with self.block():
            return tree.Timeout(type, self.random.randint(1, 80), body, self.ended(type, note("late").statements))

    def parallel(self, type: Type, depth: int, contents: Callable[[list[Variable]], Lines] | None = None,
                 policy: str = "") -> Expression | None:
        if not self.may_open_scope():
            return None
        checks = self.abilities.checks
        has_handler = not checks or BOOM not in checks.errors or self.chance(0.5)
        policy = policy or self.random.choice(["fail_fast"] * 4 + ["collect", "supervise"])
        lendable = [each for each in self.present() if self.can_read(each) and not each.is_promise]
        lent = self.random.sample(lendable, min(len(lendable), self.random.randrange(2)))
        lent += [each for each in lendable if each.name == "seed" and each not in lent]
        with self.block(checks=self.world.errors[-1] if has_handler else checks, **self.scope_abilities()):
            for each in lent:
                self.lock(each, "shared")
            body = self.ended(type, (contents or (lambda lent: self.scope_lines(lent, depth)))(lent))
        if not has_handler:
            return tree.Parallel(type, policy, body, None)
        with self.block():
            told = show(call(USIZE, ".len", Argument("borrow", Name(vec(BOOM), "errors")))) \
                if not self.world.errors[-1].is_data else show(Name(vec(BOOM), "errors"))
            return tree.Parallel(type, policy, body, self.ended(type, [told]))

    def scope_lines(self, lent: list[Variable], depth: int) -> Lines:
        starts: list[Statement] = [(3, lambda: [self.spawn(lent, depth, UNIT)]), (2, lambda: self.joined(lent, depth)),
                                   (3, self.called), (3, lambda: self.delegated(depth)),
                                   (1, lambda: self.entrusted(lent, depth))]
        lines = [line for _ in range(self.random.choice([1, 2, 2])) for line in self.first_of(starts) or []]
        if self.chance(0.7):
            lines += [self.nap()] * self.chance(0.5)
            is_shielded = self.chance(0.6 if self.may_dare(LINEAR) else 0.25)
            lines += self.shield(depth) if is_shielded else self.statement(depth + 1)
        return lines + self.shown([each for each in self.present() if each.is_promise], int(self.chance(0.7)))

    def spawn(self, lent: list[Variable], depth: int, type: Type, first: Lines | None = None,
              given: Name | None = None, last: Callable[[], Lines] | None = None) -> tree.Spawn:
        # To wait for a task's value is an exit, which would lose a linear capture before it.
        movable = [each for each in self.present() if self.can_move(each) and not each.type.is_copy
                   and not (each.is_promise and given and given.type.is_linear)]
        moved = self.random.sample(movable, min(len(movable), self.random.randrange(2)))
        for each in moved:
            each.is_gone = True

        def is_seen(variable: Variable) -> bool:
            is_constant = variable.type.is_copy and variable.is_owned and not variable.is_mutable
            return is_constant or variable in lent or (not variable.is_gone and self.dare(0.05))

        with self.sealed(is_seen, checks=self.abilities.checks, can_suspend=True):
            for each in moved:
                self.declare(each.name, each.type, is_mutable=True)
            lines = [*(first or []), self.nap(), *(last() if last else self.several(depth, 1))]
            if self.chance(0.4):
                lines.append(show(tree.Check(INT, call(OUTCOME, "risky", Literal(INT, self.random.randrange(4))))))
            body = self.ended(type, lines)
        # A generic call that ends the block would fail the task, where its `Result` is meant as the task's value.
        if body.result and type.name == "Result":
            body.result = call(type, "given", body.result)
        captures = [Argument("value", each) for each in [*[given] * bool(given), *(each.use for each in moved)] if each]
        return tree.Spawn(UNIT if type == UNIT else OPAQUE,
                          captures + [Argument("borrow", each.use) for each in lent], body)

    def entrusted(self, lent: list[Variable], depth: int) -> Lines:
        variable, made = self.new_ticket()
        cover = tree.Defer(UNIT, "defer", tree.block(self.consumed(variable.use)))
        return [made, self.spawn(lent, depth, UNIT, [cover], variable.use)]

    def joined(self, lent: list[Variable], depth: int) -> Lines:
        type, handle = self.any_type(lambda each: each != UNIT and not is_wide(each)), Name(OPAQUE, self.name())
        lines: Lines = [Let(UNIT, Bind(handle.name, OPAQUE), self.spawn(lent, depth, type))]
        if self.chance(0.5):
            with self.block():
                lines.append(tree.block(self.nap(), *self.statement(0)))
        if self.chance(0.3):
            lines.append(call(UNIT, ".cancel", Argument("borrow", handle)))
        value, join = Name(type, self.name()), call(OPAQUE, ".join", handle)
        arms = [Arm(Parts("ok", ["value"], [Bind(value.name, type)]), None,
                    tree.block(show(value)) if type.is_data else note("joined")),
                Arm(failed_with("Cancelled"), None, note("cancelled")), Arm(Pattern(), None, note("failed"))]
        return [*lines, discard(tree.Check(type, join)) if self.chance(0.2) else tree.Match(UNIT, join, arms)]

    def called(self) -> Lines:
        """A call that is a task."""
        attempt = call(OUTCOME, "attempt", self.ticks(), Literal(INT, self.random.randrange(4)))
        value = self.random.choice([attempt, tree.Check(INT, attempt), tree.Check(INT, attempt)]) if self.chance(0.75) \
            else self.delayed(self.any_type(lambda each: each.is_data and each.is_copy and not each.holds("Result")
                                            and not is_wide(each)), 0)
        return self.promised(value)

    def promised(self, value: Expression) -> Lines:
        name = self.name()
        if value.type != UNIT:
            self.declare(name, value.type).is_promise = True
        return [Let(UNIT, Bind(name, value.type), value, form="task")]

    def delegated(self, depth: int) -> Lines | None:
        """A task that is a call with arguments of any mode. What it borrows stays locked to the end of the scope."""
        if any(each.bound for each in self.palette):
            return None
        result = self.any_type(lambda each: each.is_data and not is_wide(each) and not each.holds("Result"))
        result, error = self.random.choice([UNIT, result]), self.random.choice([None, BOOM])
        parameters, arguments = self.passed(0)
        function = self.function(parameters, self.palette, Abilities(error, result, error, can_suspend=True), depth)
        function.body.statements.insert(0, self.nap())
        started = tree.Call(named(RESULT, result, error) if error else result, function.name, arguments)
        return self.promised(tree.Check(result, started) if error else started)

    def opened(self, type: Type, capacity: int) -> tuple[Name, Name, Expression]:
        sender, receiver = Name(OPAQUE, self.name()), Name(OPAQUE, self.name())
        ends = tree.Call(tuple_of(OPAQUE, OPAQUE), "Channel.buffered", [Argument("value", Literal(INT, capacity))],
                         (type,))
        return sender, receiver, Let(UNIT, Parts("", ["0", "1"], [Bind(sender.name, OPAQUE),
                                                                  Bind(receiver.name, OPAQUE)]), ends)

    def sent(self, method: str, sender: Name, type: Type) -> Expression:
        """A send, and a look at the value if it comes back."""
        outcome: Expression = call(OPAQUE, method, Argument("borrow", sender), self.value(type, 0))
        if method == ".try_send" and self.chance(0.5):
            outcome = call(OPAQUE, "relay", outcome)
        value = Name(type, self.name())
        arms = [Arm(failed_with(tag, Bind(value.name, type)), None,
                    tree.block(show(Literal(TEXT, tag), *[value] * type.is_data)))
                for tag in ("Closed", "Full" if method == ".try_send" else "Cancelled")]
        return tree.Match(UNIT, outcome, arms, "if match")

    def offered(self) -> Lines:
        type = self.any_type()
        sender, receiver, opened = self.opened(type, 1)
        closed = [call(UNIT, "drop", receiver)] * self.chance(0.5)
        with self.block():
            return [tree.block(opened, *closed, *(self.sent(".try_send", sender, type) for _ in range(2)))]

    def either_refused(self) -> Lines | None:
        """The refusals of two channels meet in one variable. A pattern may miss one, but must not misread it."""
        types = [self.any_type(lambda each: each.is_data and not each.is_generic) for _ in range(2)]
        if not self.dare(1, TYPES):
            return None
        with self.sealed(lambda _: False):
            values = [self.made(each, -3) for each in types]
        lines = [f"const (first, _) = Channel<{types[0]}>.buffered(0)",
                 f"const (second, _) = Channel<{types[1]}>.buffered(0)", "const (one, other) = ($0, $1)",
                 "const wanted = if $2 { to_string(one) } else { to_string(other) }",
                 "const sent = if $2 { first.try_send(one) } else { second.try_send(other) }",
                 "if match sent { err Closed { value } | err Full { value } -> assert(to_string(value) == wanted) }"]
        return [tree.Verbatim(UNIT, indented(lines), [*values, Literal(BOOL, self.chance(0.5))], is_silent=True)]

    def channel(self, depth: int) -> Lines | None:
        type = self.any_type()
        sender, receiver, opened = self.opened(type, self.random.randrange(3))

        def sends() -> Lines:
            return [line for _ in range(2) for line in (self.sent(".send", sender, type), self.nap())]

        def contents(lent: list[Variable]) -> Lines:
            producer, item = self.spawn(lent, 0, UNIT, given=sender, last=sends), Bind(self.name(), type)
            consumer = tree.For(UNIT, item, receiver, None, self.loop_body(item, True, [], depth))
            return [producer, consumer, tree.block(self.nap(), call(UNIT, "drop", receiver))]

        scope = self.parallel(UNIT, depth, contents)
        return [tree.block(opened, scope)] if scope else None
