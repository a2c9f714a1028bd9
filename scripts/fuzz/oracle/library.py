"""What the functions of the prelude and of support.fe do. A lent argument is a `Place`; any other is a value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cmp_to_key

from oracle.memory import Cell, Forbidden, Place
from oracle.tasks import Channel, ChannelEnd, Fail, Scheduler, Task, Unwind
from oracle.values import (Compound, Panic, Resource, Sequence, Unspecified, Value, bounded, clone, equal, error,
                           failure, find_key, none, order, pair, shown, some, success, vector, within)


class Library:
    def __init__(self) -> None:
        self.scheduler = Scheduler()
        self.lines: list[str] = []
        self.logged: list[str] = []
        self.acquired: Counter[int] = Counter()
        self.released: Counter[int] = Counter()
        self.unredeemed = 0

    def print(self, line: str) -> None:
        self.scheduler.touch(self)
        self.lines += line.split("\n")

    def drop(self, value: Value, is_timed: bool = True) -> None:
        """A resource's release is predicted only where the manual says when it comes."""
        if isinstance(value, ChannelEnd):
            return self.close(value)
        held = [each for each in within(value) if isinstance(each, Resource)]
        direct = value.parts if isinstance(value, (Compound, Sequence)) else []
        is_flat = all(each in (direct.values() if isinstance(direct, dict) else direct) for each in held)
        for each in held if is_timed and (len(held) == 1 or is_flat) else []:
            self.released[each.id] += 1
            self.print(f"-@{each.id}")

    def acquire(self, id: int) -> Resource:
        self.acquired[id] += 1
        self.print(f"+@{id}")
        return Resource(id)

    def mint(self, id: int) -> Compound:
        self.unredeemed += 1
        return Compound("Ticket", {"id": id})

    def redeem(self, ticket: Compound) -> None:
        self.unredeemed -= 1
        self.print(f"redeemed {ticket.parts['id']}")

    def say(self, value: Value) -> Value:
        self.print(shown(value))
        return value

    def delayed(self, ticks: int, value: Value) -> Value:
        self.scheduler.sleep(ticks)
        return value

    def join(self, task: Task) -> Compound:
        assert task.scope
        if not self.scheduler.await_end([task], can_cancel=True):
            raise Unspecified("when a cancelled join returns")
        if task in task.scope.failed:
            task.scope.failed.remove(task)
        if isinstance(task.exit, Fail):
            return failure(task.exit.error)
        if task.exit:
            return failure(error("Cancelled") if isinstance(task.exit, Unwind) else error("Panicked"))
        return success(task.value)

    def cancel(self, handle: Place) -> None:
        task = handle.read()
        if task in task.scope.failed:
            raise Unspecified("whether a join follows directly")
        self.scheduler.cancel(task.root)

    def close(self, end: ChannelEnd) -> None:
        if end.is_sender:
            end.channel.sender_closed = set(self.scheduler.current.knows)
        else:
            self.scheduler.touch(end.channel)
            end.channel.is_receiver_closed = True

    def send(self, sender: Place, value: Value) -> Compound:
        channel: Channel = sender.read().channel
        if self.scheduler.is_cancelled():
            return failure(error("Cancelled", value=value))
        self.scheduler.touch(channel)
        if channel.is_receiver_closed:
            return failure(error("Closed", value=value))
        channel.queue.append((value, set(self.scheduler.current.knows)))
        is_done = self.scheduler.wait(lambda: len(channel.queue) <= channel.capacity or channel.is_receiver_closed)
        if len(channel.queue) <= channel.capacity:
            return success(None)
        self.scheduler.touch(channel)
        return failure(error("Closed" if is_done else "Cancelled", value=channel.queue.pop()[0]))

    def try_send(self, sender: Place, value: Value) -> Compound:
        channel: Channel = sender.read().channel
        if len(self.scheduler.tasks) > 1:
            raise Unspecified("whether another task has emptied the channel")
        if channel.is_receiver_closed or len(channel.queue) >= channel.capacity:
            return failure(error("Closed" if channel.is_receiver_closed else "Full", value=value))
        channel.queue.append((value, set()))
        return success(None)

    def next(self, source: Place) -> Compound:
        value = source.peek()
        if isinstance(value, Compound):
            left = min(source.change().parts["left"], 3) - 1
            if left < 0:
                return none()
            value.parts["left"] = left
            return some(left)
        channel: Channel = value.channel
        if not self.scheduler.wait(lambda: bool(channel.queue) or channel.sender_closed is not None):
            raise Unwind
        item, knows = channel.queue.pop(0) if channel.queue else (channel, channel.sender_closed)
        self.scheduler.current.knows |= knows or set()
        return none() if item is channel else some(item)

    def functions(self) -> dict[str, Callable[..., Value]]:
        return {**PURE, "drop": self.drop, "say": self.say,
                "acquire": self.acquire, "mint": self.mint, "redeem": self.redeem, "nap": self.scheduler.sleep,
                "delayed": self.delayed, "attempt": lambda ticks, code: risky(self.delayed(ticks, code)),
                "cancelled": self.scheduler.is_cancelled, ".join": self.join, ".cancel": self.cancel,
                ".send": self.send, ".try_send": self.try_send, ".next": self.next}


def formatted(value: Value, specification: str) -> str:
    text = bounded(shown(value))
    if specification[1:2] in ("", "<", ">", "^"):
        return format(text, specification[1:])
    if isinstance(value, float) and specification in (":.2", ":.1f"):
        return format(value, ".2g" if specification == ":.2" else ".1f")
    if type(value) is int and specification in (":x", ":+", ":03"):
        return format(value, specification[1:])
    if type(value) is int and specification in (":.2", ":.1f"):
        raise Forbidden("an integer is given a precision")
    raise Unspecified("whether a specification suits a value")


