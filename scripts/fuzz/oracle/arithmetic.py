"""The operators on numbers, and conversions."""

import math
import operator
from collections.abc import Callable
from typing import Any

from oracle.values import Char, Panic, Unspecified, Value, bounded, equal, order, single, within
from program.datatypes import INTEGER_RANGES, Type

PLAIN: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "&": operator.and_, "|": operator.or_, "^": operator.xor,
    "++": operator.add}
RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def checked(type: Type, number: int) -> int:
    if number not in INTEGER_RANGES[type.name]:
        raise Panic
    return number


def wrapped(type: Type, number: int) -> int:
    span = INTEGER_RANGES[type.name]
    return (number - span.start) % (span.stop - span.start) + span.start


def rounded(type: Type, number: float) -> float:
    return single(number) if type.name == "f32" else float(number)


def converted(type: Type, value: Value) -> Value:
    if type.is_float:
        if type.name == "f32" and isinstance(value, int) and abs(value) > 2 ** 53:
            raise Unspecified("the oracle would round twice")
        return rounded(type, value)
    if isinstance(value, float) and not math.isfinite(value):
        raise Panic
    return checked(type, ord(value) if isinstance(value, Char) else int(value))


def prefixed(type: Type, symbol: str, value: Value) -> Value:
    if symbol == "convert":
        return converted(type, value)
    if symbol == "!":
        return not value
    if symbol == "~":
        return wrapped(type, ~value)
    return rounded(type, -value) if type.is_float else checked(type, -value)


def related(symbol: str, left: Value, right: Value) -> bool:
    if symbol in ("==", "!="):
        return equal(left, right) == (symbol == "==")
    if isinstance(left, float):
        return RELATIONS[symbol](left, right)
    if any(isinstance(each, float) and math.isnan(each) for side in (left, right) for each in within(side)):
        raise Unspecified("`<` on a NaN inside other data")
    return RELATIONS[symbol](order(left, right), 0)


def float_quotient(left: float, right: float) -> float:
    if right != 0:
        return left / right
    return math.nan if left == 0 or math.isnan(left) else math.copysign(math.inf, left) * math.copysign(1, right)


def combined(type: Type, symbol: str, left: Value, right: Value) -> Value:
    if type.is_float:
        return rounded(type, float_quotient(left, right) if symbol == "/" else PLAIN[symbol](left, right))
    if symbol in PLAIN:
        result = PLAIN[symbol](left, right)
        return checked(type, result) if type.is_integer else bounded(result)
    if symbol in ("<<", ">>"):
        span = INTEGER_RANGES[type.name]
        if not 0 <= right < (span.stop - span.start - 1).bit_length():
            raise Panic
        return wrapped(type, left << right) if symbol == "<<" else left >> right
    if right == 0:
        raise Panic
    quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    if symbol == "/":
        return checked(type, quotient)
    if quotient not in INTEGER_RANGES[type.name]:
        raise Unspecified("the remainder of a division that overflows")
    return left - quotient * right
