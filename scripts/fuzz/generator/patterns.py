"""Random patterns, and the matches that use them."""

from __future__ import annotations

from collections.abc import Callable

from generator.expressions import Expressions
from generator.leaves import is_scalar, literal
from generator.scopes import Variable
from program import tree
from program.datatypes import BOOL, UNIT, Type, tuple_of
from program.spelling import is_wide
from program.tree import Arm, Bind, Block, Expression, Name, Pattern, call


def has_forms(type: Type) -> bool:
    return bool(type.variants) or type.is_list or (is_scalar(type) and not type.is_float and type != UNIT)


class Patterns(Expressions):
    def pattern(self, type: Type, depth: int, can_fail: bool, can_bind: bool = True) -> Pattern:
        if depth <= 0 or not has_forms(type) or not (can_fail or type.fields):
            # A name has only the errors that earlier arms left, and the generator does not work that out.
            is_named = can_bind and self.chance(0.8) and not (is_wide(type) and type.holds("errors"))
            return Bind(self.name(), type) if is_named else Pattern()
        if can_fail and self.chance(0.12):
            return self.alternatives(type, depth, can_bind)
        if is_scalar(type):
            scalar = self.scalar_pattern(type)
            return Bind(self.name(), type, scalar) if can_bind and self.chance(0.15) else scalar
        if type.is_list:
            return self.items(type, depth, can_bind)
        return self.parts(type, self.random.choice(list(type.variants)), depth, can_fail, can_bind)

    def parts(self, type: Type, tag: str, depth: int, can_fail: bool, can_bind: bool = True) -> Pattern:
        fields = type.variants[tag]
        names = [name for name in fields if tag in ("", "ok", "err") or self.chance(0.85)] or list(fields)
        return tree.Parts(tag, names, [self.pattern(fields[name], depth - self.random.choice([1, 2]), can_fail,
                                                    can_bind) for name in names])

    def items(self, type: Type, depth: int, can_bind: bool) -> Pattern:
        has_rest = self.chance(0.6)
        count = self.random.randint(int(has_rest), type.length or 2) if has_rest or not type.length else type.length
        items = [self.pattern(type.element, depth - self.random.choice([1, 2]), True, can_bind) for _ in range(count)]
        middle = self.random.randint(0, count) if has_rest else count
        return tree.Items(items[:middle], Pattern() if has_rest else None, items[middle:])

    def scalar_pattern(self, type: Type) -> Pattern:
        constants = [each.name for each in self.world.constants if each.value.type == type]
        if constants and self.chance(0.4):
            return tree.Equal(Name(type, self.random.choice(constants)))
        one, other = literal(type, self.random), literal(type, self.random)
        return tree.Between(one, other) if type.is_integer and one.value < other.value and self.chance(0.6) \
            else tree.Equal(one)

    def alternatives(self, type: Type, depth: int, can_bind: bool) -> Pattern:
        """Two patterns, which bind one name in different places if they can."""
        spots = [(tag, name, part) for tag, fields in type.variants.items() for name, part in fields.items()]
        twins = [(one, other) for one in spots for other in spots if one != other and one[2] == other[2]]
        if not twins or not can_bind or is_wide(type) or type.name == "Result":
            return tree.Either([self.pattern(type, depth, True, False) for _ in range(2)])
        shared = self.name()
        choices: list[Pattern] = []
        for tag, spot, _ in self.random.choice(twins):
            choices.append(tree.Parts(tag, list(type.variants[tag]), [
                Bind(shared, part) if name == spot else self.pattern(part, 1, True, False)
                for name, part in type.variants[tag].items()]))
        return tree.Either(choices)

    def declare_names(self, pattern: Pattern, is_owned: bool, owners: list[Variable]) -> list[Variable]:
        names = {each.name: each.type for each in pattern.walk() if isinstance(each, Bind)}
        return [self.declare(name, type, type.name == "MutableView" and is_owned,
                             (is_owned or type.is_copy) and not type.is_view, owners) for name, type in names.items()]

    def subject(self, depth: int) -> tuple[Expression, list[Variable], bool]:
        """What to match, the variables that this borrows, and whether the names own their parts."""
        path = self.readable(has_forms if self.chance(0.3) else lambda each: has_forms(each) and not is_scalar(each))
        if path and self.chance(0.65):
            place = self.place(path)
            other = self.readable(lambda each: has_forms(each) and not each.is_view) if self.chance(0.3) else None
            if other and not path.type.is_copy and not path.type.is_view and (path.steps or not path.variable.is_owned):
                both = tree.Make(tuple_of(path.type, other.type), "", ["0", "1"], [place, self.place(other)])
                return both, [path.variable, other.variable], False
            return place, [path.variable], False
        if self.world.constants and self.chance(0.25):
            constant = self.random.choice([each for each in self.world.constants if has_forms(each.value.type)])
            return Name(constant.value.type, constant.name), [], False
        value = self.whole(self.any_type(has_forms), depth)
        if self.is_taken(value):
            return tree.Move(value.type, value), [], True
        is_spread = isinstance(value, tree.Make) and not value.tag
        is_borrowed = isinstance(tree.root_of(value), Name)
        return call(value.type, "given", value) if is_spread or is_borrowed else value, [], True

    def arm(self, pattern: Pattern, is_owned: bool, owners: list[Variable], is_guarded: bool,
            body: Callable[[list[Variable]], Block]) -> Arm:
        guard = None
        if is_guarded:
            with self.region(checks=None, result=None, error=None, loop=0, can_suspend=False):
                self.declare_names(pattern, False, owners)
                self.recent = []
                guard = self.guard()
        with self.block():
            return Arm(pattern, guard, body(self.declare_names(pattern, is_owned, owners)))

    def guard(self) -> Expression:
        self.recent = self.visible[-2:]
        return self.value(BOOL, 2)

    def match(self, type: Type, depth: int, body: Callable[[list[Variable]], Block]) -> Expression:
        with self.holding():
            subject, owners, is_owned = self.subject(depth)
            for each in owners:
                self.lock(each, "shared")
            shape = subject.type
            is_spread = isinstance(subject, tree.Make) and not subject.tag
            arms = [self.arm(self.rooted(subject, is_owned), is_owned, owners, self.chance(0.3), body)
                    for _ in range(self.random.choice([1, 1, 2]))]
            if type == UNIT and self.chance(0.4):
                return tree.Match(type, subject, arms, "if match")
            last = [self.parts(shape, tag, 1, False) for tag in shape.variants] \
                if is_spread or (0 < len(shape.variants) <= 2 and self.chance(0.5)) else [Pattern()]
            return tree.Match(type, subject, arms + [self.arm(each, is_owned, owners, False, body) for each in last])

    def rooted(self, subject: Expression, is_owned: bool) -> Pattern:
        if isinstance(subject, Name) and subject.name[0].isupper() and is_scalar(subject.type) and self.chance(0.6):
            return tree.Equal(Name(subject.type, subject.name))
        pattern = self.pattern(subject.type, 3, True)
        if isinstance(pattern, tree.Items) and pattern.rest and not is_owned and not subject.type.is_copy:
            pattern.rest = Bind(self.name(), Type("View", (subject.type.element,)))
        return pattern
