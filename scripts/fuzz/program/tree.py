"""The tree of a generated program. Statements are expressions of type `Unit`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from program.datatypes import UNIT, Declaration, Type


@dataclass(eq=False)
class Node:
    def children(self) -> Iterator[Node]:
        for value in vars(self).values():
            if isinstance(value, Node):
                yield value
            elif isinstance(value, list):
                yield from (each for each in value if isinstance(each, Node))

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(list(node.children()))


@dataclass(eq=False)
class Expression(Node):
    type: Type


@dataclass(eq=False)
class Pattern(Node):
    """As it stands, `_`."""


@dataclass(eq=False)
class Bind(Pattern):
    name: str
    type: Type
    inner: Pattern | None = None


@dataclass(eq=False)
class Equal(Pattern):
    """A literal or a constant."""

    value: Expression


@dataclass(eq=False)
class Between(Pattern):
    low: Expression
    high: Expression


@dataclass(eq=False)
class Parts(Pattern):
    tag: str
    names: list[str]
    parts: list[Pattern]


@dataclass(eq=False)
class Items(Pattern):
    """`[a, b]`, or with `rest`, `[a, ..rest, b]`."""

    before: list[Pattern]
    rest: Pattern | None
    after: list[Pattern]


@dataclass(eq=False)
class Either(Pattern):
    choices: list[Pattern]


@dataclass(eq=False)
class Literal(Expression):
    value: Any


@dataclass(eq=False)
class Name(Expression):
    name: str


@dataclass(eq=False)
class Field(Expression):
    base: Expression
    name: str


@dataclass(eq=False)
class Index(Expression):
    base: Expression
    index: Expression


@dataclass(eq=False)
class Slice(Expression):
    base: Expression
    low: Expression | None = None
    high: Expression | None = None


@dataclass(eq=False)
class Make(Expression):
    """A record, a variant, an error or a tuple, with its fields in the order written."""

    tag: str
    names: list[str]
    parts: list[Expression]


@dataclass(eq=False)
class ListOf(Expression):
    items: list[Expression]


@dataclass(eq=False)
class Operation(Expression):
    """A prefix or infix operator, or `convert`."""

    operator: str
    operands: list[Expression]


@dataclass(eq=False)
class Move(Expression):
    value: Expression


@dataclass(eq=False)
class Argument(Node):
    """`mode` is `value`, `borrow` or `inout`. A list that is lent for a view is `borrow` or `inout` too."""

    mode: str
    value: Expression
    is_view: bool = False
    # How a format shows it, such as `:>6`.
    specification: str = ""


@dataclass(eq=False)
class Call(Expression):
    """Of a function of the case or of the library. If the name starts with a dot, the first argument receives it."""

    name: str
    arguments: list[Argument]
    type_arguments: tuple[Type, ...] = ()


@dataclass(eq=False)
class Reference(Call):
    """A function's name as a value."""


@dataclass(eq=False)
class Invoke(Expression):
    callee: Expression
    arguments: list[Argument]


@dataclass(eq=False)
class Parameter(Node):
    mode: str
    name: str
    type: Type


@dataclass(eq=False)
class Block(Expression):
    statements: list[Expression]
    result: Expression | None = None


@dataclass(eq=False)
class Closure(Expression):
    parameters: list[Parameter]
    body: Block
    # Its parameters' types are left to a later call.
    is_late: bool = False
    # What its first statement may raise. Later ones raise no more, so that this is also what is inferred.
    error: Type | None = None


@dataclass(eq=False)
class If(Expression):
    condition: Expression
    then: Block
    otherwise: Block | None = None


@dataclass(eq=False)
class Arm(Node):
    pattern: Pattern
    guard: Expression | None
    body: Block


@dataclass(eq=False)
class Match(Expression):
    """`keyword` is `match`, `if match` or `while match`."""

    subject: Expression
    arms: list[Arm]
    keyword: str = "match"


@dataclass(eq=False)
class For(Expression):
    """With `end`, over the integers from `subject` up to it."""

    pattern: Pattern
    subject: Expression
    end: Expression | None
    body: Block


@dataclass(eq=False)
class While(Expression):
    """It counts its rounds in a variable of its own, so that no edit of the body makes it endless."""

    counter: str
    rounds: int
    condition: Expression
    body: Block


@dataclass(eq=False)
class Let(Expression):
    """`form` is `plain`, `late` (later uses decide its type), `inout` (a mutable view) or `task` (a call as a task)."""

    pattern: Pattern
    value: Expression
    is_variable: bool = False
    form: str = "plain"
    otherwise: Block | None = None


@dataclass(eq=False)
class Assign(Expression):
    place: Expression
    value: Expression
    operator: str = ""


@dataclass(eq=False)
class Jump(Expression):
    """`keyword` is `break`, `continue`, `return` or `return err`."""

    keyword: str
    value: Expression | None = None


@dataclass(eq=False)
class Check(Expression):
    value: Expression


@dataclass(eq=False)
class MapError(Expression):
    value: Expression
    name: str
    replacement: Expression


@dataclass(eq=False)
class Defer(Expression):
    keyword: str
    body: Block


@dataclass(eq=False)
class Parallel(Expression):
    policy: str
    body: Block
    # It sees the list `errors`.
    handler: Block | None


@dataclass(eq=False)
class Timeout(Expression):
    ticks: int
    body: Block
    handler: Block


@dataclass(eq=False)
class Shield(Expression):
    body: Block


@dataclass(eq=False)
class Spawn(Expression):
    """Its type is `Unit` if it is a statement. Each capture is a name, passed as `value` or as `borrow`."""

    captures: list[Argument]
    body: Block
    options: str = ""


@dataclass(eq=False)
class Verbatim(Expression):
    """A statement that the oracle does not follow: text, in which each `$N` stands for a part.

    Either what it does depends on the order of tasks, or it checks itself and is silent unless something is wrong.
    """

    text: str
    parts: list[Expression]
    is_silent: bool = False


@dataclass(eq=False)
class Function(Node):
    name: str
    parameters: list[Parameter]
    body: Block
    error: Type | None = None
    type_parameters: tuple[Type, ...] = ()
    takes_clock: bool = False


@dataclass(eq=False)
class Constant(Node):
    name: str
    value: Expression


@dataclass(eq=False)
class World:
    """The declarations that the cases of one build share, since each new type costs the C++ compiler dearly."""

    declarations: list[Declaration] = field(default_factory=list)
    constants: list[Constant] = field(default_factory=list)
    types: list[Type] = field(default_factory=list)
    errors: list[Type] = field(default_factory=list)


@dataclass(eq=False)
class Case(Node):
    """It starts at its last function. A daring case may be rejected; any other must be accepted."""

    name: str
    functions: list[Function]
    is_daring: bool = False

    @property
    def is_concurrent(self) -> bool:
        return self.functions[-1].takes_clock


def block(*statements: Expression) -> Block:
    return Block(UNIT, list(statements))


def valued(result: Expression, *statements: Expression) -> Block:
    return Block(result.type, list(statements), result)


def call(type: Type, name: str, *arguments: Expression | Argument) -> Call:
    return Call(type, name, [each if isinstance(each, Argument) else Argument("value", each) for each in arguments])


def show(*values: Expression) -> Call:
    return call(UNIT, "println", *(Argument("borrow", each) for each in values))


def root_of(place: Expression) -> Expression:
    while isinstance(place, (Field, Index, Slice)):
        place = place.base
    return place


def unchecked(node: Expression) -> Expression:
    return node.value if isinstance(node, Check) else node


def names_in(node: Node) -> set[str]:
    return {each.name for each in node.walk() if isinstance(each, Name)}
