"""What the generator may do with each variable at a point of the program, and when it dares to do more."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from random import Random
from typing import Any, TypeVar

from program.datatypes import Type
from program.tree import Function, Name, World

Item = TypeVar("Item")
LOANS, LINEAR, TYPES = "loans", "linear values", "types"
TASTES = [0.1, 1, 1, 1, 5]


@dataclass(eq=False)
class Variable:
    name: str
    type: Type
    is_mutable: bool
    is_owned: bool
    # It may be moved only from the region that declared it: not in a later loop, guard, closure, task or defer.
    region: int
    block: int
    # The variables that it borrows from, or was copied out of by a pattern.
    owners: list[Variable]
    is_gone: bool = False
    # The value of a call that is a task: to use it is to wait.
    is_promise: bool = False

    @property
    def use(self) -> Name:
        return Name(self.type, self.name)


@dataclass(frozen=True)
class Duty:
    """A linear value that is still to be consumed."""

    variable: Variable
    loop: int
    has_errdefer: bool


@dataclass(frozen=True)
class Abilities:
    """What the code being written may do."""

    # What `check` may raise, and what `return` and `return err` give; None where they cannot be written.
    checks: Type | None = None
    result: Type | None = None
    error: Type | None = None
    # The region of the loop that `break` would leave, or 0.
    loop: int = 0
    can_suspend: bool = False
    is_shielded: bool = False
    duties: tuple[Duty, ...] = ()
    region: int = 0
    block: int = 0
    # Variables of earlier regions are read-only here.
    writable_from: int = 0


@dataclass
class Draft:
    """What the functions of one case share while they are written."""

    random: Random
    world: World
    name: str
    # How many more times it may ignore a rule. The generator's rules are stricter than the language's.
    dares: int
    # The one kind of rule that it dares to ignore, so that rare chances are not lost to common ones.
    topic: str
    has_dared: bool = False
    # How many more compound expressions and statements it may write.
    fuel: int = 0
    # Each case favours some forms and nearly leaves out others, so that rare ones meet.
    tastes: dict[object, float] = field(default_factory=dict)
    functions: list[Function] = field(default_factory=list)
    numbers: Iterator[int] = field(default_factory=lambda: count(1))


class Scopes:
    def __init__(self, draft: Draft, palette: list[Type], abilities: Abilities) -> None:
        self.draft, self.random, self.world = draft, draft.random, draft.world
        self.palette = palette
        self.abilities = abilities
        self.visible: list[Variable] = []
        # Each is `pinned` (not to be moved), `shared` (nor changed) or `exclusive` (nor read).
        self.locks: list[tuple[Variable, str]] = []
        # The variables that the statement being written has read so far.
        self.recent: list[Variable] = []

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def may_dare(self, topic: str) -> bool:
        return self.draft.dares > 0 and self.draft.topic == topic

    def dare(self, share: float, topic: str = LOANS) -> bool:
        if not self.may_dare(topic) or not self.chance(share):
            return False
        self.draft.dares -= 1
        self.draft.has_dared = True
        return True

    def pick(self, choices: list[Item], is_safe: Callable[[Item], bool], daring: float = 0.15,
             topic: str = LOANS) -> Item | None:
        safe = [each for each in choices if is_safe(each)]
        if len(safe) < len(choices) and self.dare(daring, topic):
            return self.random.choice([each for each in choices if not is_safe(each)])
        return self.random.choice(safe) if safe else None

    def first_of(self, forms: list[tuple[float, Callable[[], Item | None]]]) -> Item | None:
        """Tries weighted forms in a random order, until one applies."""
        drawn = [(self.random.expovariate(weight * self.taste(form)), position)
                 for position, (weight, form) in enumerate(forms) if weight]
        return next(filter(None, (forms[position][1]() for _, position in sorted(drawn))), None)

    def taste(self, form: Callable[[], object]) -> float:
        if form.__code__ not in self.draft.tastes:
            self.draft.tastes[form.__code__] = self.random.choice(TASTES)
        return self.draft.tastes[form.__code__]

    def name(self, stem: str = "v") -> str:
        return f"{stem}{next(self.draft.numbers)}"

    def declare(self, name: str, type: Type, is_mutable: bool = False, is_owned: bool = True,
                owners: list[Variable] | None = None) -> Variable:
        here = self.abilities
        self.visible.append(Variable(name, type, is_mutable, is_owned, here.region, here.block, owners or []))
        return self.visible[-1]

    def present(self) -> list[Variable]:
        return [each for each in self.visible if not each.is_gone]

    def is_locked(self, variable: Variable, *kinds: str) -> bool:
        return any(each is variable and kind in kinds for each, kind in self.locks)

    def can_read(self, variable: Variable) -> bool:
        return not self.is_locked(variable, "exclusive") and (not variable.is_promise or self.can_check_anything())

    def can_write(self, variable: Variable) -> bool:
        return (variable.is_mutable and variable.region >= self.abilities.writable_from
                and not self.is_locked(variable, "shared", "exclusive"))

    def can_move(self, variable: Variable) -> bool:
        return (variable.is_owned and variable.region == self.abilities.region
                and not self.is_locked(variable, "pinned", "shared", "exclusive"))

    def can_check_anything(self) -> bool:
        return all(duty.has_errdefer for duty in self.abilities.duties)

    def may_check(self) -> bool:
        return self.abilities.checks is not None and (self.can_check_anything() or self.dare(0.3, LINEAR))

    def may_suspend(self) -> bool:
        here = self.abilities
        return here.can_suspend and (here.is_shielded or self.can_check_anything() or self.dare(0.3, LINEAR))

    def lock(self, variable: Variable | None, kind: str) -> None:
        """Until the end of the innermost block, or of `holding`."""
        if variable:
            self.locks.append((variable, kind))

    @contextmanager
    def holding(self, variable: Variable | None = None, kind: str = "shared") -> Iterator[None]:
        before = len(self.locks)
        self.lock(variable, kind)
        yield
        del self.locks[before:]

    @contextmanager
    def block(self, **changes: Any) -> Iterator[None]:
        outer, visible, recent = self.abilities, list(self.visible), list(self.recent)
        self.abilities = replace(outer, block=next(self.draft.numbers), **changes)
        with self.holding():
            yield
        self.abilities, self.visible, self.recent = outer, visible, recent

    @contextmanager
    def region(self, is_loop: bool = False, **changes: Any) -> Iterator[None]:
        number = next(self.draft.numbers)
        with self.block(region=number, **({"loop": number} if is_loop else {}), **changes):
            yield

    @contextmanager
    def sealed(self, keeps: Callable[[Variable], bool], is_read_only: bool = True, **changes: Any) -> Iterator[None]:
        """For code that runs at another time, which no jump may leave: a closure, a task or a defer."""
        number = next(self.draft.numbers)
        writable_from = number if is_read_only else self.abilities.writable_from
        with self.block():
            self.abilities = Abilities(region=number, block=number, writable_from=writable_from, **changes)
            self.visible = [each for each in self.visible if keeps(each) and not each.is_promise]
            self.recent = []
            yield
