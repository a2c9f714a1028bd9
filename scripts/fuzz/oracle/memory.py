"""Variables, places and loans. It notices, on the path that runs, what the ownership rules forbid on any path."""

from __future__ import annotations

from dataclasses import dataclass, field

from oracle.values import Panic, Sequence, Unspecified, Value

# A field's name, an element's position, or the positions that a view covers.
Step = str | int | range


class Forbidden(Exception):
    """The program broke an ownership rule, so the compiler must reject it."""


@dataclass(eq=False)
class Cell:
    value: Value
    is_mutable: bool = True
    is_moved: bool = False
    # Counts the changes, to notice one in the middle of finding a place.
    version: int = 0
    loans: list[Loan] = field(default_factory=list)


@dataclass(eq=False)
class Loan:
    path: tuple[Step, ...]
    is_mutable: bool
    parent: Loan | None
    is_broken: bool = False
    # A task holds it, so it must last until the scope has waited, used or not.
    is_held: bool = False
    # It covers a whole record, where the compiler may lend only some fields.
    is_coarse: bool = False


def overlap(one: tuple[Step, ...], other: tuple[Step, ...]) -> bool:
    for left, right in zip(one, other):
        if isinstance(left, str) or isinstance(right, str):
            if left != right:
                return False
        elif not set(left if isinstance(left, range) else [left]) & set(right if isinstance(right, range) else [right]):
            return False
    return True


@dataclass(frozen=True)
class Place:
    """A part of a cell, reached through `loan` if it is borrowed. As a value, it is a view."""

    cell: Cell
    path: tuple[Step, ...] = ()
    loan: Loan | None = None

    @property
    def is_view(self) -> bool:
        return bool(self.path) and isinstance(self.path[-1], range)

    def chain(self) -> list[Loan]:
        loans, loan = [], self.loan
        while loan:
            loans.append(loan)
            loan = loan.parent
        return loans

    @property
    def is_mutable(self) -> bool:
        return self.cell.is_mutable and all(loan.is_mutable for loan in self.chain())

    def peek(self) -> Value:
        """The value, without counting as a use of all of it."""
        broken = [loan for loan in self.chain() if loan.is_broken]
        if broken and all(loan.is_coarse for loan in broken):
            raise Unspecified("which fields of a record are lent")
        if self.cell.is_moved or broken:
            raise Forbidden("a value is used after it was moved, or a borrow after its owner changed")
        value = self.cell.value
        for step in self.path:
            if isinstance(step, range):
                return Sequence("Vec", value.parts[step.start:step.stop], [])
            value = value.parts[step]
        return value

    def touch(self, changes: bool) -> None:
        """Breaks the loans that this use conflicts with."""
        if changes:
            self.cell.version += 1
        own = self.chain()
        for loan in self.cell.loans:
            if (changes or loan.is_mutable) and loan not in own and overlap(loan.path, self.path):
                if loan.is_held:
                    raise Forbidden("a value is changed while a task borrows it")
                loan.is_broken = True
        self.cell.loans = [loan for loan in self.cell.loans if not loan.is_broken]

    def read(self) -> Value:
        value = self.peek()
        self.touch(changes=False)
        return value

    def change(self) -> Value:
        """The value, to be changed where it lies."""
        value = self.peek()
        if not self.is_mutable:
            raise Forbidden("a value is changed through a name that may only read it")
        self.touch(changes=True)
        return value

    def write(self, value: Value) -> Value:
        """Gives back what was there."""
        if self.cell.is_moved and not self.path and not self.loan:
            self.cell.is_moved, self.cell.value = False, None
        old = self.change()
        if not self.path:
            self.cell.value = value
            return old
        holder = Place(self.cell, self.path[:-1]).peek()
        last = self.path[-1]
        if isinstance(last, range):
            holder.parts[last.start:last.stop] = value.parts
        else:
            holder.parts[last] = value
        return old

    def take(self) -> Value:
        value = self.peek()
        if self.path or self.loan:
            raise Forbidden("a value is moved out of a borrow, a field or an element")
        self.touch(changes=True)
        self.cell.is_moved = True
        return value

    def lend(self, is_mutable: bool) -> Place:
        _ = self.change() if is_mutable else self.read()
        self.cell.loans.append(Loan(self.path, is_mutable, self.loan))
        return Place(self.cell, self.path, self.cell.loans[-1])

    def part(self, step: Step) -> Place:
        return Place(self.cell, (*self.path, step), self.loan)

    def positions(self) -> tuple[Place, range]:
        """The list that holds the elements of this list or view, and where they lie in it."""
        count, last = len(self.peek().parts), self.path[-1] if self.path else None
        if isinstance(last, range):
            return Place(self.cell, self.path[:-1], self.loan), last
        return self, range(count)

    def element(self, index: int) -> Place:
        holder, span = self.positions()
        if not 0 <= index < len(span):
            raise Panic
        return holder.part(span[index])

    def slice(self, low: int | None = None, high: int | None = None) -> Place:
        holder, span = self.positions()
        low, high = low or 0, len(span) if high is None else high
        if not 0 <= low <= high <= len(span):
            raise Panic
        return holder.part(range(span.start + low, span.start + high))
