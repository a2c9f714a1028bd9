"""Makes a case that shows a fault as small as it can. The oracle says afresh what each smaller case must do."""

from __future__ import annotations

import time
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from random import Random

from generator.leaves import is_scalar, literal
from judging import COMPILER_FAILS, Fault, Trial
from oracle.prediction import predict
from program import tree
from program.datatypes import UNIT, Type
from program.tree import Block, Case, Expression, Node, World
from toolchain import Toolchain

CANDIDATES_IN_A_BUILD = 40


@dataclass
class Edit:
    """Replaces a node by one of its descendants or by something new, or else removes it."""

    node: Node
    replacement: Node | None

    @property
    def gain(self) -> int:
        return size(self.node) - (size(self.replacement) if self.replacement else 0)


def size(node: Node) -> int:
    """Of two leaves, a literal is the smaller, since it needs no declaration."""
    return sum(1 if isinstance(each, tree.Literal) or type(each) is tree.Pattern else 2 for each in node.walk())


def simplest(type: Type) -> Expression | None:
    if is_scalar(type):
        return literal(type, Random(0))
    if type.name == "Vec":
        return tree.ListOf(type, [])
    bare = [tag for tag, fields in type.variants.items() if not fields]
    return tree.Make(type, bare[0], [], []) if bare else None


def removable(node: Node) -> list[Node | None]:
    match node:
        case Block():
            return [*node.statements]
        case tree.ListOf() if node.type.name == "Vec":
            return [*node.items]
        case tree.Match() if len(node.arms) > 1:
            return [*node.arms]
        case tree.Call() if node.name == "println" and len(node.arguments) > 1:
            return [*node.arguments]
        case tree.Spawn():
            return [*node.captures]
        case tree.If() if node.type == UNIT:
            return [node.otherwise]
    return [node.guard] if isinstance(node, tree.Arm) else []


def edits(case: Case) -> Iterator[Edit]:
    for parent in case.walk():
        yield from (Edit(each, None) for each in removable(parent) if each)
        for node in parent.children():
            if isinstance(node, tree.Pattern) and not isinstance(parent, tree.Let):
                yield Edit(node, tree.Pattern())
            # Most blocks cannot be anything else.
            is_fixed = isinstance(node, Block) and not isinstance(parent, (Block, tree.Argument, tree.Let, tree.Make))
            if not isinstance(node, Expression) or is_fixed or isinstance(parent, tree.Pattern) or node.type.holds("_"):
                continue
            inner = [each for each in node.walk() if isinstance(each, Expression) and each.type == node.type]
            yield from (Edit(node, each) for each in inner[1:4])
            if node.type != UNIT and (plain := simplest(node.type)):
                yield Edit(node, plain)


def edited(case: Case, chosen: list[Edit]) -> Case:
    replacements = {each.node: each.replacement for each in chosen}

    def rebuilt(node: Node) -> Node | None:
        if node in replacements:
            return (replacement := replacements[node]) and rebuilt(replacement)
        result = object.__new__(type(node))
        for name, value in vars(node).items():
            if isinstance(value, list) and value and isinstance(value[0], Node):
                value = [part for each in value if (part := rebuilt(each))]
            setattr(result, name, rebuilt(value) if isinstance(value, Node) else value)
        return result

    result = rebuilt(case)
    assert isinstance(result, Case)
    called = {each.name for each in result.walk() if isinstance(each, tree.Call)}
    result.functions = [each for each in result.functions[:-1] if each.name in called] + result.functions[-1:]
    return result


def renamed(case: Case, name: str) -> Case:
    """So that it can share a build with its kin."""
    result = deepcopy(case)
    names = {each.name: f"f{name}_{position}" for position, each in enumerate(result.functions)}
    for each in result.walk():
        if isinstance(each, (tree.Function, tree.Call)):
            each.name = names.get(each.name, each.name)
    return result


class Shrinker:
    def __init__(self, toolchain: Toolchain, world: World, case: Case, fault: Fault) -> None:
        self.toolchain, self.world, self.case, self.fault = toolchain, world, case, fault
        # Candidates that stop the compiler cannot share a build.
        self.width = 1 if fault.kind == COMPILER_FAILS else CANDIDATES_IN_A_BUILD
        self.is_about_acceptance = fault.kind.startswith(("it is rejected", "it is accepted"))

    def failing(self, candidates: list[list[Edit]]) -> list[tuple[list[Edit], Fault]]:
        cases = {renamed(edited(self.case, each), f"s{position}"): each for position, each in enumerate(candidates)}
        predictions = {case: found for case in cases if (found := predict(case, self.world))
                       and bool(found.forbidden) == self.fault.kind.startswith("it is accepted")}
        trial = Trial(self.toolchain, self.world, predictions)
        for setup in self.fault.setups:
            accepted = trial.accepted(list(predictions), setup)
            if not self.is_about_acceptance:
                trial.execute(accepted, setup)
        return [(cases[case], fault) for case, fault in trial.faults.items() if fault.kind == self.fault.kind]

    def step(self, pending: list[Edit]) -> bool:
        """Tries edits one by one, and then those that work all together."""
        found = self.failing([[each] for each in pending])
        working = [each for each in pending if any(each is chosen[0] for chosen, _ in found)]
        if len(working) > 1:
            found += self.failing([working[:count] for count in range(2, len(working) + 1)])
        if found:
            chosen, self.fault = min(found, key=lambda each: size(edited(self.case, each[0])))
            self.case = edited(self.case, chosen)
        return bool(found)

    def shrink(self, seconds: float) -> None:
        deadline, start = time.monotonic() + seconds, 0
        has_shrunk = False
        while time.monotonic() < deadline:
            pending = sorted((each for each in edits(self.case) if each.gain > 0), key=lambda each: -each.gain)
            if start >= len(pending):
                if not has_shrunk:
                    return
                start, has_shrunk = 0, False
            elif self.step(pending[start:start + self.width]):
                has_shrunk = True
            else:
                start += self.width
