"""Invents the types and constants that the cases of one build share."""

from __future__ import annotations

from random import Random

from generator.leaves import is_scalar, literal
from oracle.prediction import constant_value
from oracle.values import Panic, Unspecified
from program import tree
from program.datatypes import (BOOL, BOOM, BOX, CHAR, INT, NUMBERS, RESOURCE, RESULT, TEXT, UNIT, Declaration, Type,
                               error_set, maybe, named, tuple_of, vec)
from program.tree import Expression, World


class Inventor:
    def __init__(self, seed: int) -> None:
        self.random = Random(f"world {seed}")
        self.world = World(errors=[BOOM])
        self.scalars = [INT, INT, TEXT, TEXT, *self.random.sample(NUMBERS[:9], 2), self.random.choice(NUMBERS[9:]),
                        *self.random.sample([BOOL, CHAR, UNIT, UNIT], 2)]

    def any_type(self, depth: int, extras: tuple[Type, ...] = ()) -> Type:
        random = self.random
        if extras and random.random() < 0.5:
            return random.choice(extras)
        if depth <= 0:
            smaller = [each for each in self.world.types if len(each.contents) <= 4]
            return random.choice(smaller if smaller and random.random() < 0.25 else self.scalars + [RESOURCE])

        def part() -> Type:
            return self.any_type(depth - random.choice([1, 1, 2]), extras)

        def key() -> Type:
            return next(each for each in iter(part, None) if each.is_data and not each.holds("Map", "Set"))

        generics = [each for each in self.world.declarations if each.parameters]
        generic = random.choice(generics) if generics else BOX
        return random.choice([
            lambda: vec(part()), lambda: vec(part()), lambda: maybe(part()), lambda: named(BOX, part()),
            lambda: tuple_of(part(), part()), lambda: Type("Array", (part(),), length=random.choice([2, 3])),
            lambda: Type("Map", (key(), part())), lambda: Type("Set", (key(),)),
            lambda: Type("Deque", (part(),)),
            lambda: named(RESULT, part(), random.choice(self.world.errors + [TEXT])),
            lambda: named(generic, *(part() for _ in generic.parameters)), lambda: Type("anonymous", (part(), part())),
            lambda: random.choice(self.world.errors), self.function_type])()

    def function_type(self) -> Type:
        return Type("function", tuple(self.random.choices([INT, TEXT], k=self.random.randint(1, 2))))

    def fields(self, least: int, extras: tuple[Type, ...] = ()) -> dict[str, Type]:
        return {name: self.any_type(self.random.randrange(2), extras) for name in "abc"[:self.random.randint(least, 2)]}

    def declare(self, keyword: str, parameters: tuple[Type, ...] = (), is_recursive: bool = False) -> Type:
        name = f"{keyword.capitalize()}{len(self.world.declarations)}"
        declaration = Declaration(name, keyword, parameters)
        own = named(declaration, *parameters)
        tags = [f"{name}{letter}" for letter in "ABC"[:self.random.randint(2, 3)]] if keyword == "union" else [name]
        declaration.variants = {tag: self.fields(int(keyword == "record"), parameters) for tag in tags}
        for position, each in enumerate(parameters):
            declaration.variants[tags[-1]][f"t{position}"] = each
        if is_recursive:
            links = [maybe(named(BOX, own)), vec(own), self.random.choice([Type("Deque", (own,)), vec(own)])]
            links += [named(BOX, own)] * 2 * (keyword == "union")
            declaration.variants[tags[-1]]["next"] = self.random.choice(links)
            if not parameters and self.random.random() < 0.4:
                declaration.variants[tags[-1]]["next"] = self.link_holder(self.random.choice(links))
        elif keyword == "record" and self.random.random() < 0.25:
            declaration.variants[name]["run"] = self.function_type()
        elif keyword != "error" and self.random.random() < 0.1:
            declaration.ownership = "move"
        self.world.declarations.append(declaration)
        return named(declaration, *(self.any_type(self.random.randrange(2)) for _ in parameters))

    def link_holder(self, link: Type) -> Type:
        """A record on the way round from a recursive type to itself."""
        self.world.declarations.append(Declaration("Link", "record", (), {"Link": {"a": INT, "next": link}}))
        return named(self.world.declarations[-1])

    def constant(self, type: Type, depth: int) -> Expression:
        earlier = [each.name for each in self.world.constants if each.value.type == type]
        if type.name == "Array":
            return tree.ListOf(type, [self.constant(type.element, 0) for _ in range(type.length)])
        if type.name == "tuple":
            return tree.Make(type, "", ["0", "1"], [self.constant(each, 1) for each in type.arguments])
        if depth <= 0 or not (type.is_integer or type == TEXT):
            is_named = earlier and self.random.random() < 0.3
            return tree.Name(type, self.random.choice(earlier)) if is_named else literal(type, self.random)
        if type.is_integer and self.random.random() < 0.15:
            source = self.random.choice([each for each in self.scalars if each in NUMBERS])
            return tree.Operation(type, "convert", [self.constant(source, depth - 1)])
        symbol = "++" if type == TEXT else self.random.choice("+ - * / % & | ^ << << << >> ~".split())
        operands = [self.constant(type, depth - self.random.randint(1, 2)) for _ in range(1 + (symbol != "~"))]
        if symbol in ("<<", ">>"):
            bits = int(type.name[1:]) if type.name != "usize" else 64
            operands[1] = tree.Literal(INT, self.random.choice([1, bits - 2, bits - 1]))
        return tree.Operation(type, symbol, operands)

    def add_constant(self, type: Type) -> None:
        while True:
            try:
                constant_value(value := self.constant(type, 2), self.world)
                return self.world.constants.append(tree.Constant(f"K{len(self.world.constants)}", value))
            except (Panic, Unspecified):
                pass

    def invent(self) -> World:
        world, random = self.world, self.random
        world.errors += [self.declare("error") for _ in range(2)]
        world.errors += [error_set(*random.sample(world.errors, 2)), error_set(*world.errors)]
        first, second = Type("A", bound="Copy"), Type("B", bound="Copy")
        for parameters, is_recursive in [((), False), ((first, second)[:random.randint(1, 2)], False), ((), False),
                                         ((first,) * random.randrange(2), True)]:
            world.types.append(self.declare(random.choice(["record", "union"]), parameters, is_recursive))
        array = Type("Array", (random.choice([INT, TEXT]),), length=3)
        world.types += [self.any_type(random.randint(1, 2)) for _ in range(4)]
        world.types += [vec(random.choice([INT, TEXT])), vec(self.any_type(1)), maybe(self.any_type(1)), array,
                        named(RESULT, self.any_type(0), random.choice(world.errors[1:])),
                        vec(random.choice(world.errors[:3]))]
        scalars = [each for each in self.scalars if each.is_integer or each == TEXT]
        for type in [*scalars, *scalars, array, tuple_of(INT, TEXT)]:
            self.add_constant(type)
        world.types += [each for each in self.scalars if is_scalar(each)][3:]
        return world
