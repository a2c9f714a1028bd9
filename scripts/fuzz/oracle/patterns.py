"""Matches values against patterns."""

from __future__ import annotations

from collections.abc import Callable

from oracle.memory import Place
from oracle.values import Value, equal
from program import tree

# A place; or the items of a tuple that is matched without being made.
Subject = Place | tuple[Place, ...]
Bindings = list[tuple[tree.Bind, Place]]


def bindings(pattern: tree.Pattern, subject: Subject, constant: Callable[[tree.Expression], Value]) -> Bindings | None:
    """Where each name's value lies, if the pattern matches."""
    found: Bindings = []

    def matches(pattern: tree.Pattern, subject: Subject) -> bool:
        if isinstance(pattern, tree.Either):
            count = len(found)
            for choice in pattern.choices:
                if matches(choice, subject):
                    return True
                del found[count:]
            return False
        if isinstance(subject, tuple):
            return not isinstance(pattern, tree.Parts) or all(map(matches, pattern.parts, subject))
        match pattern:
            case tree.Bind():
                found.append((pattern, subject))
                return not pattern.inner or matches(pattern.inner, subject)
            case tree.Equal():
                return equal(subject.read(), constant(pattern.value))
            case tree.Between():
                return bool(constant(pattern.low) <= subject.read() <= constant(pattern.high))
            case tree.Parts():
                return subject.peek().tag == pattern.tag and all(
                    matches(part, subject.part(name)) for name, part in zip(pattern.names, pattern.parts))
            case tree.Items():
                return matches_items(pattern, subject)
        return True

    def matches_items(pattern: tree.Items, subject: Place) -> bool:
        count, low = len(subject.peek().parts), len(pattern.before)
        high = count - len(pattern.after)
        if low > high or (low < high and not pattern.rest):
            return False
        elements = map(subject.element, [*range(low), *range(high, count)])
        return (all(map(matches, pattern.before + pattern.after, elements))
                and (not pattern.rest or matches(pattern.rest, subject.slice(low, high))))

    return found if matches(pattern, subject) else None
