"""Evaluates places, operands and calls, strictly from left to right."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from oracle import arithmetic
from oracle.library import Library, formatted
from oracle.memory import Cell, Forbidden, Place
from oracle.values import Panic, Sequence, TooLong, Unspecified, Value, clone, compound, find_key
from program import tree
from program.tree import Argument, Expression, Field, Index, Literal, Name, Slice

MOST_STEPS = 3000

# A part of a place's expression, and the values of its indexes.
Leg = tuple[Field | Index | Slice, list[Value]]


class Malformed(Exception):
    """An edit has left a tree that is no program."""


@dataclass
class Frame:
    """A block's variables, and what to do as it ends."""

    parent: Frame | None
    names: dict[str, Place] = field(default_factory=dict)
    # Each is told whether the block is failing.
    cleanups: list[Callable[[bool], None]] = field(default_factory=list)

    def find(self, name: str) -> Place | None:
        return self.names.get(name) or (self.parent.find(name) if self.parent else None)


def temporary(value: Value, is_mutable: bool = True) -> Place:
    return Place(Cell(value, is_mutable))


def is_place(node: Expression) -> bool:
    return isinstance(tree.root_of(node), Name)


def through_view(place: Place) -> Place:
    """What a view shows, if the place holds one. Through a shared borrow, it may only be read."""
    if place.cell.is_moved or place.is_view or not isinstance(view := place.peek(), Place):
        return place
    return view if all(loan.is_mutable for loan in place.chain()) else view.lend(False)


