"""Random tasks that race. The oracle cannot tell what they print, but they must be clean and release everything."""

from __future__ import annotations

from collections.abc import Callable

from generator.concurrency import Concurrency
from generator.scopes import Variable
from generator.statements import Lines, Statement
from program import tree
from program.datatypes import INT, OPAQUE, RESOURCE, UNIT
from program.spelling import is_wide
from program.tree import Expression, Verbatim

OPTIONS = ['name: "named"', "link: parented", "link: unlinked", "background: true"]


class Racing(Concurrency):
    def scope_forms(self, depth: int) -> list[Statement]:
        def scoped(contents: Callable[[list[Variable], int], Lines]) -> Callable[[], Lines | None]:
            policy = self.random.choice(["fail_fast", "collect", "supervise", "fail_fast, limit: 2"])
            return lambda: [scope] if (scope := self.parallel(UNIT, depth, lambda lent: contents(lent, depth),
                                                              policy)) else None

        inside = [self.optioned, self.optioned, self.handles, self.shared, self.dependants, self.group, self.mapped,
                  self.selected]
        return super().scope_forms(depth) + [(3, scoped(each)) for each in inside] + [
            (3, self.race), (2, lambda: self.context(depth)), (5, lambda: self.listened(depth))]

    def ticks(self) -> tree.Literal:
        return tree.Literal(INT, self.random.randrange(3))

    def verbatim(self, text: str, *parts: Expression) -> Lines:
        """Each `@` in the text stands for a number that makes its names unique."""
        return [Verbatim(UNIT, text.replace("@", str(next(self.draft.numbers))), list(parts))]

    def resource(self) -> Expression:
        return self.made(RESOURCE, 0)

    def with_options(self, lent: list[Variable], depth: int, options: str) -> Expression:
        task = self.spawn(lent, depth, UNIT)
        task.options = options
        return task

    def optioned(self, lent: list[Variable], depth: int) -> Lines:
        return [self.with_options(lent, depth, self.random.choice(OPTIONS)), *self.scope_lines(lent, depth)]

    def handles(self, _: list[Variable], depth: int) -> Lines:
        """Tasks whose values are resources, and which are joined, or cancelled with the value perhaps made."""
        end = self.random.choice(["h.cancel()", "println(peek(check h.join()))", "_ = h.join()"])
        return self.verbatim("{\n    var all = Vec<Task<Guard<i32>>>.new()\n"
                             "    for i in 0..3 { all.push(spawn { delayed(i, $0, clock) }) }\n"
                             f"    $1\n    for h in move all {{ {end} }}\n}}", self.resource(), self.body(depth))

    def shared(self, _: list[Variable], __: int) -> Lines:
        """A copy value can hold a resource too, inside a mutex."""
        return self.verbatim("const s@ = (spawn { const held = Mutex.new($0); _ = check attempt($1, $2, clock); held })"
                             ".share()" + "\nspawn { println(s@.wait().is_ok()) }" * self.random.randrange(3),
                             self.resource(), self.ticks(), self.ticks())

    def dependants(self, lent: list[Variable], depth: int) -> Lines:
        name = self.name()
        first = tree.Let(UNIT, tree.Bind(name, OPAQUE), self.spawn(lent, 0, RESOURCE))
        return [first, self.with_options(lent, depth, f"after: [{name}]"),
                *self.verbatim(self.random.choice(["$0.cancel()", "_ = $0.join()"]), tree.Name(OPAQUE, name))]

    def group(self, lent: list[Variable], depth: int) -> Lines:
        name = self.name()
        return [*self.verbatim(f"const {name} = task.group()"),
                *(self.with_options(lent, depth, f"group: {name}, link: {link}") for link in ("parented", "linked"))]

    def mapped(self, lent: list[Variable], depth: int) -> Lines:
        return self.verbatim("const n@ = [$0, 2, 4]\nconst m@ = n@.map(function(n: i32) -> Guard<i32> "
                             "{ const held = $1; _ = check attempt(n, n, clock); held })",
                             self.ticks(), self.resource()) + self.scope_lines(lent, depth)

    def selected(self, _: list[Variable], depth: int) -> Lines:
        kind = self.random.choice(["rendezvous()", "buffered(1)", "unbounded()"])
        return self.verbatim(f"const (tx@, rx@) = Channel<Guard<i32>>.{kind}\n"
                             "spawn(tx@) { for i in 0..3 { _ = tx@.send(delayed(i, $0, clock)) } }\n"
                             "select {\n    got = rx@.recv() -> $1\n"
                             "    _ = clock.sleep(Duration.micros(20)) -> $2\n}\ndrop(rx@)",
                             self.resource(), self.body(depth), self.body(0))

    def race(self) -> Lines | None:
        if not self.may_open_scope():
            return None
        type = self.any_type(lambda each: not is_wide(each) and each.name not in ("Unit", "Result"))
        with self.block(result=None, error=None, loop=0, is_shielded=False):
            return self.verbatim("_ = scope race { delayed($0, $1, clock); delayed($2, $3, clock) }",
                                 self.ticks(), self.value(type, 0), self.ticks(), self.value(type, 0))

    def context(self, depth: int) -> Lines:
        return self.verbatim("with context { level: $0 } in $1", self.ticks(), self.body(depth))

    def listened(self, depth: int) -> Lines | None:
        """An event's handler, which borrows what it mentions for the whole scope."""
        if not self.may_open_scope():
            return None
        with self.sealed(lambda _: True, is_read_only=False, can_suspend=True):
            handler = tree.block(*self.body(depth).statements, *self.shown(self.visible, 2))
        return self.verbatim("scope parallel { spawn { emit Ping { value: 1 } }; emit Ping { value: 2 } }"
                             " on event(ping: Ping) $0", handler)
