"""Random well-typed sequential statements."""

from collections.abc import Callable

from expressions import Expressions
from scopes import BOOL, COPY_TYPES, INT, LIST, MOVE_TYPES, RESOURCE, RESOURCES, SHAPE, Variable

Lines = list[str]
Form = Callable[[int], Lines]


def braced(head: str, body: Lines, tail: str = "}") -> Lines:
    return [f"{head} {{".lstrip(), *(f"    {line}" for line in body), tail]


class Statements(Expressions):
    def block(self, depth: int) -> Lines:
        with self.scopes.block():
            return self.several(depth)

    def several(self, depth: int, most: int = 3) -> Lines:
        return [line for _ in range(self.random.randint(1, most)) for line in self.statement(depth)]

    def statement(self, depth: int) -> Lines:
        self.scopes.busy.clear()
        forms: list[Form] = [self.binding, self.binding, self.binding, self.change, self.change, self.show, self.leave,
                             self.ticket]
        return self.random.choice(forms + self.compound_forms() if depth > 0 else forms)(depth - 1)

    def compound_forms(self) -> list[Form]:
        return [self.conditional, self.loop, self.match, self.defer]

    def binding(self, depth: int) -> Lines:
        type, name, is_variable = self.any_type(), self.scopes.name(), self.random.random() < 0.6
        line = f"{'var' if is_variable else 'const'} {name}: {type} = {self.value(type)}"
        self.scopes.declare(name, type, is_variable)
        return [line]

    def change(self, depth: int) -> Lines:
        choices = [each for type in COPY_TYPES + MOVE_TYPES for each in self.scopes.writable(type)]
        if not choices:
            return self.binding(depth)
        target = self.random.choice(choices)
        self.scopes.busy.add(target)
        name, in_place = target.name, self.random.random() < 0.7
        if in_place and target.type == LIST:
            return [self.random.choice([f"append(inout {name}, {{}})", f"scale(inout {name}[1..], {{}})",
                                        f"{name}[0] = {{}}"]).replace("{}", self.value(INT))]
        if in_place and target.type == RESOURCES:
            return [f"{name}.push({self.value(RESOURCE)})"]
        return [f"{name} = {self.value(target.type)}"]

    def show(self, depth: int) -> Lines:
        return [f'println("{{}} {{}}", {self.value(INT)}, {self.value(self.random.choice(COPY_TYPES))})']

    def leave(self, depth: int) -> Lines:
        abilities = self.scopes.abilities
        exits: list[Callable[[], str]] = [lambda: f"drop({self.value(self.random.choice(MOVE_TYPES))})"]
        if abilities.in_loop:
            exits += [lambda: "break", lambda: "continue"]
        if abilities.can_return:
            exits.append(lambda: f"return {self.value(INT)}")
        if abilities.can_return and abilities.can_fail:
            exits.append(lambda: f"return err Spill {{ rest: {self.value(RESOURCES)} }}")
        if self.random.random() < 0.2:
            exits.append(lambda: 'panic("planned")')
        return [f"if {self.value(INT)} % 4 == 0 {{ {self.random.choice(exits)()} }}"]

    def ticket(self, depth: int) -> Lines:
        name = self.scopes.name()
        made = f"const {name} = Ticket {{ resource: {self.value(RESOURCE)} }}"
        if self.random.random() < 0.5:
            return [made, f"defer redeem({name})"]
        with self.scopes.block(can_return=False, in_loop=False):
            return [made, f"errdefer redeem({name})", *self.show(depth), f"redeem({name})"]

    def conditional(self, depth: int) -> Lines:
        return braced(f"if {self.value(BOOL)}", self.block(depth))[:-1] + braced("} else", self.block(depth))

    def loop(self, depth: int) -> Lines:
        name, lists = self.scopes.name(), self.scopes.readable(LIST)
        lent: list[Variable] = []
        subject, element = f"0..i64({self.random.randint(1, 3)})", INT
        if lists and self.random.random() < 0.4:
            lent = [self.random.choice(lists)]
            subject = lent[0].name
        elif self.random.random() < 0.4:
            subject, element = f"move {self.value(RESOURCES)}", RESOURCE
        with self.scopes.lending(*lent), self.scopes.region(in_loop=True):
            self.scopes.declare(name, element)
            return braced(f"for {name} in {subject}", self.several(depth))

    def match(self, depth: int) -> Lines:
        shapes = self.scopes.readable(SHAPE)
        lent = [self.random.choice(shapes)] if shapes and self.random.random() < 0.5 else []
        subject = lent[0].name if lent else f"move {self.value(SHAPE)}"
        items, resource = self.scopes.name(), self.scopes.name()
        with self.scopes.lending(*lent):
            with self.scopes.block():
                self.scopes.declare(items, LIST, is_owned=not lent)
                self.scopes.declare(resource, RESOURCE, is_owned=not lent)
                guard = f" where total({items}) % 2 == 0" if self.random.random() < 0.5 else ""
                arms = braced(f"Bag {{ items: {items}, resource: {resource} }}{guard} ->", self.several(depth, 2))
            return braced(f"match {subject}", arms + braced("_ ->", self.block(depth - 1)))

    def defer(self, depth: int) -> Lines:
        outer = list(self.scopes.visible)
        with self.scopes.region(read_only=True, can_fail=False, can_return=False, in_loop=False, can_spawn=False):
            body = self.several(min(depth, 1), 2)
        for each in outer:
            each.is_pinned |= any(each.name in line for line in body)
        return braced(self.random.choice(["defer", "errdefer"]), body)
