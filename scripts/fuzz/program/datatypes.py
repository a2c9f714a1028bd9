"""Types, and what may be done with a value of each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property


@dataclass(eq=False)
class Declaration:
    """A record, a union or an error. A record or an error has one variant, named like itself."""

    name: str
    keyword: str
    parameters: tuple[Type, ...] = ()
    variants: dict[str, dict[str, Type]] = field(default_factory=dict)
    ownership: str = ""
    is_builtin: bool = False

    def __deepcopy__(self, _: object) -> Declaration:
        return self


@dataclass(frozen=True)
class Type:
    """`name` is a built-in type's or a declaration's, or one of `tuple`, `anonymous`, `errors` and `function`."""

    name: str
    arguments: tuple[Type, ...] = ()
    declaration: Declaration | None = None
    length: int = 0
    # Only a type parameter has one: `Copy` or `Clone`.
    bound: str = ""

    def __deepcopy__(self, _: object) -> Type:
        return self

    def __str__(self) -> str:
        parts = [str(each) for each in self.arguments]
        match self.name:
            case "tuple":
                return f"({', '.join(parts)})"
            case "anonymous":
                return f"{{ {', '.join(f'{name}: {part}' for name, part in zip(ANONYMOUS_FIELDS, parts))} }}"
            case "errors":
                return "Or".join(parts)
            case "function":
                return f"(({', '.join(parts[:-1])}) -> {parts[-1]} effects [io, alloc])"
            case "Array":
                return f"Array<{parts[0]}, {self.length}>"
            case "MutableView":
                return f"View<mut {parts[0]}>"
        return f"{self.name}<{', '.join(parts)}>" if parts else self.name

    def substituted(self, chosen: dict[Type, Type]) -> Type:
        if self.bound:
            return chosen.get(self, self)
        return replace(self, arguments=tuple(each.substituted(chosen) for each in self.arguments))

    @property
    def element(self) -> Type:
        return self.arguments[0]

    @cached_property
    def variants(self) -> dict[str, dict[str, Type]]:
        """The fields of each form that a pattern can take apart. A tuple's one form has no name."""
        if self.name == "tuple":
            return {"": {str(position): each for position, each in enumerate(self.arguments)}}
        if self.name == "anonymous":
            return {"{}": dict(zip(ANONYMOUS_FIELDS, self.arguments))}
        if self.name == "errors":
            return {tag: fields for each in self.arguments for tag, fields in each.variants.items()}
        if not self.declaration:
            return {}
        chosen = dict(zip(self.declaration.parameters, self.arguments))
        return {tag: {name: each.substituted(chosen) for name, each in fields.items()}
                for tag, fields in self.declaration.variants.items()}

    @cached_property
    def fields(self) -> dict[str, Type]:
        """What a dot reaches."""
        is_record = self.name in ("tuple", "anonymous") or (self.declaration and self.declaration.keyword != "union")
        return next(iter(self.variants.values())) if is_record else {}

    @cached_property
    def contents(self) -> frozenset[Type]:
        """This type and all that it holds, however deeply."""
        found: set[Type] = set()
        pending = [self]
        while pending:
            if (each := pending.pop()) not in found:
                found.add(each)
                pending += each.parts()
        return frozenset(found)

    def parts(self) -> Iterator[Type]:
        if self.name != "function":
            yield from self.arguments
        for fields in self.variants.values():
            yield from fields.values()

    def holds(self, *names: str) -> bool:
        return any(each.name in names for each in self.contents)

    @cached_property
    def ownerships(self) -> frozenset[str]:
        return frozenset(each.declaration.ownership for each in self.contents if each.declaration)

    @cached_property
    def is_linear(self) -> bool:
        return "linear" in self.ownerships

    @cached_property
    def is_cloneable(self) -> bool:
        return not self.ownerships & {"move", "linear"} and not self.holds("Guard", "View", "MutableView", "_")

    @cached_property
    def is_copy(self) -> bool:
        return (self.is_cloneable and not self.holds("Vec", "Map", "Set", "Deque", "Box")
                and all(each.bound != "Clone" for each in self.contents))

    @cached_property
    def is_data(self) -> bool:
        """Whether the manual says how it prints and compares."""
        return not self.holds("function", "Guard") and not self.is_linear

    @cached_property
    def is_ordered(self) -> bool:
        return self.is_data and not self.holds("Map", "Set") and not self.is_generic

    @cached_property
    def is_generic(self) -> bool:
        return any(each.bound for each in self.contents)

    @property
    def is_integer(self) -> bool:
        return self.name in INTEGER_RANGES

    @property
    def is_float(self) -> bool:
        return self.name in ("f32", "f64")

    @property
    def is_view(self) -> bool:
        return self.name in ("View", "MutableView")

    @property
    def is_list(self) -> bool:
        return self.is_view or self.name in ("Vec", "Array")

    @property
    def errors(self) -> tuple[Type, ...]:
        """The members, if it is an error or a set of them."""
        if self.name == "errors":
            return self.arguments
        return (self,) if self.declaration and self.declaration.keyword == "error" else ()


ANONYMOUS_FIELDS = ("p", "q", "r")
INTEGER_RANGES = {**{f"i{bits}": range(-2 ** (bits - 1), 2 ** (bits - 1)) for bits in (8, 16, 32, 64)},
                  **{f"u{bits}": range(2 ** bits) for bits in (8, 16, 32, 64)}, "usize": range(2 ** 64)}

INT, USIZE, BOOL, CHAR, TEXT, UNIT = (Type(name) for name in ("i32", "usize", "Bool", "Char", "String", "Unit"))
FLOAT = Type("f64")
# The type of a move value that is never written out, such as a handle or a channel's end.
OPAQUE = Type("_")
NUMBERS = [Type(name) for name in (*INTEGER_RANGES, "f32", "f64")]

FIRST, SECOND = Type("A", bound="Copy"), Type("B", bound="Copy")
MAYBE = Declaration("Maybe", "union", (FIRST,), {"Some": {"value": FIRST}, "None": {}}, is_builtin=True)
RESULT = Declaration("Result", "union", (FIRST, SECOND), {"ok": {"value": FIRST}, "err": {"error": SECOND}},
                     is_builtin=True)
BOX = Declaration("Box", "record", (FIRST,), {"Box": {"value": FIRST}}, is_builtin=True)


def named(declaration: Declaration, *arguments: Type) -> Type:
    return Type(declaration.name, arguments, declaration)


def vec(element: Type) -> Type:
    return Type("Vec", (element,))


def maybe(value: Type) -> Type:
    return named(MAYBE, value)


def tuple_of(*items: Type) -> Type:
    return Type("tuple", items)


def error_set(*members: Type) -> Type:
    return members[0] if len(members) == 1 else Type("errors", members)


# These are declared by support.fe or by the prelude.
RESOURCE = Type("Guard", (INT,))
TICKET = named(Declaration("Ticket", "record", (), {"Ticket": {"id": INT}}, "linear", is_builtin=True))
BOOM = named(Declaration("Boom", "error", (), {"Boom": {"code": INT}}, is_builtin=True))
COUNTER = named(Declaration("Counter", "record", (), {"Counter": {"left": INT}}, is_builtin=True))
