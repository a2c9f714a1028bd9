"""Random well-typed expressions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from generator.leaves import is_scalar, literal, usual_key
from generator.places import Places
from generator.scopes import TYPES, Variable
from program import tree
from program.datatypes import (BOOL, BOOM, CHAR, INT, NUMBERS, RESOURCE, RESULT, TEXT, UNIT, USIZE, Type, maybe, named,
                               tuple_of, vec)
from program.spelling import is_wide
from program.tree import Argument, Block, Expression, Literal, Name, Operation, call

Form = tuple[float, Callable[[], Expression | None]]
COLLECTIONS = ("Vec", "Array", "Map", "Set", "Deque")


def is_comparable(type: Type) -> bool:
    return not type.holds("Guard", "_") and not type.is_linear and not type.is_view and type.name != "function"


def has_operators(type: Type) -> bool:
    """Whether `<` works on it."""
    return type in (*NUMBERS, CHAR, TEXT) or (type.name == "tuple" and all(map(has_operators, type.arguments)))


class Expressions(Places):
    def change(self, depth: int, among: list[Variable] | None = None) -> Expression | None:
        raise NotImplementedError

    def compound_values(self, type: Type, depth: int) -> list[Form]:
        raise NotImplementedError

    def closure(self, type: Type, depth: int, mode: str = "") -> tree.Closure:
        raise NotImplementedError

    def reference(self, type: Type) -> Expression:
        raise NotImplementedError

    def any_type(self, wanted: Callable[[Type], bool] = lambda _: True) -> Type:
        in_use = [each.type for each in self.present() if not each.type.is_view and not each.type.is_linear]
        # A value of a type parameter can only be cloned from the parameter `seed`.
        has_seed = any(each.name == "seed" and self.can_read(each) for each in self.visible)
        return self.random.choice([each for each in self.palette + in_use
                                   if wanted(each) and (has_seed or not each.is_generic)] or [INT])

    def value(self, type: Type, depth: int) -> Expression:
        if depth >= 0 and self.recent and self.chance(0.2) and (disturbing := self.disturbing(type, depth)):
            return disturbing
        if self.chance(0.45 if depth > 0 else 0.65) and (existing := self.existing(type)):
            return existing
        if depth <= 0 or self.draft.fuel <= 0:
            return self.made(type, min(depth, 0))
        self.draft.fuel -= 1
        forms = self.forms(type, depth - 1) + self.compound_values(type, depth - 1)
        return self.first_of([(2, lambda: self.made(type, depth)), *forms]) or self.made(type, 0)

    def disturbing(self, type: Type, depth: int) -> Expression | None:
        """A value that changes what its statement has already read, by that name or by another."""
        aliases = [each for each in self.present() if each in self.recent or set(each.owners) & set(self.recent)
                   or any(each in read.owners for read in self.recent)]
        recent, self.recent = self.recent, []
        with self.block():
            change = self.change(0, aliases)
            result = change and tree.valued(self.value(type, min(depth - 1, 0)), change)
        self.recent = recent
        return result

    def existing(self, type: Type) -> Expression | None:
        constants = [each.name for each in self.world.constants if each.value.type == type]
        if constants and self.chance(0.12):
            return Name(type, self.random.choice(constants))
        if not type.is_copy and self.chance(0.4):
            whole = [each for each in self.present() if each.type == type]
            if variable := self.pick(whole, self.can_move):
                variable.is_gone = True
                return variable.use
        if not type.is_cloneable or not (path := self.readable(lambda each: each == type)):
            return None
        return self.place(path) if type.is_copy else call(type, ".clone", Argument("borrow", self.place(path)))

    def made(self, type: Type, depth: int) -> Expression:
        """A value written out. Below a depth of 0 it shrinks, so that a recursive type ends."""
        if is_scalar(type):
            return literal(type, self.random)
        if type.bound:
            seed = Name(type, "seed")
            return seed if type.is_copy else call(type, ".clone", Argument("borrow", seed))
        if type == RESOURCE:
            return call(type, "acquire", Literal(INT, next(self.draft.numbers)))
        if type.name == "function":
            return self.reference(type) if self.chance(0.2) else self.closure(type, max(depth - 1, 0))
        if type.name in ("Map", "Set", "Deque"):
            return self.collected(type, depth)
        if type.is_list:
            count = type.length or (0 if depth < -2 else 1 if depth < 0 else self.random.choice([1, 2, 2, 3, 3]))
            return tree.ListOf(type, [self.value(type.element, depth - 1) for _ in range(count)])
        if type.name == "Box":
            return tree.Call(type, "Box.new", [Argument("value", self.value(type.element, depth - 1))],
                             type.arguments if is_wide(type) else ())
        tags = list(type.variants)
        tag = self.random.choice(tags + tags[:1] * (type.name == "Maybe")) if depth >= -2 \
            else "None" if "None" in tags else tags[0]
        names = list(type.variants[tag])
        if tag and self.chance(0.3):
            self.random.shuffle(names)
        return tree.Make(type, tag, names, [self.value(type.variants[tag][name], depth - 1) for name in names])

    def collected(self, type: Type, depth: int) -> Expression:
        entry = tuple_of(*type.arguments) if type.name == "Map" else type.element
        entries = self.made(vec(entry), depth)
        assert isinstance(entries, tree.ListOf)
        if type.name == "Map" and is_scalar(type.element) and entries.items:
            parts = [usual_key(type.element), self.value(type.arguments[1], depth - 2)]
            entries.items.append(tree.Make(entry, "", ["0", "1"], parts))
        return tree.Call(type, f"{type.name}.from", [Argument("value", entries)], type.arguments)

    def forms(self, type: Type, depth: int) -> list[Form]:
        def of(wanted: Type = type) -> Expression:
            return self.value(wanted, depth)

        def passed(name: str) -> Expression:
            return tree.Call(type, name, [Argument("value", of())], (type,) if is_wide(type) else ())

        forms: list[Form] = [
            (0.6 * type.is_data, lambda: passed("say")),
            (0.6, lambda: tree.If(type, of(BOOL), self.valued(type, depth), self.valued(type, depth))),
            (0.7, lambda: self.taken_out(type, depth)),
            (0.3 * type.is_copy, lambda: self.part_of_temporary(type, depth)),
            (1.0, lambda: self.invoked(type, depth)),
            (0.6, lambda: self.checked(type, depth)),
            (0.2 * (maybe(type) in self.world.types), lambda: call(type, ".unwrap_or", self.whole(maybe(type), depth),
                                                                   of())),
            (0.4 * (not is_wide(type)), lambda: self.applied(type, depth)),
            (2 * type.holds("errors"), lambda: self.widened(type, depth))]
        return forms + self.special_forms(type, depth)

    def special_forms(self, type: Type, depth: int) -> list[Form]:
        if type.is_integer or type.is_float:
            return [(4, lambda: self.arithmetic(type, depth)), (0.7, lambda: self.converted(type, depth)),
                    (4 * (type == USIZE), lambda: self.asked(USIZE, ".len", (*COLLECTIONS, "View"))),
                    (1 * (type == INT), lambda: self.asked(INT, "peek", ("Guard",)))]
        if type == BOOL:
            return [(5, lambda: self.comparison(self.any_type(is_comparable), depth)),
                    (2, lambda: Operation(BOOL, self.random.choice(["&&", "||"]),
                                          [self.value(BOOL, depth + 1), self.value(BOOL, depth + 1)])),
                    (0.5, lambda: Operation(BOOL, "!", [self.value(BOOL, depth + 1)])),
                    (1, lambda: self.asked(BOOL, ".is_some", ("Maybe",))), (1.5, lambda: self.searched(depth))]
        if type == TEXT:
            return [(3, lambda: Operation(TEXT, "++", [self.value(TEXT, depth), self.value(TEXT, depth)])),
                    (1.5, lambda: self.printed("format", depth))]
        if type.name == "Maybe":
            return [(3, lambda: self.looked_up(type, depth))]
        if type.name == "Vec":
            return [(1.5, lambda: self.listed(type, depth))]
        if type.name == "Result":
            return [(1.0 * bool(type.arguments[1].errors), lambda: call(type, "relay", self.whole(type, depth))),
                    (1.5 * (not is_wide(type)), lambda: self.with_other_error(type, depth))]
        return []

    def narrowed(self, type: Type) -> Type:
        if type.name == "errors":
            return self.random.choice([each for each in self.world.errors if set(each.errors) < set(type.errors)])
        if type.name in ("Result", "Maybe", "tuple", "Vec"):
            return replace(type, arguments=tuple(map(self.narrowed, type.arguments)))
        return type

    def widened(self, type: Type, depth: int) -> Expression:
        """A value with fewer errors, which is converted silently."""
        narrow = self.narrowed(type)
        value = tree.Call(narrow, "given", [Argument("value", self.value(narrow, depth))], (narrow,))
        return tree.Call(type, "given", [Argument("value", value)], (type,))

    def with_other_error(self, type: Type, depth: int) -> Expression:
        cause = self.random.choice([*self.world.errors, TEXT])
        outcome, name = self.whole(named(RESULT, type.element, cause), depth), self.name()
        with self.sealed(lambda _: True):
            self.declare(name, cause)
            return tree.MapError(type, outcome, name, self.value(type.arguments[1], depth + 1))

    def valued(self, type: Type, depth: int) -> Block:
        with self.block():
            return tree.valued(self.value(type, depth))

    def whole(self, type: Type, depth: int) -> Expression:
        """A value whose type is all that was asked for, where no context would widen it."""
        value = self.value(type, depth)
        return tree.Call(type, "given", [Argument("value", value)], (type,)) if is_wide(type) else value

    def arithmetic(self, type: Type, depth: int) -> Expression:
        symbols = "+ - * /" if type.is_float else "+ + - * / % & | ^ << >> ~ .wrapping_add .wrapping_sub .wrapping_mul"
        symbol = self.random.choice(symbols.split())
        left = self.value(type, depth)
        if symbol == "~":
            return Operation(type, self.random.choice("~-" if type.name[0] == "i" else "~"), [left])
        if symbol in ("<<", ">>"):
            bits = int(type.name[1:]) if type != USIZE else 64
            return Operation(type, symbol, [left, Literal(INT, self.random.choice([1, 2, bits - 2, bits - 1]))])
        right = self.value(type, depth)
        if symbol in "/%" and isinstance(right, Literal) and type.is_integer:
            right.value = right.value or 2
        return call(type, symbol, left, right) if symbol[0] == "." else Operation(type, symbol, [left, right])

    def converted(self, type: Type, depth: int) -> Expression:
        source = self.any_type(lambda each: each in NUMBERS or (type.is_integer and each in (BOOL, CHAR)))
        return Operation(type, "convert", [self.value(source, depth)])

    def comparison(self, type: Type, depth: int) -> Expression:
        is_order = type.is_ordered and self.chance(0.5)
        with self.holding():
            left, right = (self.lent(type, depth, is_copied=not is_order or has_operators(type)) for _ in range(2))
        if is_order:
            if has_operators(type):
                return Operation(BOOL, self.random.choice(["<", "<=", ">", ">="]), [left.value, right.value])
            return tree.Call(BOOL, "less", [left, right], (type,))
        return Operation(BOOL, self.random.choice(["==", "==", "!="]), [left.value, right.value])

    def printed(self, name: str, depth: int) -> Expression:
        with self.holding():
            values = [self.lent(self.any_type(lambda each: each.is_data), depth, is_copied=True)
                      for _ in range(self.random.choice([1, 1, 2, 2, 3]))]
        for each in values:
            each.specification = self.specification(each.value.type)
        return call(TEXT if name == "format" else UNIT, name, *values)

    def specification(self, type: Type) -> str:
        of_floats, of_integers = [":.2", ":.1f"], [":x", ":03", ":+"]
        if type.bound and self.dare(0.5, TYPES):
            return self.random.choice(of_floats + of_integers)
        suitable = of_floats * type.is_float + of_integers[:2 + (type.name[0] == "i")] * type.is_integer
        return self.random.choice([*suitable, ":>6", ":<4"]) if self.chance(0.06) else ""

    def asked(self, type: Type, method: str, receivers: tuple[str, ...]) -> Expression | None:
        path = self.readable(lambda each: each.name in receivers)
        return call(type, method, Argument("borrow", self.place(path))) if path else None

    def searched(self, depth: int) -> Expression | None:
        if not (path := self.readable(lambda each: each.name in ("Vec", "Map", "Set") and each.element.is_data)):
            return None
        with self.holding(path.variable):
            return call(BOOL, ".contains", Argument("borrow", self.place(path)), self.lent(path.type.element, depth))

    def looked_up(self, type: Type, depth: int) -> Expression | None:
        path = self.readable(lambda each: each.name in ("Vec", "Map") and each.arguments[-1] == type.element)
        if not path or not type.is_cloneable:
            return None
        with self.holding(path.variable):
            return call(type, ".get", Argument("borrow", self.place(path)),
                        self.lent(path.type.element, depth) if path.type.name == "Map" else self.position(3))

    def listed(self, type: Type, depth: int) -> Expression | None:
        path = self.readable(lambda each: each.is_list and not is_wide(each))
        if not path or is_wide(type):
            return None
        with self.holding(path.variable):
            items = Argument("borrow", self.place(path), is_view=True)
            if path.type.element == type.element and type.is_cloneable and self.chance(0.5):
                return call(type, ".to_vec", items)
            convert = self.closure(Type("function", (path.type.element, type.element)), depth, "borrow")
            return call(type, ".map", items, Argument("borrow", convert))

    def applied(self, type: Type, depth: int) -> Expression:
        given = self.any_type(lambda each: not is_wide(each))
        value = self.value(given, depth)
        step = self.closure(Type("function", (given, type)), depth, "value")
        return call(type, "apply", value, Argument("borrow", step))

    def invoked(self, type: Type, depth: int) -> Expression | None:
        if not (path := self.readable(lambda each: each.name == "function" and each.arguments[-1] == type)):
            return None
        with self.holding(path.variable):
            return tree.Invoke(type, self.place(path),
                               [Argument("value", self.value(each, depth)) for each in path.type.arguments[:-1]])

    def taken_out(self, type: Type, depth: int) -> Expression | None:
        """A value that leaves its place changed."""
        def method(each: Type) -> str:
            if each == type:
                return ".take" if type.name == "Maybe" else "replace"
            if each.name != "Vec":
                return ""
            return ".remove" if each.element == type else ".pop" if maybe(each.element) == type else ""

        if not (path := self.writable(lambda each: bool(method(each)))):
            return None
        with self.holding():
            target, name = self.changed(path), method(path.type)
            rest = [self.value(type, depth)] if name == "replace" else [self.position(0)] * (name == ".remove")
            return call(type, name, target, *rest)

    def part_of_temporary(self, type: Type, depth: int) -> Expression | None:
        holders = [(each, name) for each in self.palette for name, part in each.fields.items()
                   if part == type and not is_wide(each) and not each.is_generic]
        if not holders:
            return None
        holder, name = self.random.choice(holders)
        return tree.Field(type, call(holder, "given", self.value(holder, depth)), name)

    def checked(self, type: Type, depth: int) -> Expression | None:
        allowed = self.abilities.checks.errors if self.abilities.checks else ()
        outcomes = [each for each in self.world.types + [named(RESULT, INT, BOOM)] if each.name == "Result"
                    and each.element == type and each.arguments[1].errors
                    and set(each.arguments[1].errors) <= set(allowed)]
        if not outcomes or not self.may_check():
            return None
        outcome = self.random.choice(outcomes)
        if outcome.arguments == (INT, BOOM):
            return tree.Check(type, call(outcome, "risky", self.value(INT, depth)))
        return tree.Check(type, self.whole(outcome, depth + 1))
