"""Random well-typed statements, and whole programs made of them."""

from collections.abc import Callable
from random import Random

from expressions import Expressions
from scopes import BOOL, COPY_TYPES, INT, LIST, MOVE_TYPES, RESOURCE, RESOURCES, SHAPE, Scopes, Variable

Lines = list[str]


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
        forms: list[Callable[[int], Lines]] = [self.binding, self.binding, self.binding, self.change, self.change,
                                               self.show, self.leave, self.ticket]
        if depth > 0:
            forms += [self.conditional, self.loop, self.match, self.defer, self.parallel, self.parallel, self.timeout,
                      self.channel, self.shield]
            forms += [self.spawn] * 6 if self.scopes.abilities.can_spawn else []
        return self.random.choice(forms)(depth - 1)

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

    def shield(self, depth: int) -> Lines:
        return braced("shield", self.block(depth))

    def timeout(self, depth: int) -> Lines:
        with self.scopes.block(can_spawn=False):
            body = self.several(depth) + [f"nap({self.random.randrange(3)}, clock)"]
        head = f"scope timeout(Duration.ms({self.random.randrange(4)}), clock)"
        if self.scopes.abilities.can_fail and self.random.random() < 0.2:
            return braced(head, body)
        return braced(head, body)[:-1] + braced("} on timeout", self.block(depth - 1))

    def parallel(self, depth: int) -> Lines:
        options = self.random.choice(["", "", "(policy: collect)", "(policy: supervise)", "(limit: 2)"])
        catches = not self.scopes.abilities.can_fail or self.random.random() < 0.4
        lists = self.scopes.readable(LIST)
        lent = self.random.sample(lists, min(len(lists), 1))
        with self.scopes.lending(*lent), self.scopes.block(can_spawn=True, can_fail=True, can_return=False):
            body = self.call_tasks(lent) + self.spawn(depth, lent) + braced("", self.block(depth))
        lines = braced(f"scope parallel{options}", body)
        return lines[:-1] + ['} on fail(errors) { println("{} failed", errors.len()) }'] if catches else lines

    def call_tasks(self, lent: list[Variable]) -> Lines:
        name = self.scopes.name()
        calls: list[Callable[[], str]] = [lambda: f"nap({self.value(INT, 1)}, clock)",
                                          lambda: f"check risky({self.value(INT, 1)})",
                                          lambda: f"spend({self.value(RESOURCE, 1)})"]
        if self.callees:
            calls.append(lambda: f"check {self.call(1)}")
        if lent and self.random.random() < 0.5:
            each = "function(item: i64) -> i64 { check risky(nap(item, clock)) }"
            self.scopes.declare(name, LIST)
            return [f"const {name} = {lent[0].name}.map({each})"]
        line = f"const {name} = {self.random.choice(calls)()}"
        self.scopes.declare(name, INT)
        return [line]

    def task(self, depth: int, lent: list[Variable], first: Lines, listed: Lines, last: bool) -> tuple[str, Lines]:
        """The head and the body of a task that owns some variables and borrows `lent`."""
        self.scopes.busy.clear()
        movable = [each for type in MOVE_TYPES for each in self.scopes.movable(type)]
        moved = self.random.sample(movable, min(len(movable), self.random.randrange(3)))
        constants = [each for each in self.scopes.visible if each.type in COPY_TYPES and not each.is_variable]
        for each in moved:
            each.is_gone = True
        captures = listed + [each.name for each in moved] + [f"borrow {each.name}" for each in lent]
        with self.scopes.only(constants + lent), self.scopes.region(
                read_only=True, can_fail=True, can_return=False, in_loop=False, can_spawn=False):
            for each in moved:
                self.scopes.declare(each.name, each.type, is_variable=True)
            body = self.several(depth) + first
            self.scopes.busy.clear()
            body += [self.value(INT)] if last else []
        return f"spawn({', '.join(captures)})" if captures else "spawn", body

    def spawn(self, depth: int, lent: list[Variable] | None = None) -> Lines:
        has_handle = self.random.random() < 0.4
        head, body = self.task(depth, lent or [], [], [], has_handle)
        if not has_handle:
            return braced(head, body)
        name = self.scopes.name()
        ends = [[f"{name}.cancel()"], [f"println(check {name}.join())"],
                [f"{name}.cancel()", f"println({name}.join().is_ok())"]]
        return braced(f"const {name} = {head}", body) + self.random.choice(ends)

    def channel(self, depth: int) -> Lines:
        sender, receiver, item = self.scopes.name(), self.scopes.name(), self.scopes.name()
        kind = self.random.choice(["rendezvous()", "buffered(1)", "buffered(4)", "unbounded()"])
        sends = [f"for i in 0..{self.random.randint(1, 4)} {{ check {sender}.send(acquire(ledger, i64(i))) }}"]
        head, producer = self.task(depth - 1, [], sends, [sender], False)
        with self.scopes.region(can_fail=True, can_return=False, in_loop=True, can_spawn=True):
            self.scopes.declare(item, RESOURCE)
            consumer = braced(f"for {item} in move {receiver}", self.several(depth, 2))
        if self.random.random() < 0.3:
            arms = [f"got = {receiver}.recv() -> println(got.is_ok())", "_ = clock.sleep(Duration.ms(1)) -> println(0)"]
            consumer = braced("select", arms) + [f"drop({receiver})"]
        body = [f"const ({sender}, {receiver}) = Channel<Resource>.{kind}", *braced(head, producer), *consumer]
        return braced("scope parallel", body, '} on fail(errors) { println("{} failed", errors.len()) }')


def generate(seed: int) -> Lines:
    """A program of one or two functions. The last is `program_SEED`."""
    random = Random(seed)
    lines: Lines = []
    callees: list[str] = []
    for name in [f"helper_{seed}"][:random.randrange(2)] + [f"program_{seed}"]:
        scopes = Scopes()
        scopes.declare("n", INT)
        writer = Statements(random, scopes, list(callees))
        body = [line for _ in range(3) for line in writer.binding(0)] + writer.several(1 if name[0] == "h" else 2, 4)
        scopes.busy.clear()
        head = f"function {name}(ledger: Ledger, n: i64, cap clock: Clock) -> i64 error Trouble"
        lines += braced(head, body + [writer.value(INT)])
        callees.append(name)
    return lines
