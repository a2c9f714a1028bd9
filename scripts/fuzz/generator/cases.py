"""Whole random cases."""

from __future__ import annotations

from random import Random

from generator.concurrency import Concurrency
from generator.racing import Racing
from generator.scopes import LINEAR, LOANS, TYPES, Abilities, Draft
from generator.statements import Lines
from oracle.prediction import predict
from program import tree
from program.datatypes import BOOL, INT, RESOURCE, UNIT, Type, vec
from program.tree import Case, Expression, Name, World

CONCURRENT_SHARE, RACING_SHARE = 0.09, 0.03
CHAIN_LENGTH = 200_000


def inferred_late(writer: Concurrency) -> Lines:
    """A variable whose type is decided only by an assignment, with a closure between that already uses it."""
    type = writer.any_type(lambda each: each.name in ("Vec", "Maybe", "Result") or len(each.variants) > 1)
    if type == INT or not writer.dare(1, TYPES):
        return []
    variable = writer.declare(writer.name("late"), type, is_mutable=True)
    writer.visible.pop()
    first = tree.Let(UNIT, tree.Bind(variable.name, type), writer.made(type, -3), True, "late")
    writer.visible.append(variable)
    with writer.holding(variable, "pinned"):
        between = writer.local_closure(0) if writer.chance(0.3) else writer.shown([variable], int(writer.chance(0.5)))
        return [first, *between, tree.Assign(UNIT, variable.use, writer.made(type, 0))]


def linked(writer: Concurrency, type: Type, inner: Expression) -> Expression:
    """A value of a recursive type, or of a type on the way round to it, that holds `inner`."""
    if type.name == "Deque":
        return tree.call(type, "Deque.from", linked(writer, vec(type.element), inner))
    if type.name in ("Vec", "Box", "Maybe"):
        part = inner if type.element == inner.type else linked(writer, type.element, inner)
        return tree.ListOf(type, [part]) if type.name == "Vec" else tree.call(type, "Box.new", part) \
            if type.name == "Box" else tree.Make(type, "Some", ["value"], [part])
    tag, fields = list(type.variants.items())[-1]
    return tree.Make(type, tag, list(fields), [linked(writer, each, inner) if name == "next" else writer.made(each, -3)
                                               for name, each in fields.items()])


def long_chain(writer: Concurrency) -> Lines:
    """No operation on a value may need stack in proportion to its depth."""
    types = [each for each in writer.world.types if each.is_cloneable and each.is_data and not each.holds("f32", "f64")
             and any("next" in fields for fields in each.variants.values())]
    if not types:
        return []
    tests = ["chain.clone() == chain", "to_string(chain).len() > 0", "Set.from([chain.clone()]).contains(chain)"]
    test = writer.random.choice(tests + ["compare(chain, chain) == Equal"] * types[0].is_ordered)
    text = (f"{{\n    var chain: {types[0]} = $0\n    for _ in 0..{CHAIN_LENGTH} {{ chain = $1 }}\n"
            f"    assert({test})\n}}")
    with writer.sealed(lambda _: False):
        parts = [writer.made(types[0], -3), linked(writer, types[0], Name(types[0], "chain"))]
    return [tree.Verbatim(UNIT, text, parts, is_silent=True)]


def draft_case(random: Random, world: World, name: str, dares: int, topic: str, kind: float) -> Case:
    is_racing, is_concurrent = kind < RACING_SHARE, kind < RACING_SHARE + CONCURRENT_SHARE
    draft = Draft(random, world, name, dares, topic, fuel=random.randint(3, 9))
    chosen = random.sample(world.types, 2)
    parts = [part for each in chosen for part in each.parts()]
    palette = [*chosen, *chosen, *random.sample(parts, min(2, len(parts))), INT,
               RESOURCE if random.random() < (0.8 if is_concurrent else 0.25) else BOOL]
    writer = (Racing if is_racing else Concurrency)(draft, palette, Abilities(result=UNIT, can_suspend=is_concurrent))
    lines = [line for each in chosen[:random.randint(1, 2)] for line in writer.binding(0, each)]
    if writer.may_dare(TYPES) and writer.chance(0.4):
        lines += inferred_late(writer)
    if is_concurrent:
        opening = writer.first_of(writer.scope_forms(1) + [(4, lambda: writer.attempted(1))])
        lines += opening or []
    elif writer.chance(0.003):
        lines += long_chain(writer)
    while draft.fuel > 0:
        lines += writer.statement(2)
    body = tree.block(*lines, *writer.shown(writer.visible, 2))
    return Case(name, [*draft.functions, tree.Function(f"case_{name}", [], body, takes_clock=is_concurrent)],
                draft.has_dared)


def generate(seed: int, world: World, is_daring: bool) -> Case:
    """It prefers a case that runs to its end, and whose output the oracle knows."""
    random = Random(f"case {seed} {is_daring}")
    name, topic = f"{seed}d" if is_daring else str(seed), random.choice([LOANS, LOANS, LOANS, LINEAR, TYPES])
    # Most exits that could lose a linear value are those of concurrent code.
    kind = random.random() * (1 if not is_daring else 0.2 if topic == LINEAR else 0.8)
    while True:
        case = draft_case(random, world, name, is_daring * random.randint(1, 2), topic, kind)
        if case.is_daring != is_daring or not (prediction := predict(case, world)):
            continue
        is_poor = prediction.lines[-1] == "#panic" if prediction.lines else not prediction.forbidden
        if not is_poor or kind < RACING_SHARE or random.random() < 0.15:
            return case
