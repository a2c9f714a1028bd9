"""Tasks on a virtual clock. It follows one order of them, and gives up where another order could show.

Each task is a thread, and exactly one runs at a time: the one that holds the baton.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from oracle.values import Panic, Unspecified, Value


class Fail(Exception):
    """An error on its way out of a function. `on fail` catches it only if a `check` raised it."""

    def __init__(self, error: Value, is_checked: bool) -> None:
        self.error, self.is_checked = error, is_checked


class Unwind(Exception):
    """A cancellation."""


class Abandon(Exception):
    """The value of a failed task was used, which ends the block of its scope."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope


class Stop(BaseException):
    """The oracle has given up, and this thread must end."""


@dataclass(eq=False)
class Region:
    """Code that is cancelled as one: a task, a scope's block, a timeout's body; or a shield."""

    parent: Region | None
    deadline: int | None = None
    is_shield: bool = False
    is_cancelled: bool = False
    is_seen: bool = False

    def lineage(self) -> list[Region]:
        return [self, *(self.parent.lineage() if self.parent else [])]

    @property
    def is_stopped(self) -> bool:
        return self.is_cancelled or (not self.is_shield and self.parent is not None and self.parent.is_stopped)


@dataclass(eq=False)
class Task:
    root: Region
    region: Region
    scope: Scope | None = None
    # The events of the present instant that are sure to have happened before what this task does next.
    knows: set[int] = field(default_factory=set)
    baton: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(0))
    is_ready: Callable[[], bool] = lambda: True
    wakes_at: int | None = None
    has_started: bool = False
    # Its first act is to sleep, so it makes no difference whether it is cancelled before it starts or just after.
    starts_asleep: bool = False
    has_ended: bool = False
    is_held: bool = False
    is_read: bool = False
    value: Value = None
    exit: Exception | None = None


@dataclass(eq=False)
class Scope:
    policy: str
    outer: Region
    block: Region
    tasks: list[Task] = field(default_factory=list)
    # The tasks whose failure nobody has handled, as they failed.
    failed: list[Task] = field(default_factory=list)


class Scheduler:
    def __init__(self) -> None:
        root = Region(None)
        self.main = self.current = Task(root, root, has_started=True)
        self.tasks = [self.main]
        self.timeouts: list[Region] = []
        self.threads: list[threading.Thread] = []
        self.now = 0
        self.events = 0
        self.last_event: dict[object, int] = {}
        self.verdict: Exception | None = None
        self.is_over = False

    def touch(self, thing: object) -> None:
        """Notes an act whose order matters, among all acts on the same thing."""
        if len(self.tasks) == 1:
            return
        if thing in self.last_event and self.last_event[thing] not in self.current.knows:
            raise Unspecified("the order of two tasks")
        self.events += 1
        self.last_event[thing] = self.events
        self.current.knows.add(self.events)

    def is_cancelled(self) -> bool:
        """Asks, and so sees it."""
        self.touch(self.current)
        for region in self.current.region.lineage():
            if not region.is_stopped:
                break
            region.is_seen = True
            if region is self.current.root:
                break
        return self.current.region.is_stopped

    def cancel(self, region: Region) -> None:
        affected = [task for task in self.tasks
                    if not task.has_ended and region in task.region.lineage() and not task.root.is_stopped]
        for task in self.tasks:
            if task.has_ended and task.root is region:
                self.touch(task)
        for task in affected:
            if not task.has_started and not task.starts_asleep:
                raise Unspecified("whether a task starts before it is cancelled")
            self.touch(task)
            task.knows |= self.current.knows
        region.is_cancelled = True

    def wait(self, is_done: Callable[[], bool], wakes_at: int | None = None, can_cancel: bool = True) -> bool:
        """False if it was cancelled instead."""
        task = self.current
        if can_cancel and self.is_cancelled():
            return False
        task.wakes_at = wakes_at
        task.is_ready = lambda: is_done() or (can_cancel and task.region.is_stopped)
        if not is_done():
            self.pass_baton()
            task.baton.acquire()
            if self.is_over:
                raise self.verdict if self.verdict and task is self.main else Stop()
        task.wakes_at = None
        if can_cancel and task.region.is_stopped:
            if is_done():
                raise Unspecified("an operation ends just as it is cancelled")
            return not self.is_cancelled()
        if can_cancel:
            self.touch(task)
        return True

    def sleep(self, ticks: int) -> None:
        end = self.now + ticks
        if not self.wait(lambda: self.now >= end, end):
            raise Unwind

    def pass_baton(self) -> None:
        while not (ready := [task for task in self.tasks if not task.has_ended and task.is_ready()]):
            self.advance()
        self.current = ready[0]
        self.current.baton.release()

    def advance(self) -> None:
        sleepers = [task.wakes_at for task in self.tasks if task.wakes_at is not None]
        deadlines = [region.deadline for region in self.timeouts if region.deadline and not region.is_cancelled]
        if not sleepers + deadlines:
            raise Unspecified("a deadlock")
        self.now = min(sleepers + deadlines)
        if self.now in deadlines and (sleepers + deadlines).count(self.now) > 1:
            raise Unspecified("a deadline falls on another timer")
        self.last_event.clear()
        for region in self.timeouts:
            region.is_cancelled |= region.deadline == self.now

    def spawn(self, scope: Scope, body: Callable[[], Value], starts_asleep: bool) -> Task:
        root = Region(scope.outer)
        task = Task(root, root, scope, set(), starts_asleep=starts_asleep)
        self.touch(scope)
        task.knows |= self.current.knows
        root.is_cancelled = scope.policy == "fail_fast" and bool(scope.failed)
        scope.tasks.append(task)
        self.tasks.append(task)
        self.threads.append(threading.Thread(target=self.live, args=(task, scope, body), daemon=True))
        self.threads[-1].start()
        return task

    def live(self, task: Task, scope: Scope, body: Callable[[], Value]) -> None:
        task.baton.acquire()
        if self.is_over:
            return
        try:
            task.has_started = True
            try:
                task.value = body()
            except (Fail, Panic, Unwind) as exit:
                task.exit = exit
            self.end(task, scope)
            self.pass_baton()
        except Stop:
            pass
        except Exception as verdict:
            self.verdict, self.is_over = verdict, True
            self.main.baton.release()

    def end(self, task: Task, scope: Scope) -> None:
        self.touch(task)
        task.has_ended = True
        if not task.exit and task.root.is_seen:
            task.exit = Unwind()
        if isinstance(task.exit, (Fail, Panic)):
            self.touch(scope)
            scope.failed.append(task)
            if scope.policy == "fail_fast":
                for region in [each.root for each in scope.tasks] + ([] if task.is_held else [scope.block]):
                    self.cancel(region)

    def await_end(self, tasks: list[Task], can_cancel: bool) -> bool:
        if not self.wait(lambda: all(task.has_ended for task in tasks), can_cancel=can_cancel):
            return False
        for task in tasks:
            self.current.knows |= task.knows
        return True

    def close(self) -> None:
        self.is_over = True
        for task in self.tasks:
            task.baton.release()
        for thread in self.threads:
            thread.join()


@dataclass(eq=False)
class Channel:
    """With one sender and one receiver, only the closing of the receiver can race with a send."""

    capacity: int
    # Each value, with what its sender knew.
    queue: list[tuple[Value, set[int]]] = field(default_factory=list)
    sender_closed: set[int] | None = None
    is_receiver_closed: bool = False


@dataclass(eq=False)
class ChannelEnd:
    channel: Channel
    is_sender: bool