class Expressions:
    def __init__(self) -> None:
        self.library = Library()
        self.builtins = self.library.functions()
        self.steps = 0
        self.forms: dict[type, Callable[..., Value]] = {
            Literal: lambda node, _: node.value, Name: self.read, Field: self.read, Index: self.read, Slice: self.read,
            tree.Make: self.make, tree.ListOf: self.list_of, tree.Operation: self.operate, tree.Call: self.call,
            tree.Move: lambda node, frame: self.value(node.value, frame), tree.Invoke: self.invoke,
            tree.Assign: self.assign, tree.Reference: self.reference}

    def value(self, node: Expression, frame: Frame) -> Value:
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise TooLong
        return self.forms[type(node)](node, frame)

    def variable(self, node: Name, frame: Frame) -> Place:
        if not (place := frame.find(node.name)):
            raise Malformed
        return place

    def route(self, node: Expression, frame: Frame) -> tuple[Place, list[Leg]]:
        """Evaluates a place's root and indexes, but does not go there yet."""
        if isinstance(node, Name):
            return self.variable(node, frame), []
        if not isinstance(node, (Field, Index, Slice)):
            return temporary(self.value(node, frame)), []
        root, legs = self.route(node.base, frame)
        operands: list[Expression | None] = [node.low, node.high] if isinstance(node, Slice) \
            else [node.index] if isinstance(node, Index) else []
        self.require_reachable(root, legs, [each for each in operands if each])
        cell = through_view(root).cell
        version = cell.version
        indexes = [each and self.index(each, node, frame) for each in operands]
        if cell.version != version:
            raise Unspecified("a list changes while its index is computed")
        return root, [*legs, (node, indexes)]

    def index(self, node: Expression, user: Field | Index | Slice, frame: Frame) -> Value:
        return self.lend(node, frame).read() if user.base.type.name == "Map" else self.value(node, frame)

    def require_reachable(self, root: Place, legs: list[Leg], later: list[Expression]) -> None:
        try:
            if legs and not all(isinstance(each, (Literal, Name)) for each in later):
                self.follow(root, legs)
        except Panic:
            raise Unspecified("whether an index is checked before later operands") from None

    def follow(self, root: Place, legs: list[Leg]) -> Place:
        place = through_view(root)
        for node, indexes in legs:
            if isinstance(node, Field):
                place = through_view(place.part(node.name))
            elif isinstance(node, Slice):
                place = place.slice(*indexes)
            elif node.base.type.name != "Map":
                place = place.element(*indexes)
            elif (at := find_key(place.peek(), *indexes)) is not None:
                place = place.part(at)
            else:
                raise Panic
        return place

    def locate(self, node: Expression, frame: Frame) -> Place:
        return self.follow(*self.route(node, frame))

    def read(self, node: Expression, frame: Frame) -> Value:
        place = self.locate(node, frame)
        if node.type.is_view:
            return place.lend(node.type.name == "MutableView" and place.is_mutable)
        if node.type.is_copy:
            # To copy what a mutable view covers does no harm, so a compiler may allow it.
            return clone(place.peek())
        return place.take() if is_place(node) else place.read()

    def lend(self, node: Expression, frame: Frame, is_view: bool = False) -> Place:
        """A copy value is read now. A compiler may reject a later change instead, but must not show it."""
        if is_view:
            return self.locate(node, frame).slice().lend(False)
        if node.type.is_copy:
            return temporary(self.value(node, frame), is_mutable=False)
        return self.locate(node, frame).lend(False)

    def arguments(self, arguments: list[Argument], frame: Frame) -> list[Value]:
        values: list[Value] = []
        for position, each in enumerate(arguments):
            if each.mode == "inout":
                values.append(route := self.route(each.value, frame))
                self.require_reachable(*route, [later.value for later in arguments[position + 1:]])
            else:
                values.append(self.value(each.value, frame) if each.mode == "value"
                              else self.lend(each.value, frame, each.is_view))
        for position, each in enumerate(arguments):
            if each.mode == "inout":
                place = self.follow(*values[position])
                values[position] = (place.slice() if each.is_view else place).lend(True)
        for each, value in zip(arguments, values):
            if each.mode != "value":
                value.peek()
        return values

    def call(self, node: tree.Call, frame: Frame) -> Value:
        values = self.arguments(node.arguments, frame)
        if node.name in ("println", "format"):
            line = " ".join(formatted(place.read(), each.specification) for each, place in zip(node.arguments, values))
            return line if node.name == "format" else self.library.print(line)
        if node.name == "less":
            return arithmetic.related("<", values[0].read(), values[1].read())
        if node.name.startswith(".wrapping_"):
            symbol = {"add": "+", "sub": "-", "mul": "*"}[node.name[-3:]]
            return arithmetic.wrapped(node.type, arithmetic.PLAIN[symbol](*values))
        if node.name not in self.builtins:
            raise Malformed
        return self.builtins[node.name](*values)

    def reference(self, node: tree.Reference, _: Frame) -> Value:
        return lambda *values: self.builtins[node.name](*values)

    def invoke(self, node: tree.Invoke, frame: Frame) -> Value:
        return self.value(node.callee, frame)(*self.arguments(node.arguments, frame))

    def make(self, node: tree.Make, frame: Frame) -> Value:
        return compound(node.type, node.tag, {name: self.value(part, frame)
                                              for name, part in zip(node.names, node.parts)})

    def list_of(self, node: tree.ListOf, frame: Frame) -> Value:
        return Sequence(node.type.name, [self.value(each, frame) for each in node.items], [])

    def operate(self, node: tree.Operation, frame: Frame) -> Value:
        symbol, operands = node.operator, node.operands
        if len(operands) == 1:
            return arithmetic.prefixed(node.type, symbol, self.value(operands[0], frame))
        if symbol in ("&&", "||"):
            left = self.value(operands[0], frame)
            return self.value(operands[1], frame) if left == (symbol == "&&") else left
        if symbol in ("==", "!=", *arithmetic.RELATIONS):
            one, other = (self.lend(each, frame) for each in operands)
            return arithmetic.related(symbol, one.read(), other.read())
        return arithmetic.combined(node.type, symbol, self.value(operands[0], frame), self.value(operands[1], frame))

    def assign(self, node: tree.Assign, frame: Frame) -> None:
        value = self.value(node.value, frame)
        if not is_place(node.place):
            raise Malformed
        root, legs = self.route(node.place, frame)
        if isinstance(node.place, Index) and node.place.base.type.name == "Map" and not node.operator:
            self.builtins[".insert"](self.follow(root, legs[:-1]), *legs[-1][1], value)
            return
        place = self.follow(root, legs)
        if place.is_view:
            raise Forbidden("a view is assigned")
        if node.operator:
            value = arithmetic.combined(node.place.type, node.operator, place.read(), value)
        place.write(value)
