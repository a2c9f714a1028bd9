"""Random well-typed expressions."""

from collections.abc import Callable
from random import Random

from scopes import BOOL, COPY_TYPES, INT, LIST, MAYBE, MOVE_TYPES, POINT, RESOURCE, RESOURCES, SHAPE, TEXT, Scopes

Form = Callable[[], str]


class Expressions:
    def __init__(self, random: Random, scopes: Scopes, callees: list[str]) -> None:
        self.random = random
        self.scopes = scopes
        self.callees = callees

    def any_type(self) -> str:
        return self.random.choice(COPY_TYPES + MOVE_TYPES)

    def value(self, type: str, depth: int = 2) -> str:
        candidates = self.scopes.readable(type) if type in COPY_TYPES else self.scopes.movable(type)
        if candidates and self.random.random() < (0.8 if depth <= 0 else 0.3):
            chosen = self.random.choice(candidates)
            chosen.is_gone = type in MOVE_TYPES
            self.scopes.busy.add(chosen)
            return chosen.name
        if depth <= 0:
            return self.leaf(type)
        forms = self.general_forms(type, depth - 1) if self.random.random() < 0.25 else self.forms(type, depth - 1)
        return self.random.choice(forms)()

    def lent(self, type: str, depth: int = 1) -> str:
        if candidates := self.scopes.readable(type):
            chosen = self.random.choice(candidates)
            self.scopes.busy.add(chosen)
            return chosen.name
        return f"identity<{type}>({self.value(type, depth)})"

    def leaf(self, type: str) -> str:
        number = self.random.randrange(1, 20)
        return {INT: f"i64({number})", BOOL: self.random.choice(["true", "false"]),
                TEXT: self.random.choice(['"short"', '"a text that is too long to be kept inline"']),
                POINT: f'(Point {{ x: {number}, name: "p" }})', LIST: f"[i64({number}), 2, 3].to_vec()",
                RESOURCE: f"acquire(ledger, {number})", RESOURCES: "Vec<Resource>.new()",
                MAYBE: "Maybe<Resource>.None", SHAPE: "Shape.Dot"}[type]

    def general_forms(self, type: str, depth: int) -> list[Form]:
        def of(wanted: str) -> str:
            return self.value(wanted, depth)

        return [lambda: f"(if {of(BOOL)} {{ {of(type)} }} else {{ {of(type)} }})",
                lambda: f"identity({of(type)})",
                lambda: f"choose({of(BOOL)}, {of(type)}, {of(type)})",
                lambda: f"second_of((Pair {{ first: {of(self.any_type())}, second: {of(type)} }}))",
                lambda: f"Box.new({of(type)}).into_inner()",
                lambda: self.applied(type, depth),
                lambda: self.unwrapped(type, depth)]

    def applied(self, type: str, depth: int) -> str:
        given, name = self.any_type(), self.scopes.name()
        argument = self.value(given, depth)
        with self.scopes.region(read_only=True, can_fail=False, can_return=False, in_loop=False, can_spawn=False):
            self.scopes.declare(name, given)
            return f"apply({argument}, function({name}: {given}) -> {type} {{ {self.value(type, depth + 1)} }})"

    def unwrapped(self, type: str, depth: int) -> str:
        subject, name = self.value(MAYBE, depth), self.scopes.name()
        with self.scopes.block():
            self.scopes.declare(name, RESOURCE)
            present = self.value(type, depth)
        return f"(match move {subject} {{ Some {{ value: {name} }} -> {present}, None -> {self.value(type, depth)} }})"

    def forms(self, type: str, depth: int) -> list[Form]:
        def of(wanted: str) -> str:
            return self.value(wanted, depth)

        pick = self.random.choice
        if type == INT:
            return self.integer_forms(depth)
        forms: dict[str, list[Form]] = {
            BOOL: [lambda: f"({of(INT)} {pick(['<=', '>', '==', '!='])} {of(INT)})",
                   lambda: f"({of(BOOL)} {pick(['&&', '||'])} {of(BOOL)})", lambda: f"!{of(BOOL)}",
                   lambda: f"({self.lent(LIST)} == {self.lent(LIST)})", lambda: f"{self.lent(MAYBE)}.is_some()"],
            TEXT: [lambda: f"({of(TEXT)} ++ \"+\")", lambda: f"{of(POINT)}.name",
                   lambda: f'format("{{}}/{{}}", {of(INT)}, {self.lent(LIST)})'],
            POINT: [lambda: f"(Point {{ name: {of(TEXT)}, x: {of(INT)} }})"],
            LIST: [lambda: f"[{of(INT)}, {of(INT)}].to_vec()", lambda: f"{self.lent(LIST)}.clone()"],
            RESOURCE: [lambda: f"acquire(ledger, {of(INT)})"],
            RESOURCES: [lambda: f"identity<Vec<Resource>>([{of(RESOURCE)}, {of(RESOURCE)}])"],
            MAYBE: [lambda: f"(Some {{ value: {of(RESOURCE)} }})"],
            SHAPE: [lambda: f"(Line {{ length: {of(INT)} }})",
                    lambda: f"(Bag {{ resource: {of(RESOURCE)}, items: {of(LIST)} }})",
                    lambda: f"(Nested {{ inner: Box.new({of(SHAPE)}) }})"]}
        return forms[type]

    def integer_forms(self, depth: int) -> list[Form]:
        def of(wanted: str) -> str:
            return self.value(wanted, depth)

        forms: list[Form] = [
            lambda: f"(({of(INT)} {self.random.choice('+-*')} {of(INT)}) % 1000)", lambda: f"say({of(INT)})",
            lambda: f"nap({of(INT)}, clock)", lambda: f"total({self.lent(LIST)})",
            lambda: f"peek({self.lent(RESOURCE)})", lambda: f"spend({of(RESOURCE)})",
            lambda: f"measure({self.lent(SHAPE)})", lambda: f"i64({self.lent(RESOURCES)}.len())",
            lambda: f"{of(POINT)}.x", lambda: f"risky({of(INT)}).unwrap_or(0)"]
        if self.random.random() < 0.1:
            forms.append(lambda: f"{self.lent(LIST)}[{self.random.randrange(4)}]")
        if counters := self.scopes.writable(INT):
            forms.append(lambda: f"bump(inout {self.random.choice(counters).name})")
        if self.scopes.abilities.can_fail:
            forms.append(lambda: f"(check risky({of(INT)}))")
            if self.callees:
                forms.append(lambda: f"(check {self.call(depth)})")
        return forms

    def call(self, depth: int) -> str:
        return f"{self.random.choice(self.callees)}(ledger, {self.value(INT, depth)}, clock)"
