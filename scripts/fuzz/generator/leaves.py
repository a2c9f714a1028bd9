"""Random literals."""

import math
from random import Random

from oracle.values import Char, single
from program.datatypes import BOOL, CHAR, INTEGER_RANGES, TEXT, Type
from program.tree import Literal

TEXTS = ["", "a", "b", "ab", "né", 'q"\\', "a text too long to be kept inline", "another text that is kept on the heap"]
FLOATS = [0.0, 1.0, 2.0, 0.1, 2.5, -1.5, 9.0, 10.0, 1e20, 1e-7, -0.0, math.nan, math.inf]


def is_scalar(type: Type) -> bool:
    return type.is_integer or type.is_float or type.name in ("Bool", "Char", "String", "Unit")


def literal(type: Type, random: Random) -> Literal:
    """Few values are likely, so that keys meet and patterns match. Some differ in their number of digits."""
    if type.is_integer:
        span = INTEGER_RANGES[type.name]
        unusual = [9, 10, 100, 9, 10, -1, -10, span.start, span.stop - 1, span.stop // 2]
        choices = [each for each in unusual if each in span] if random.random() < 0.25 else [0, 1, 1, 2, 3, 7]
        return Literal(type, random.choice(choices))
    if type.is_float:
        number = random.choice(FLOATS)
        return Literal(type, single(number) if type.name == "f32" else number)
    if type == CHAR:
        return Literal(type, Char(random.choice("aabz'é")))
    return Literal(type, random.choice(TEXTS) if type == TEXT else random.random() < 0.5 if type == BOOL else None)


def usual_key(type: Type) -> Literal:
    """The key that most maps have, and that a place in a map is reached by."""
    return literal(type, Random(1))