def risky(code: int) -> Compound:
    return failure(error("Boom", code=code)) if code % 2 else success(code)


def panic(_: str) -> None:
    raise Panic


def swap(left: Place, right: Place) -> None:
    right.write(left.write(right.read()))


def position(items: list[Value], index: int, spare: int = 0) -> int:
    if not 0 <= index < len(items) + spare:
        raise Panic
    return index


def insert(holder: Place, key: Value, *value: Value) -> Value:
    items = holder.change()
    if items.kind == "Vec":
        return items.parts.insert(position(items.parts, key, spare=1), *value)
    at = find_key(items, key)
    if at is None:
        items.keys.append(key)
        items.parts.append(value[0] if value else None)
        return none() if value else True
    if not value:
        return False
    old, items.parts[at] = items.parts[at], value[0]
    return some(old)


def remove(holder: Place, key: Value) -> Value:
    items = holder.change()
    if items.kind == "Vec":
        return items.parts.pop(position(items.parts, key))
    at = find_key(items, key.read())
    if at is None:
        return none() if items.kind == "Map" else False
    del items.keys[at]
    old = items.parts.pop(at)
    return some(old) if items.kind == "Map" else True


def push(items: Place, value: Value) -> None:
    items.change().parts.append(value)


def pop(items: Place, index: int = -1) -> Compound:
    return some(items.read().parts.pop(index)) if items.change().parts else none()


def retain(items: Place, test: Place) -> None:
    parts = items.change().parts
    try:
        parts[:] = [each for at, each in enumerate(parts) if test.read()(items.element(at).lend(False))]
    except Panic:
        raise Unspecified("what a list holds when its test panics") from None


def update(table: Place, key: Value, initial: Value, change: Place) -> None:
    if find_key(table.change(), key) is None:
        insert(table, key, initial)
    change.read()(table.part(find_key(table.read(), key) or 0))


def get(holder: Place, key: Value) -> Compound:
    items = holder.read()
    at = find_key(items, key.read()) if items.kind == "Map" else key if 0 <= key < len(items.parts) else None
    return none() if at is None else some(clone(items.parts[at]))


def contains(holder: Place, wanted: Place) -> bool:
    items = holder.read()
    if items.kind in ("Map", "Set"):
        return find_key(items, wanted.read()) is not None
    return any(equal(each, wanted.read()) for each in items.parts)


def table_from(kind: str, entries: Sequence) -> Sequence:
    table = Place(Cell(Sequence(kind, [], [])))
    for each in entries.parts:
        insert(table, *(each.parts.values() if kind == "Map" else [each]))
    return Sequence(kind, table.read().parts, table.read().keys)


def rearrange(items: Place, arranged: Callable[[list[Value]], list[Value]]) -> None:
    items.slice().write(vector(arranged(items.read().parts)))


def sort(items: list[Value]) -> list[Value]:
    result = sorted(items, key=cmp_to_key(order))
    if any(order(one, other) == 0 and shown(one) != shown(other) for one, other in zip(result, result[1:])):
        raise Unspecified("the order of equal elements")
    return result


def split(items: Place, middle: int) -> Compound:
    return pair(items.slice(0, middle).lend(True), items.slice(middle).lend(True))


def compare(left: Place, right: Place) -> Compound:
    sign = order(left.read(), right.read())
    return Compound("Less" if sign < 0 else "Greater" if sign > 0 else "Equal", {})


def channel_of(capacity: int) -> Compound:
    channel = Channel(capacity)
    return pair(ChannelEnd(channel, True), ChannelEnd(channel, False))


def twice(step: Place) -> None:
    step.read()()
    step.read()()


PURE: dict[str, Callable[..., Value]] = {
    "risky": risky, "panic": panic, "swap": swap, "compare": compare, "twice": twice,
    "given": lambda value: value, "relay": lambda outcome: outcome, "discard": lambda value: None,
    "peek": lambda resource: resource.read().id,
    "replace": lambda place, value: place.write(value),
    "apply": lambda value, step: step.read()(value),
    "Box.new": lambda value: Compound("Box", {"value": value}),
    "Vec.new": lambda: vector([]),
    "Map.from": lambda entries: table_from("Map", entries),
    "Set.from": lambda entries: table_from("Set", entries),
    "Deque.from": lambda items: Sequence("Deque", items.parts, []),
    "Channel.buffered": channel_of,
    ".clone": lambda value: bounded(clone(value.read())),
    ".to_vec": lambda items: bounded(vector(clone(items.read()).parts)),
    ".len": lambda items: len(items.read().parts),
    ".push": push, ".push_back": push, ".pop": pop, ".pop_back": pop, ".retain": retain, ".update": update,
    ".push_front": lambda items, value: items.change().parts.insert(0, value),
    ".pop_front": lambda items: pop(items, 0),
    ".append": lambda items, more: items.change().parts.extend(bounded(more).parts),
    ".clear": lambda items: items.write(Sequence(items.read().kind, [], [])) and None,
    ".insert": insert, ".remove": remove, ".get": get, ".contains": contains, ".split_at_mut": split,
    ".sort": lambda items: rearrange(items, sort),
    ".reverse": lambda items: rearrange(items, lambda parts: parts[::-1]),
    ".map": lambda items, convert: vector([convert.read()(items.element(at)) for at in range(len(items.read().parts))]),
    ".take": lambda holder: holder.write(none()),
    ".is_some": lambda holder: holder.read().tag == "Some",
    ".is_ok": lambda holder: holder.read().tag == "ok",
    ".unwrap_or": lambda holder, fallback: holder.parts.get("value", fallback),
    ".into_inner": lambda box: box.parts["value"],
}
