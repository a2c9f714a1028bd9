"""Random linear values, and the ways to be rid of them on each exit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from generator.aliasing import Aliasing
from generator.scopes import LINEAR, Abilities, Duty, Variable
from generator.statements import Lines, Statement
from program import tree
from program.datatypes import BOOL, INT, RESULT, TEXT, TICKET, UNIT, Type, maybe, named, tuple_of, vec
from program.tree import Arm, Bind, Expression, Let, Literal, Name, Pattern, call

SHAPES = [TICKET, TICKET, TICKET, maybe(TICKET), tuple_of(TICKET, INT), tuple_of(maybe(TICKET), TICKET)]


class Linear(Aliasing):
    def compound_forms(self, depth: int) -> list[Statement]:
        return super().compound_forms(depth) + [
            (1.2, lambda: self.ticket(depth)), (0.5, lambda: self.handed_back(depth)),
            (0.6 if self.may_dare(LINEAR) else 0.15, self.one_of_two)]

    def minted(self, type: Type) -> Expression:
        if type == TICKET:
            return call(type, "mint", Literal(INT, next(self.draft.numbers)))
        if not type.is_linear:
            return Literal(INT, 0)
        tag = "None" if type.name == "Maybe" and self.chance(0.3) else next(iter(type.variants))
        fields = type.variants[tag]
        return tree.Make(type, tag, list(fields), [self.minted(each) for each in fields.values()])

    def consumed(self, value: Name, has_errdefer: bool = False) -> Expression:
        if value.type == TICKET:
            return call(UNIT, "redeem", value)
        # Only a move disarms an `errdefer`.
        if value.type.name == "Maybe" and not has_errdefer and self.chance(0.1):
            return self.found_empty(value)
        arms = []
        for tag, fields in value.type.variants.items():
            names = [Name(each, self.name()) for each in fields.values()]
            arms.append(Arm(tree.Parts(tag, list(fields), [Bind(each.name, each.type) for each in names]), None,
                            tree.block(*(self.consumed(each) for each in names if each.type.is_linear))))
        return tree.Match(UNIT, tree.Move(value.type, value), arms)

    def found_empty(self, value: Name) -> Expression:
        """What is known to hold nothing need not be consumed."""
        stop = call(UNIT, "panic", Literal(TEXT, "planned"))
        return tree.Match(UNIT, value, [Arm(tree.Parts("None", [], []), None, tree.block()),
                                        Arm(tree.Parts("Some", [], []), None, tree.block(stop))])

    def settle(self, is_in_reach: Callable[[int], bool], is_failure: bool) -> Lines:
        """Consumes what a jump would leave behind."""
        return [self.consumed(duty.variable.use, duty.has_errdefer) for duty in reversed(self.abilities.duties)
                if is_in_reach(duty.loop) and not (is_failure and duty.has_errdefer) and not self.dare(0.2, LINEAR)]

    def new_ticket(self) -> tuple[Variable, Let]:
        type = self.random.choice(SHAPES)
        variable = Variable(self.name(), type, False, True, 0, 0, [])
        return variable, Let(UNIT, Bind(variable.name, type), self.minted(type))

    def ticket(self, depth: int) -> Lines:
        variable, made = self.new_ticket()
        cover = self.random.choice(["defer", "errdefer", "errdefer", "", "", ""])
        consumed = partial(self.consumed, variable.use, has_errdefer=cover == "errdefer")
        lines: Lines = [made, *[tree.Defer(UNIT, cover, tree.block(consumed()))] * bool(cover)]
        duties = (Duty(variable, self.abilities.loop, bool(cover)),) * (cover != "defer")
        with self.block(duties=self.abilities.duties + duties):
            lines += self.at_risk(depth)
        return [tree.block(*lines, *[consumed()] * len(duties))]

    def handed_back(self, depth: int) -> Lines | None:
        """A function that takes a linear value, and returns it unless it fails."""
        if any(each.bound for each in self.palette):
            return None
        (variable, _), error = self.new_ticket(), self.random.choice(self.world.errors)
        abilities = Abilities(checks=error, error=error, can_suspend=self.may_suspend(),
                              duties=(Duty(variable, 0, has_errdefer=True),))
        writer = self.__class__(self.draft, self.palette, abilities)
        cover = tree.Defer(UNIT, "errdefer", tree.block(self.consumed(variable.use, has_errdefer=True)))
        body = tree.valued(variable.use, cover, *writer.binding(0), *writer.at_risk(depth))
        function = self.defined([tree.Parameter("value", variable.name, variable.type)], body, abilities)
        back = Name(variable.type, self.name())
        arms = [Arm(tree.Parts("ok", ["value"], [Bind(back.name, back.type)]), None, tree.block(self.consumed(back))),
                Arm(tree.Parts("err", ["error"], [Pattern()]), None, tree.block())]
        return [tree.Match(UNIT, call(named(RESULT, back.type, error), function.name, self.minted(back.type)), arms)]

    def at_risk(self, depth: int) -> Lines:
        return self.several(depth) + ((self.leave() if self.chance(0.6) else None) or [])

    def one_of_two(self) -> Lines:
        """Alternatives that bind either of two values. Only some such programs consume both on every path."""
        type, name, tag = maybe(TICKET), self.name(), self.name()
        both = [Name(type, self.name()) for _ in range(2)]
        lines: Lines = [Let(UNIT, Bind(each.name, type), self.minted(type)) for each in both]
        is_daring = self.dare(0.8, LINEAR)
        # An element cannot be moved, so with one in it the match only borrows its subject.
        is_borrowing = is_daring and self.chance(0.6)
        third: Expression = Name(vec(vec(INT)) if is_borrowing else BOOL, tag)
        with self.sealed(lambda _: False):
            lines.append(Let(UNIT, Bind(tag, third.type), self.made(third.type, 1)))
        if is_borrowing:
            third = tree.Index(vec(INT), third, Literal(INT, 0))
        test = tree.Items([Pattern()], None, []) if is_borrowing else tree.Equal(Literal(BOOL, True))
        other = Pattern() if is_daring else tree.Parts("None", [], [])
        choices: list[Pattern] = [tree.Parts("", ["0", "1", "2"], [Bind(name, type), other, test]),
                                  tree.Parts("", ["0", "1", "2"], [other, Bind(name, type), Pattern()])]
        rest = [Name(type, self.name()) for _ in range(2)]
        end: Callable[[Name], Expression] = self.consumed
        if is_borrowing:
            end = self.found_empty
        arms = [Arm(tree.Either(choices), None, tree.block(end(Name(type, name)))),
                Arm(tree.Parts("", ["0", "1", "2"], [*(Bind(each.name, type) for each in rest), Pattern()]), None,
                    tree.block(*map(end, rest)))]
        subject = tree.Make(tuple_of(type, type, third.type), "", ["0", "1", "2"], [*both, third])
        return [tree.block(*lines, tree.Match(UNIT, subject, arms))]
