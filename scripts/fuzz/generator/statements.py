"""Random sequential statements: bindings, changes, branches, loops, jumps and defers."""

from __future__ import annotations

from collections.abc import Callable

from generator.expressions import COLLECTIONS, Form, is_comparable
from generator.patterns import Patterns
from generator.scopes import Variable
from program import tree
from program.datatypes import BOOL, COUNTER, INT, TEXT, UNIT, Type, maybe, tuple_of, vec
from program.tree import Argument, Assign, Bind, Block, Expression, Let, Literal, Name, call, show

Lines = list[Expression]
Statement = tuple[float, Callable[[], Lines | None]]


def discard(value: Expression) -> Expression:
    return call(UNIT, "discard", value)


def one(statement: Expression | None) -> Lines | None:
    return [statement] if statement else None


class Statements(Patterns):
    def settle(self, is_in_reach: Callable[[int], bool], is_failure: bool) -> Lines:
        raise NotImplementedError

    def several(self, depth: int, most: int = 2) -> Lines:
        return [line for _ in range(self.random.randint(1, most)) for line in self.statement(depth)]

    def statement(self, depth: int) -> Lines:
        self.recent = []
        self.draft.fuel -= 1
        forms = self.simple_forms(1 + (self.draft.fuel > 0))
        if depth > 0 and self.draft.fuel > 0:
            forms += self.compound_forms(depth - 1)
        return self.first_of(forms) or []

    def simple_forms(self, depth: int) -> list[Statement]:
        return [(1, lambda: self.binding(depth)), (3, lambda: one(self.change(depth))),
                (2, lambda: [self.printed("println", depth)]), (1.5, self.leave), (1, lambda: self.examined(depth)),
                (0.3, self.dropped), (0.6, self.revived), (0.4, lambda: self.destructured(depth))]

    def compound_forms(self, depth: int) -> list[Statement]:
        return [(1, lambda: [tree.If(UNIT, self.value(BOOL, 2), self.body(depth),
                                     self.body(depth) if self.chance(0.3) else None)]),
                (3, lambda: [self.match(UNIT, 1, lambda names: self.body(depth, names))]),
                (2.5, lambda: self.for_each(depth)), (0.5, lambda: self.counted(depth)),
                (0.4, lambda: self.stepped(depth)), (0.4, lambda: self.drained(depth)),
                (0.8, lambda: self.deferred(depth))]

    def compound_values(self, type: Type, depth: int) -> list[Form]:
        def with_statements() -> Block:
            with self.block():
                lines = self.statement(1)
                return tree.valued(self.value(type, depth), *lines)

        return [(0.6, lambda: self.match(type, depth, lambda _: self.valued(type, depth))), (0.6, with_statements)]

    def body(self, depth: int, names: list[Variable] | None = None) -> Block:
        """A block, which ends by showing some of the names that it was given or has made."""
        with self.block():
            start = len(self.visible)
            lines = self.several(depth) if self.draft.fuel > 0 or not names else []
            return tree.block(*lines, *self.shown((names or []) + self.visible[start:], 2))

    def shown(self, variables: list[Variable], most: int) -> Lines:
        chosen = [each for each in variables if not each.is_gone and each.type.is_data and self.can_read(each)]
        return [show(each.use) for each in self.random.sample(chosen, min(most, len(chosen)))]

    def binding(self, depth: int, type: Type | None = None) -> Lines:
        type, name, is_variable = type or self.any_type(), self.name(), self.chance(0.75)
        line = Let(UNIT, Bind(name, type), self.value(type, depth), is_variable)
        self.declare(name, type, is_variable)
        return [line]

    def destructured(self, depth: int) -> Lines | None:
        type = self.any_type(lambda each: bool(each.variants))
        if not type.variants or not (type.fields or self.abilities.loop or self.abilities.result):
            return None
        value = self.whole(type, depth)
        if type.fields:
            line = Let(UNIT, self.pattern(type, 2, False), value)
        else:
            with self.block():
                otherwise = tree.block(*self.jump())
            line = Let(UNIT, self.parts(type, self.random.choice(list(type.variants)), 2, False), value,
                       otherwise=otherwise)
        self.declare_names(line.pattern, True, [])
        return [line]

    def examined(self, depth: int) -> Lines | None:
        """Does to a value what every type has code for."""
        path = self.readable(is_comparable)
        if not path or not path.type.is_cloneable:
            return None
        type, place = path.type, self.place(path)
        if self.chance(0.5):
            twin = self.declare(self.name(), type, is_mutable=True)
            copy = place if type.is_copy else call(type, ".clone", Argument("borrow", place))
            lines: Lines = [Let(UNIT, Bind(twin.name, type), copy, True),
                            show(tree.Operation(BOOL, "==", [twin.use, self.place(path)]))]
            # Nothing that is done to a copy may reach the original.
            if type.is_data and self.chance(0.6):
                lines += self.spoiled(twin)
                lines += [] if path.variable.is_gone else [show(self.place(path))]
            return lines
        if not type.is_ordered:
            return None
        with self.holding(path.variable):
            return [show(tree.Call(Type("Ordering"), "compare", [Argument("borrow", place), self.lent(type, depth)],
                                   (type,)))]

    def spoiled(self, variable: Variable) -> Lines:
        """Changes it, or takes it apart."""
        if not variable.type.variants or variable.type.is_copy or self.chance(0.4):
            with self.block():
                return one(self.change(0, [variable])) or []
        variable.is_gone = True
        arms = [self.arm(self.pattern(variable.type, 4, True), True, [], False,
                         lambda names: tree.block(*self.shown(names, 2))) for _ in range(3)]
        return [tree.Match(UNIT, tree.Move(variable.type, variable.use), arms, "if match")]

    def dropped(self) -> Lines | None:
        if not (variable := self.pick([each for each in self.present() if not each.type.is_copy], self.can_move)):
            return None
        variable.is_gone = True
        return None if variable.type.is_view else [call(UNIT, "drop", variable.use)]

    def revived(self) -> Lines | None:
        gone = [each for each in self.visible if each.is_gone and each.is_owned and self.can_write(each)
                and each.block == self.abilities.block]
        if not gone:
            return None
        line = Assign(UNIT, gone[0].use, self.value(gone[0].type, 1))
        gone[0].is_gone = False
        return [line]

    def change(self, depth: int, among: list[Variable] | None = None) -> Expression | None:
        path = self.writable(lambda each: not each.is_linear, among)
        if not path:
            return None
        type = path.type
        with self.holding():
            if type.is_view or (type.name in COLLECTIONS and self.chance(0.8)):
                return self.rearranged(self.changed(path, type.is_view or type.name == "Array"), depth)
            others = [each for each in self.present() if each is not path.variable]
            if self.chance(0.15) and (other := self.writable(lambda each: each == type, others)):
                return call(UNIT, "swap", self.changed(path), self.changed(other))
            self.lock(path.variable, "pinned")
            self.recent.append(path.variable)
            symbols = "+ - * ^ |" if type.is_integer else "+ *" if type.is_float else "++" if type == TEXT else ""
            symbol = self.random.choice(symbols.split()) if symbols and self.chance(0.5) else ""
            value = self.value(type, depth)
            return Assign(UNIT, self.place(path), value, symbol)

    def rearranged(self, target: Argument, depth: int) -> Expression:
        type = target.value.type
        element = type.element

        def assigned(index: Callable[[], Expression]) -> Expression:
            value = self.value(type.arguments[-1], depth)
            return Assign(UNIT, tree.Index(type.arguments[-1], target.value, index()), value)

        def is_apart(variable: Variable) -> bool:
            return variable.name not in tree.names_in(target)

        def key() -> Expression:
            with self.sealed(is_apart):
                return self.made(element, 0)

        def lent_closure(mode: str, given: Type, result: Type) -> Argument:
            with self.sealed(lambda each: is_apart(each) or self.dare(0.5)):
                return Argument("borrow", self.closure(Type("function", (given, result)), depth, mode))

        can_shrink = type.name != "Array" and not type.is_view
        forms: list[Form] = [(0.3 * can_shrink, lambda: call(UNIT, ".clear", target))]
        if type.is_list:
            forms += [(1 * element.is_ordered, lambda: call(UNIT, ".sort", target)),
                      (0.5, lambda: call(UNIT, ".reverse", target)),
                      (1.5 * type.is_view, lambda: assigned(lambda: self.position(0)))]
        elif type.name == "Deque":
            end = self.random.choice(["front", "back"])
            forms += [(2, lambda: call(UNIT, f".push_{end}", target, self.value(element, depth))),
                      (1, lambda: discard(call(maybe(element), f".pop_{end}", target)))]
        else:
            forms.append((1, lambda: discard(call(BOOL, ".remove", target, Argument("borrow", key())))))
        if type.name == "Vec":
            forms += [(2, lambda: call(UNIT, ".push", target, self.value(element, depth))),
                      (1, lambda: call(UNIT, ".insert", target, self.position(2), self.value(element, depth))),
                      (1, lambda: discard(call(element, ".remove", target, self.position(0)))),
                      (0.5, lambda: discard(call(maybe(element), ".pop", target))),
                      (0.5, lambda: call(UNIT, ".append", target, self.value(type, depth))),
                      (0.5, lambda: call(UNIT, ".retain", target, lent_closure("borrow", element, BOOL)))]
        if type.name == "Map":
            forms.append((1, lambda: call(UNIT, ".update", target, key(), self.value(type.arguments[1], depth),
                                          lent_closure("inout", type.arguments[1], UNIT))))
        if type.name in ("Map", "Set"):
            forms += [(2 * (type.name == "Map"), lambda: assigned(key)),
                      (2, lambda: discard(call(BOOL, ".insert", target,
                                               *(self.value(each, depth) for each in type.arguments))))]
        return self.first_of(forms) or tree.block()

    def jump(self) -> Lines:
        here = self.abilities
        keywords = ["break", "continue"] * bool(here.loop) + ["return"] * bool(here.result)
        keyword = self.random.choice(keywords + ["return err"] * bool(here.error))
        type = here.error if keyword == "return err" else here.result if keyword == "return" else None
        lines = self.settle(lambda loop: type is not None or loop == here.loop, keyword == "return err")
        with self.block(checks=None, result=None, error=None, loop=0, can_suspend=False):
            return [*lines, tree.Jump(UNIT, keyword, self.value(type, 1) if type and type != UNIT else None)]

    def leave(self) -> Lines | None:
        here = self.abilities
        # Leaving the function at its top level would often waste the rest of it.
        if not (here.loop or here.error or here.duties or self.chance(0.2)):
            return None
        if self.chance(0.3) and (checked := self.checked(INT, 0)):
            return [show(checked)]
        if not (here.loop or here.result):
            return None
        condition = self.value(BOOL, 1)
        with self.block():
            lines: Lines = [call(UNIT, "panic", Literal(TEXT, "planned"))] if self.chance(0.08) else self.jump()
        return [tree.If(UNIT, condition, tree.block(*lines))]

    def loop_body(self, pattern: tree.Pattern, is_owned: bool, owners: list[Variable], depth: int) -> Block:
        with self.region(is_loop=True):
            return self.body(depth, self.declare_names(pattern, is_owned, owners))

    def for_each(self, depth: int) -> Lines | None:
        def is_iterable(type: Type) -> bool:
            return type.is_view or type.name in COLLECTIONS

        path = self.readable(is_iterable) if self.chance(0.75) else None
        type = path.type if path else self.any_type(is_iterable)
        if not is_iterable(type):
            return None
        subject = self.place(path) if path else self.whole(type, 1)
        if not path and isinstance(tree.root_of(subject), Name):
            subject = tree.Move(type, subject) if self.is_taken(subject) else call(type, "given", subject)
        pattern = self.parts(tuple_of(*type.arguments), "", 1, False) if type.name == "Map" \
            else self.pattern(type.element, int(self.chance(0.3)), False)
        owners = [path.variable] if path else []
        with self.holding(path.variable if path else None):
            return [tree.For(UNIT, pattern, subject, None, self.loop_body(pattern, not path, owners, depth))]

    def counted(self, depth: int) -> Lines:
        if self.chance(0.5):
            pattern = Bind(self.name(), INT)
            end = tree.Operation(INT, "&", [self.value(INT, 1), Literal(INT, 3)])
            return [tree.For(UNIT, pattern, Literal(INT, 0), end, self.loop_body(pattern, True, [], depth))]
        with self.region(loop=0):
            condition = self.value(BOOL, 1) if self.chance(0.5) else Literal(BOOL, True)
        return [tree.While(UNIT, self.name(), self.random.randint(1, 3), condition,
                           self.loop_body(tree.Pattern(), True, [], depth))]

    def stepped(self, depth: int) -> Lines | None:
        """A loop over something with a method `next`."""
        holder = self.random.choice([COUNTER, vec(COUNTER), Type("Array", (COUNTER,), length=2)])
        lines = [] if self.paths(lambda each: each == COUNTER) else self.binding(0, holder)
        if not (path := self.writable(lambda each: each == COUNTER)):
            return lines
        subject, pattern = self.place(path), Bind(self.name(), INT)
        with self.holding(path.variable, "exclusive"):
            return [*lines, tree.For(UNIT, pattern, subject, None, self.loop_body(pattern, True, [], depth))]

    def drained(self, depth: int) -> Lines | None:
        if not (path := self.writable(lambda each: each.name == "Vec")):
            return None
        type = maybe(path.type.element)
        subject = call(type, ".pop", Argument("inout", self.place(path)))
        pattern = self.parts(type, "Some", 2, False)
        # The body may not refill the list, or the loop might never end.
        with self.block():
            self.visible.remove(path.variable)
            arm = tree.Arm(pattern, None, self.loop_body(pattern, True, [], depth))
        return [tree.Match(UNIT, subject, [arm], "while match")]

    def deferred(self, depth: int) -> Lines:
        keyword = "errdefer" if self.abilities.error and self.chance(0.5) else "defer"
        with self.sealed(lambda _: True, is_read_only=False,
                         can_suspend=self.abilities.can_suspend, is_shielded=True):
            body = self.body(min(depth, 1))
        mentioned = tree.names_in(body)
        for each in self.visible:
            if each.name in mentioned:
                self.lock(each, "pinned")
        return [tree.Defer(UNIT, keyword, body)]
