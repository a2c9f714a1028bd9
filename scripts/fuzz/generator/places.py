"""Random places: variables, and their fields, elements and slices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from generator.leaves import is_scalar, usual_key
from generator.scopes import Scopes, Variable
from program.datatypes import INT, Type
from program.tree import Argument, Expression, Field, Index, Literal, Slice, call, root_of

ELEMENT = "[]"


@dataclass(frozen=True)
class Path:
    variable: Variable
    type: Type
    # Each is a field's name or ELEMENT, with the type that it leads to.
    steps: tuple[tuple[str, Type], ...]

    @property
    def is_in_error(self) -> bool:
        return any(each.errors for each in [self.variable.type, *(type for _, type in self.steps)][:-1])


@lru_cache(maxsize=4096)
def routes(type: Type, depth: int) -> list[tuple[Type, tuple[tuple[str, Type], ...]]]:
    is_indexed = type.is_list or type.name == "Deque" or (type.name == "Map" and is_scalar(type.element))
    steps = [(ELEMENT, type.arguments[-1])] if is_indexed else [*type.fields.items()]
    return [(type, ())] + [(end, ((step, part), *rest))
                           for step, part in (steps if depth > 0 else []) for end, rest in routes(part, depth - 1)]


class Places(Scopes):
    def value(self, type: Type, depth: int) -> Expression:
        raise NotImplementedError

    def paths(self, wanted: Callable[[Type], bool], among: list[Variable] | None = None) -> list[Path]:
        return [Path(variable, type, steps) for variable in (self.present() if among is None else among)
                for type, steps in routes(variable.type, 3) if wanted(type)]

    def readable(self, wanted: Callable[[Type], bool], among: list[Variable] | None = None) -> Path | None:
        path = self.pick(self.paths(wanted, among), lambda each: self.can_read(each.variable))
        if path:
            self.recent.append(path.variable)
        return path

    def writable(self, wanted: Callable[[Type], bool], among: list[Variable] | None = None) -> Path | None:
        # What a pattern or a closure borrows is worth daring to change; a plain constant is not.
        paths = [each for each in self.paths(wanted, among) if (each.variable.is_mutable or not each.variable.is_owned
                 and not each.variable.type.is_copy) and each.variable.type.name != "View" and not each.is_in_error]
        return self.pick(paths, lambda each: self.can_write(each.variable))

    def position(self, length: int) -> Expression:
        """An index that is most often in range, and at times has an effect."""
        number = Literal(INT, self.random.randrange(length) if length else int(self.chance(0.2)))
        return call(INT, "say", number) if self.chance(0.15) else number

    def place(self, path: Path) -> Expression:
        result: Expression = path.variable.use
        for step, type in path.steps:
            if step != ELEMENT:
                result = Field(type, result, step)
            elif result.type.name == "Map":
                result = Index(type, result, usual_key(result.type.element))
            else:
                result = Index(type, result, self.position(result.type.length))
        return result

    def sliced(self, items: Expression, kind: str) -> Slice:
        low, high = self.random.choice([(None, None), (None, None), (0, 1), (1, None), (None, 1)])
        return Slice(Type(kind, (items.type.element,)), items, *(None if each is None else Literal(INT, each)
                                                                 for each in (low, high)))

    def lent(self, type: Type, depth: int, is_copied: bool = False) -> Argument:
        """A value to be read, whose variable stays locked for the caller's `holding`.

        An operator or a format takes a copy of a copy value instead, and `is_copied` says so.
        """
        is_place = self.chance(0.7) and not (is_copied and type.is_copy)
        path = self.readable(lambda each: each == type) if is_place else None
        if not path:
            value = self.value(type, depth)
            root = getattr(root_of(value), "name", "")
            self.lock(next((each for each in self.visible if each.name == root and not is_copied), None), "shared")
            return Argument("borrow", call(type, "given", value) if self.is_taken(value) else value)
        self.lock(path.variable, "shared")
        return Argument("borrow", self.place(path))

    def is_taken(self, value: Expression) -> bool:
        """Whether it is a variable that was given up, and would only be borrowed where it stands alone."""
        return not value.type.is_copy and any(each.name == getattr(value, "name", "") for each in self.visible)

    def changed(self, path: Path, is_view: bool = False) -> Argument:
        """An `inout` argument. Its loan begins after the later arguments, which may read it and even change it."""
        self.lock(path.variable, "shared" if path.steps or path.type.is_view else "pinned")
        self.recent.append(path.variable)
        return Argument("inout", self.place(path), is_view)
