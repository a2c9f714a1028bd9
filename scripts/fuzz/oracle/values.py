"""Values, and how they print, compare and are copied."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from program.datatypes import Type

Value = Any
LARGEST_VALUE = 2000


class Panic(Exception):
    pass


class Unspecified(Exception):
    """The manual does not say what happens here, or it depends on the order of tasks."""


class TooLong(Exception):
    """The case would do too much to be worth running."""


class Char(str):
    pass


class Single(float):
    """An `f32`."""


@dataclass(eq=False)
class Compound:
    """A record, a variant, an error or a tuple. `rank` is a variant's place in its union, and None for an error."""

    tag: str
    parts: dict[str, Value]
    rank: int | None = 0


@dataclass(eq=False)
class Sequence:
    """A `Vec`, an `Array`, a `Deque` or a `Set`; or a `Map`, whose `keys` lie beside its `parts`."""

    kind: str
    parts: list[Value]
    keys: list[Value]


@dataclass(eq=False)
class Resource:
    id: int


def compound(type: Type, tag: str, parts: dict[str, Value]) -> Compound:
    if type.name == "errors":
        type = next(each for each in type.arguments if each.name == tag)
    rank = None if type.errors else -1 if tag == "None" else list(type.variants).index(tag)
    return Compound(tag, {name: parts[name] for name in type.variants[tag]}, rank)


def some(value: Value) -> Compound:
    return Compound("Some", {"value": value})


def none() -> Compound:
    return Compound("None", {}, -1)


def success(value: Value) -> Compound:
    return Compound("ok", {"value": value})


def failure(error: Value) -> Compound:
    return Compound("err", {"error": error}, 1)


def error(tag: str, **parts: Value) -> Compound:
    return Compound(tag, parts, None)


def pair(first: Value, second: Value) -> Compound:
    return Compound("", {"0": first, "1": second})


def vector(parts: list[Value]) -> Sequence:
    return Sequence("Vec", parts, [])


def single(number: float) -> Single:
    try:
        return Single(struct.unpack("f", struct.pack("f", number))[0])
    except OverflowError:
        return Single(math.copysign(math.inf, number))


def within(value: Value) -> Iterator[Value]:
    """The value and all that it holds, in the order in which they are dropped."""
    pending = [value]
    while pending:
        yield (each := pending.pop())
        if isinstance(each, Compound):
            pending += each.parts.values()
        elif isinstance(each, Sequence):
            pending += each.parts if each.kind == "Array" else reversed(each.parts)


def bounded(value: Value) -> Value:
    """For each operation that a loop could double a value with."""
    if (len(value) if isinstance(value, str) else sum(1 for _ in within(value))) > LARGEST_VALUE:
        raise TooLong
    return value


def clone(value: Value) -> Value:
    if isinstance(value, Compound):
        parts = {name: clone(part) for name, part in value.parts.items()}
        return Compound(value.tag, parts, value.rank)
    if isinstance(value, Sequence):
        return Sequence(value.kind, [clone(part) for part in value.parts], list(value.keys))
    return value


def equal(left: Value, right: Value, as_keys: bool = False) -> bool:
    if isinstance(left, Compound):
        return left.tag == right.tag and all(equal(part, right.parts[name], as_keys)
                                             for name, part in left.parts.items())
    if isinstance(left, Sequence):
        if len(left.parts) != len(right.parts):
            return False
        if left.kind in ("Map", "Set"):
            found = [find_key(right, key) for key in left.keys]
            return all(at is not None and equal(part, right.parts[at], as_keys) for part, at in zip(left.parts, found))
        return all(equal(one, other, as_keys) for one, other in zip(left.parts, right.parts))
    if isinstance(left, float):
        return bool(left == right) or (as_keys and math.isnan(left) and math.isnan(right))
    if left is None or isinstance(left, (int, str)):
        return bool(left == right)
    if left is not right:
        raise Unspecified("whether two functions that were made apart are equal")
    return True


def find_key(table: Sequence, key: Value) -> int | None:
    return next((at for at, each in enumerate(table.keys) if equal(each, key, as_keys=True)), None)


def order(left: Value, right: Value) -> int:
    """Negative, zero or positive, as `compare` has it."""
    if isinstance(left, Compound):
        if left.tag == right.tag:
            return next(filter(None, map(order, left.parts.values(), right.parts.values())), 0)
        if left.rank is None:
            raise Unspecified("the order of different errors")
        return int(left.rank - right.rank)
    if isinstance(left, Sequence):
        return next(filter(None, map(order, left.parts, right.parts)), len(left.parts) - len(right.parts))
    if isinstance(left, float) and (math.isnan(left) or math.isnan(right)):
        return math.isnan(left) - math.isnan(right)
    return 0 if left is None else int(left > right) - int(left < right)


def float_text(number: float) -> str:
    """The shortest digits that read back, laid out as fmt does."""
    if math.isnan(number) or math.isinf(number):
        return str(number)
    if isinstance(number, Single):
        tried = (f"{number:.{digits}e}" for digits in range(9))
        number = float(next(text for text in tried if single(float(text)) == number))
    exact = Decimal(repr(number)).normalize()
    return f"{exact:f}" if -4 <= exact.adjusted() < 16 else repr(number)


def quoted(text: str, quote: str) -> str:
    return quote + text.replace("\\", "\\\\").replace(quote, "\\" + quote).replace("\n", "\\n") + quote


def shown(value: Value, is_inside: bool = False) -> str:
    if isinstance(value, Compound):
        if value.tag == "Box":
            return shown(value.parts["value"], is_inside)
        if not value.tag:
            return f"({', '.join(shown(part, True) for part in value.parts.values())})"
        fields = ", ".join(f"{name}: {shown(part, True)}" for name, part in value.parts.items())
        head = "" if value.tag == "{}" else f"{value.tag} "
        return f"{head}{{ {fields} }}" if fields else value.tag
    if isinstance(value, Sequence):
        if value.kind == "Map":
            entries = (f"{shown(key, True)}: {shown(part, True)}" for key, part in zip(value.keys, value.parts))
            return f"{{{', '.join(entries)}}}"
        if value.kind == "Set":
            return f"{{{', '.join(shown(key, True) for key in value.keys)}}}"
        return f"[{', '.join(shown(part, True) for part in value.parts)}]"
    if isinstance(value, str):
        return quoted(value, "'" if isinstance(value, Char) else '"') if is_inside else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return float_text(value)
    if value is None or isinstance(value, int):
        return "()" if value is None else str(value)
    raise Unspecified("how a function or a guard prints")
