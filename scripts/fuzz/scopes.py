"""What the generator may do with each variable at a point of the program, so that it writes only valid ones."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace

INT = "i64"
BOOL = "Bool"
TEXT = "String"
POINT = "Point"
LIST = "Vec<i64>"
RESOURCE = "Resource"
RESOURCES = "Vec<Resource>"
MAYBE = "Resource?"
SHAPE = "Shape"
COPY_TYPES = (INT, BOOL, TEXT, POINT)
MOVE_TYPES = (LIST, RESOURCE, RESOURCES, MAYBE, SHAPE)


@dataclass(eq=False)
class Variable:
    name: str
    type: str
    is_variable: bool = False
    is_owned: bool = True
    # It may be moved only from the region that declared it: not in a later loop, closure, task or defer.
    region: int = 0
    is_gone: bool = False
    loans: int = 0
    is_pinned: bool = False


@dataclass(frozen=True)
class Abilities:
    """What the code being written may do."""

    can_fail: bool = True
    can_return: bool = True
    in_loop: bool = False
    can_spawn: bool = False
    # Variables of earlier regions are read-only here.
    writable_from: int = 0
    region: int = 0


@dataclass
class Scopes:
    visible: list[Variable] = field(default_factory=list)
    abilities: Abilities = Abilities()
    # Mentioned by the statement being written, and so perhaps still lent.
    busy: set[Variable] = field(default_factory=set)
    count: int = 0

    def name(self) -> str:
        self.count += 1
        return f"v{self.count}"

    def declare(self, name: str, type: str, is_variable: bool = False, is_owned: bool = True) -> Variable:
        self.visible.append(Variable(name, type, is_variable, is_owned, self.abilities.region))
        return self.visible[-1]

    def readable(self, type: str) -> list[Variable]:
        return [each for each in self.visible if each.type == type and not each.is_gone]

    def writable(self, type: str) -> list[Variable]:
        return [each for each in self.readable(type)
                if each.is_variable and each.loans == 0 and each.region >= self.abilities.writable_from
                and (type == INT or each not in self.busy)]

    def movable(self, type: str) -> list[Variable]:
        return [each for each in self.readable(type)
                if each.is_owned and each.loans == 0 and not each.is_pinned and each not in self.busy
                and each.region == self.abilities.region]

    @contextmanager
    def block(self, **changes: bool) -> Iterator[None]:
        outer, count, busy = self.abilities, len(self.visible), set(self.busy)
        self.abilities = Abilities(**{**asdict(outer), **changes})
        yield
        self.abilities, self.busy = outer, busy | self.busy
        del self.visible[count:]

    @contextmanager
    def region(self, read_only: bool = False, **changes: bool) -> Iterator[None]:
        with self.block(**changes):
            self.count += 1
            first_writable = self.count if read_only else self.abilities.writable_from
            self.abilities = replace(self.abilities, region=self.count, writable_from=first_writable)
            yield

    @contextmanager
    def lending(self, *variables: Variable) -> Iterator[None]:
        for each in variables:
            each.loans += 1
        yield
        for each in variables:
            each.loans -= 1

    @contextmanager
    def only(self, variables: list[Variable]) -> Iterator[None]:
        """Hides all other variables."""
        outer, self.visible = self.visible, list(variables)
        yield
        self.visible = outer
