"""Random well-typed statements that start tasks, cancel them and talk to them."""

from collections.abc import Callable

from scopes import COPY_TYPES, INT, LIST, MOVE_TYPES, RESOURCE, Variable
from statements import Form, Lines, Statements, braced

OPTIONS = ['name: "named"', "link: parented", "link: unlinked", "background: true"]


class Concurrency(Statements):
    def compound_forms(self) -> list[Form]:
        forms: list[Form] = [self.parallel, self.parallel, self.timeout, self.channel, self.shield, self.race,
                             self.context, self.emit]
        in_scope: list[Form] = [self.spawn] * 5 + [self.supervised]
        return super().compound_forms() + forms + (in_scope if self.scopes.abilities.can_spawn else [])

    def supervised(self, depth: int) -> Lines:
        forms: list[Form] = [self.handles, self.shared, self.dependants, self.group]
        self.scopes.busy.clear()
        with self.scopes.block():
            return braced("", self.random.choice(forms)(depth))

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
            body = self.call_tasks(lent) + self.spawn(depth, lent)
            body += self.supervised(depth) if self.random.random() < 0.5 else []
            body += braced("", self.block(depth))
        lines = braced(f"scope parallel{options}", body)
        if catches:
            lines[-1] += ' on fail(errors) { println("{} failed", errors.len()) }'
        if self.random.random() < 0.25:
            lines[-1] += ' on event(ping: Ping) { println("ping {}", spend(acquire(ledger, ping.value))) }'
        return lines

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

    def task(self, depth: int, lent: list[Variable], first: Lines, listed: Lines, last: bool,
             options: Lines) -> tuple[str, Lines]:
        """The head and the body of a task that owns some variables and borrows `lent`."""
        self.scopes.busy.clear()
        movable = [each for type in MOVE_TYPES for each in self.scopes.movable(type)]
        moved = self.random.sample(movable, min(len(movable), self.random.randrange(3)))
        constants = [each for each in self.scopes.visible if each.type in COPY_TYPES and not each.is_variable]
        for each in moved:
            each.is_gone = True
        captures = listed + [each.name for each in moved] + [f"borrow {each.name}" for each in lent] + options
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
        options = [self.random.choice(OPTIONS)] if self.random.random() < 0.3 else []
        head, body = self.task(depth, lent or [], [], [], has_handle, options)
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
        head, producer = self.task(depth - 1, [], sends, [sender], False, [])
        with self.scopes.region(can_fail=True, can_return=False, in_loop=True, can_spawn=True):
            self.scopes.declare(item, RESOURCE)
            consumer = braced(f"for {item} in move {receiver}", self.several(depth, 2))
        if self.random.random() < 0.3:
            arms = [f"got = {receiver}.recv() -> println(got.is_ok())", "_ = clock.sleep(Duration.ms(1)) -> println(0)"]
            consumer = braced("select", arms) + [f"drop({receiver})"]
        body = [f"const ({sender}, {receiver}) = Channel<Resource>.{kind}", *braced(head, producer), *consumer]
        return braced("scope parallel", body, '} on fail(errors) { println("{} failed", errors.len()) }')

    def handles(self, depth: int) -> Lines:
        """Tasks whose values are resources, and which are joined, or cancelled with the value perhaps made."""
        name, each = self.scopes.name(), self.scopes.name()
        end = self.random.choice([f"{each}.cancel()", f"println(spend(check {each}.join()))", f"_ = {each}.join()"])
        return [f"var {name} = Vec<Task<Resource>>.new()",
                f"for i in 0..i64(3) {{ {name}.push(spawn {{ acquire(ledger, nap(i, clock)) }}) }}",
                *self.show(depth), f"for {each} in move {name} {{ {end} }}"]

    def shared(self, depth: int) -> Lines:
        """A copy value can hold a resource too, inside a mutex."""
        name, given = self.scopes.name(), self.scopes.name()
        return [f"const {given} = {self.value(INT)} + 0",
                f"const {name} = (spawn {{ Mutex.new(acquire(ledger, check risky(nap({given}, clock)))) }}).share()",
                *[f"spawn {{ println({name}.wait().is_ok()) }}"] * self.random.randrange(3)]

    def dependants(self, depth: int) -> Lines:
        name, given = self.scopes.name(), self.scopes.name()
        first = [f"const {given} = {self.value(INT)} + 0",
                 f"const {name} = spawn {{ acquire(ledger, check risky(nap({given}, clock))) }}"]
        second = braced(*self.task(depth - 1, [], [], [], False, [f"after: [{name}]"]))
        return first + second + [self.random.choice([f"{name}.cancel()", f"_ = {name}.join()"])]

    def group(self, depth: int) -> Lines:
        name = self.scopes.name()
        members = [braced(*self.task(depth - 1, [], [], [], False, [f"group: {name}", link]))
                   for link in ("link: parented", "link: linked")]
        return [f"const {name} = task.group()", *members[0], *members[1]]

    def race(self, depth: int) -> Lines:
        callee = "check delayed_or_spilled" if self.scopes.abilities.can_fail else "delayed"
        with self.scopes.block(can_spawn=False):
            calls = [f"{callee}({self.value(RESOURCE, 1)}, clock)" for _ in range(2)]
        if self.random.random() < 0.3:
            return braced("scope race", calls + [f"nap({self.random.randrange(3)}, clock)"])
        name = self.scopes.name()
        self.scopes.declare(name, RESOURCE)
        return braced(f"const {name} = scope race", calls)

    def context(self, depth: int) -> Lines:
        return braced(f"with context {{ level: {self.value(INT)} }} in", self.block(depth))

    def emit(self, depth: int) -> Lines:
        return [f"emit Ping {{ value: {self.value(INT)} }}"]
