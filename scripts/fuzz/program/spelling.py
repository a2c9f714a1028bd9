"""Writes a tree as Collet, in one of several ways that must all mean the same."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from program import tree
from program.datatypes import CHAR, FLOAT, INT, UNIT, Declaration, Type
from program.naming import with_awkward_names
from program.tree import Argument, Block, Call, Expression, Name

TIMED = ("nap", "delayed", "attempt")
# The functions that take the type of their result from their arguments alone.
GENERIC = ("say", "given", "delayed", "Box.new", "Map.from", "Set.from", "Deque.from", "relay", "drop", "discard",
           "apply")
# Those whose first argument decides the type of the second.
PAIRED = ("replace", "swap", "compare", "less")


@dataclass(frozen=True)
class Style:
    annotates: bool = False
    names_temporaries: bool = False
    writes_generics_out: bool = False
    # Methods, `ensure`, `loop`, arms without braces, shadowing and awkward names.
    uses_idioms: bool = False

    def __str__(self) -> str:
        return ", ".join(name.replace("_", " ") for name, is_set in vars(self).items() if is_set) or "plain"


def indented(lines: list[str]) -> str:
    if len(lines) <= 1 and "\n" not in (line := "".join(lines)):
        return f"{{ {line} }}" if line else "{}"
    return "{\n" + "".join(f"    {line}\n" for each in lines for line in each.split("\n")) + "}"


def literal_text(type: Type, value: Any) -> str:
    if isinstance(value, str):
        quote = "'" if type == CHAR else '"'
        return quote + value.replace("\\", "\\\\").replace(quote, "\\" + quote) + quote
    if isinstance(value, float) and not math.isfinite(value):
        return f"{type}.NAN" if math.isnan(value) else f"{type}.INFINITY"
    return "()" if value is None else str(value).lower()


def declaration_text(declaration: Declaration) -> str:
    def fields(each: dict[str, Type]) -> str:
        return indented([", ".join(f"{name}: {type}" for name, type in each.items())])

    parameters = f"<{', '.join(map(str, declaration.parameters))}>" if declaration.parameters else ""
    if declaration.keyword == "union":
        body = " ".join(f"| {tag} {fields(each)}" if each else f"| {tag}" for tag, each in declaration.variants.items())
    else:
        body = fields(declaration.variants[declaration.name])
    if declaration.keyword == "error":
        return f"error {declaration.name} {body}"
    return f"type {declaration.name}{parameters} = {declaration.ownership} {body}".replace("  ", " ")


def is_wide(type: Type) -> bool:
    """Whether an expression of this type may be given a narrower one, by a set of errors or by a function's effects."""
    return type.name in ("errors", "function") or any(map(is_wide, type.arguments))


def unfit_as_methods(case: tree.Case) -> set[str]:
    """The functions that are generic, tasks or values."""
    nodes = list(case.walk())
    started = [tree.unchecked(each.value) for each in nodes if isinstance(each, tree.Let) and each.form == "task"]
    return {each.name for each in nodes if isinstance(each, Call)
            and (each.type_arguments or each in started or isinstance(each, tree.Reference))}


class Speller:
    """`is_known` tells each method whether the place says what type it wants. If not, the text must say it."""

    def __init__(self, style: Style, case: tree.Case | None = None) -> None:
        self.style = style
        self.functions = {each.name: each for each in case.functions} if case else {}
        self.unfit_as_methods = unfit_as_methods(case) if case and style.uses_idioms else set()
        self.chosen: dict[Type, Type] = {}
        self.temporaries = 0
        self.forms: dict[type, Callable[[Any, bool], str]] = {
            tree.Literal: self.literal, Name: lambda node, _: str(node.name), tree.Field: self.field,
            tree.Index: self.index, tree.Slice: self.slice, tree.Make: self.make, tree.ListOf: self.list_of,
            tree.Operation: self.operation, Call: self.call, tree.Invoke: self.invoke, Block: self.block,
            tree.Closure: self.closure, tree.If: self.branch, tree.Match: self.match, tree.For: self.for_each,
            tree.While: self.repeat, tree.Let: self.let, tree.Assign: self.assign, tree.Jump: self.jump,
            tree.Parallel: self.parallel, tree.Timeout: self.timeout, tree.Spawn: self.spawn,
            tree.Verbatim: self.verbatim, tree.Check: self.check, tree.MapError: self.map_error,
            tree.Reference: lambda node, _: str(node.name),
            tree.Move: lambda node, _: f"move {self.operand(node.value)}",
            tree.Defer: lambda node, _: f"{node.keyword} {self.body(node.body, True)}",
            tree.Shield: lambda node, is_known: f"shield {self.block(node.body, is_known)}"}

    def type(self, type: Type) -> str:
        return str(type.substituted(self.chosen) if self.chosen else type)

    def text(self, node: Expression, is_known: bool = False) -> str:
        if not is_known and self.needs_context(node):
            return f"given<{self.type(node.type)}>({self.text(node, True)})"
        return self.forms[type(node)](node, is_known)

    def needs_context(self, node: Expression) -> bool:
        if isinstance(node, tree.Make):
            return node.tag in ("ok", "err") or is_wide(node.type)
        if isinstance(node, tree.ListOf):
            return bool(node.items) and (node.type.name == "Vec" or is_wide(node.type))
        return isinstance(node, (tree.If, tree.Match, tree.Parallel, tree.Timeout)) and is_wide(node.type)

    def operand(self, node: Expression, is_known: bool = False) -> str:
        text = self.text(node, is_known)
        is_tight = (isinstance(node, (Name, tree.Field, tree.Index, tree.Slice, tree.ListOf, tree.Invoke))
                    or re.fullmatch(r"[\w<>, .]*\(.*\)|\w+|\".*\"|'.*'", text, re.DOTALL) is not None
                    and isinstance(node, (Call, tree.Literal)))
        return text if is_tight and text[0] not in "{-" else f"({text})"

    def literal(self, node: tree.Literal, is_known: bool) -> str:
        text = literal_text(node.type, node.value)
        is_vague = (node.type.is_integer or node.type.is_float) and node.type not in (INT, FLOAT)
        return f"{node.type}({text})" if is_vague and not is_known else text

    def field(self, node: tree.Field, _: bool) -> str:
        return f"{self.operand(node.base)}.{node.name}"

    def index(self, node: tree.Index, _: bool) -> str:
        return f"{self.operand(node.base)}[{self.text(node.index, node.base.type.name == 'Map')}]"

    def slice(self, node: tree.Slice, _: bool) -> str:
        low, high = (self.operand(each) if each else "" for each in (node.low, node.high))
        return f"{self.operand(node.base)}[{low}..{high}]"

    def make(self, node: tree.Make, is_known: bool) -> str:
        type, head = node.type, node.tag
        if head in ("ok", "err"):
            return f"{head} ({self.text(node.parts[0], is_known)})"
        fields = type.variants[node.tag]
        if type.declaration and type.arguments and not is_known:
            used = {part for each in type.declaration.variants[node.tag].values() for part in [each]}
            if self.style.annotates or not used >= set(type.declaration.parameters):
                head, is_known = self.type(type) + (f".{head}" if type.declaration.keyword == "union" else ""), True
        is_known |= bool(type.errors or (type.declaration and not type.arguments))
        parts = [self.text(each, is_known) for each in node.parts]
        if not head:
            return f"({', '.join(parts)})"
        if not fields and type.declaration and type.declaration.keyword == "union":
            return head
        inner = indented([", ".join(f"{name}: {part}" for name, part in zip(node.names, parts))])
        return inner if head == "{}" else f"{head} {inner}"

    def list_of(self, node: tree.ListOf, is_known: bool) -> str:
        if not node.items and not is_known:
            return f"{self.type(node.type)}.new()"
        return f"[{', '.join(self.text(each, is_known) for each in node.items)}]"

    def operation(self, node: tree.Operation, _: bool) -> str:
        first, *rest = node.operands
        if node.operator == "convert":
            # A literal would take the type that it is converted to.
            inner = self.text(first)
            is_bare = re.search(r"(?<![\w(])\d|^\(*\d", inner) and (first.type.is_integer or first.type.is_float)
            return f"{node.type}({f'given<{first.type}>({inner})' if is_bare else inner})"
        if not rest:
            return node.operator + self.operand(first)
        is_known = isinstance(rest[0], tree.Literal) and node.operator not in ("<<", ">>") and not self.style.annotates
        return f"{self.operand(first)} {node.operator} {self.operand(rest[0], is_known)}"

    def argument(self, node: Argument, is_known: bool) -> str:
        if node.mode != "inout" or (isinstance(node.value, Name) and node.value.type.is_view):
            return self.text(node.value, is_known and not node.is_view)
        return f"inout {self.text(node.value)}"

    def call(self, node: Call, _: bool) -> str:
        name, arguments = node.name, node.arguments
        if self.style.names_temporaries and name != "discard" and (named := self.with_named_arguments(node)):
            return self.block(named, False)
        if name.startswith("."):
            rest = ", ".join(self.argument(each, name != ".map") for each in arguments[1:])
            return f"{self.operand(arguments[0].value)}{name}({rest})"
        is_known = name not in ("println", "format", *GENERIC, *PAIRED) and not node.type_arguments
        if node.type_arguments and self.style.writes_generics_out and name in self.functions:
            name, is_known = self.instance_name(node), True
        elif node.type_arguments and (self.style.annotates or any(map(is_wide, node.type_arguments))
                                      or name not in self.functions):
            head, dot, member = name.partition(".")
            name, is_known = f"{head}<{', '.join(map(self.type, node.type_arguments))}>{dot}{member}", True
        parts = [self.argument(each, is_known or (position > 0 and name == "replace"))
                 for position, each in enumerate(arguments)]
        if name == "discard":
            return f"_ = {parts[0]}"
        if self.is_method(node.name):
            return f"{self.operand(arguments[0].value)}.{name}({', '.join(parts[1:] + self.clock_for(name))})"
        fields = ['"' + " ".join(f"{{{each.specification}}}" for each in arguments) + '"'] \
            if name in ("println", "format") else []
        return f"{name}({', '.join(fields + parts + self.clock_for(node.name))})"

    def clock_for(self, name: str) -> list[str]:
        return ["clock"] * (name in TIMED or (name in self.functions and self.functions[name].takes_clock))

    def is_method(self, name: str) -> bool:
        function = self.functions.get(name)
        if not self.style.uses_idioms or not function or name in self.unfit_as_methods:
            return False
        receivers = [each.type for each in function.parameters[:1]]
        return any(each.name[0].isupper() and not (each.is_view or each.errors or is_wide(each))
                   and each.name not in ("Array", "Unit") for each in receivers)

    def check(self, node: tree.Check, _: bool) -> str:
        frame = " with { step: 1 }" if self.style.uses_idioms and isinstance(node.value, Name) else ""
        return f"check {self.operand(node.value)}{frame}"

    def map_error(self, node: tree.MapError, _: bool) -> str:
        return f"map_error {self.operand(node.value)} using ({node.name} => {self.text(node.replacement)})"

    def with_named_arguments(self, node: Call) -> Block | None:
        """The call, with the values that its first arguments make bound to names before it."""
        lets: list[Expression] = []
        arguments = list(node.arguments)
        for position, each in enumerate(arguments):
            type = each.value.type
            if isinstance(each.value, Name) and each.value.name.startswith("t"):
                return None
            is_made = not isinstance(tree.root_of(each.value), Name) and not isinstance(each.value, tree.Slice)
            if each.mode == "inout" or each.is_view or not (is_made or type.is_copy) or type.holds("function", "_") \
                    or (type.holds("Guard") and each.mode == "borrow") or type.is_linear:
                break
            self.temporaries += 1
            lets.append(tree.Let(UNIT, tree.Bind(f"t{self.temporaries}", type), each.value))
            arguments[position] = replace(each, value=Name(type, f"t{self.temporaries}"))
        if not lets or node.type.holds("_", "MutableView"):
            return None
        return tree.valued(Call(node.type, node.name, arguments, node.type_arguments), *lets)

    def invoke(self, node: tree.Invoke, _: bool) -> str:
        return f"{self.operand(node.callee)}({', '.join(self.argument(each, False) for each in node.arguments)})"

    def statement(self, node: Expression) -> str:
        text = self.text(node, node.type == UNIT)
        return text if text[0] not in "-" else f"({text})"

    def block(self, node: Block, is_known: bool, statement: Callable[[Expression], str] | None = None) -> str:
        lines = [(statement or self.statement)(each) for each in node.statements]
        if node.result:
            last = self.text(node.result, is_known)
            lines.append(f"{{ {last} }}" if statement else last)
        return indented(lines)

    def body(self, node: Block, is_known: bool) -> str:
        """Of an arm or a defer, where one short statement or value needs no braces."""
        only, *rest = [*node.statements, *[node.result] * bool(node.result)] or [None]
        if not self.style.uses_idioms or rest or not isinstance(only, (Call, Name, tree.Assign, tree.Jump)):
            return self.block(node, is_known)
        return self.text(only, is_known or not node.result)

    def parameter(self, node: tree.Parameter, is_typed: bool = True) -> str:
        mode = node.mode if node.mode != "value" and not node.type.is_view else ""
        mode = "move" if node.type.name == "function" and not mode else mode
        return f"{mode} {node.name}{f': {self.type(node.type)}' if is_typed else ''}".strip()

    def closure(self, node: tree.Closure, is_known: bool) -> str:
        is_typed = self.style.annotates or not (is_known or node.is_late)
        parameters = ", ".join(self.parameter(each, is_typed) for each in node.parameters)
        result = f" -> {self.type(node.body.type)}" if self.style.annotates or not is_known else ""
        result += f" error {node.error}" if node.error and self.style.annotates else ""
        return f"function({parameters}){result} {self.block(node.body, True)}"

    def branch(self, node: tree.If, is_known: bool) -> str:
        match node.then.statements:
            case [tree.Jump(keyword="return err", value=Expression() as error)] \
                    if self.style.uses_idioms and not node.otherwise:
                return f"ensure !{self.operand(node.condition)} else err {self.operand(error, True)}"
        otherwise = f" else {self.block(node.otherwise, is_known)}" if node.otherwise else ""
        return f"if {self.operand(node.condition)} {self.block(node.then, is_known)}{otherwise}"

    def subject(self, node: Expression) -> str:
        if isinstance(node, tree.Make) and not node.tag:
            return f"({', '.join(self.text(each) for each in node.parts)})"
        return self.text(node) if isinstance(node, tree.Move) else self.operand(node)

    def match(self, node: tree.Match, is_known: bool) -> str:
        arms = [f"{self.pattern(arm.pattern)}{f' where {self.operand(arm.guard)}' if arm.guard else ''} -> "
                f"{self.body(arm.body, is_known)}" for arm in node.arms]
        return f"{node.keyword} {self.subject(node.subject)} {indented(arms)}"

    def pattern(self, node: tree.Pattern) -> str:
        match node:
            case tree.Bind():
                return f"{node.name} as {self.pattern(node.inner)}" if node.inner else node.name
            case tree.Equal():
                return self.text(node.value, True)
            case tree.Between():
                return f"{self.text(node.low, True)}..={self.text(node.high, True)}"
            case tree.Either():
                return " | ".join(map(self.pattern, node.choices))
            case tree.Items():
                rest = [f"..{self.pattern(node.rest)}".rstrip("_")] if node.rest else []
                return f"[{', '.join([*map(self.pattern, node.before), *rest, *map(self.pattern, node.after)])}]"
            case tree.Parts() if not node.tag:
                return f"({', '.join(map(self.pattern, node.parts))})"
            case tree.Parts():
                fields = ", ".join(f"{name}: {self.pattern(part)}" for name, part in zip(node.names, node.parts))
                return f"{node.tag.strip('{}')} {{ {fields} }}".strip() if fields else node.tag
        return "_"

    def for_each(self, node: tree.For, _: bool) -> str:
        end = f"..{self.operand(node.end)}" if node.end else ""
        return f"for {self.pattern(node.pattern)} in {self.subject(node.subject)}{end} {self.block(node.body, True)}"

    def repeat(self, node: tree.While, _: bool) -> str:
        test = f"{node.counter} < {node.rounds} && {self.operand(node.condition)}"
        body = [f"{node.counter} += 1", *map(self.statement, node.body.statements)]
        loop = f"loop {indented([f'if !({test}) {{ break }}', *body])}" if self.style.uses_idioms \
            else f"while {test} {indented(body)}"
        return indented([f"var {node.counter} = 0", loop])

    def let(self, node: tree.Let, _: bool) -> str:
        type = node.value.type
        can_annotate = not type.holds("_", "View", "MutableView") and not (
            type.name == "function" and not node.is_variable)
        is_annotated = can_annotate and node.form != "task" and (self.style.annotates or (
            node.form != "late" and (is_wide(type) or self.needs_context(node.value))))
        head = f"{'var' if node.is_variable else 'const'} {self.pattern(node.pattern)}"
        if node.form == "task":
            # A call in a block would be no task.
            style, self.style = self.style, replace(self.style, names_temporaries=False)
            value, self.style = self.text(node.value), style
            return f"spawn {value}" if type == UNIT else f"{head} = {value}"
        if node.form == "late" and not is_annotated:
            return f"{head} = {self.undecided(node.value)}"
        value = self.text(node.value, is_annotated)
        if node.otherwise:
            value = f"{self.operand(node.value, is_annotated)} else {self.block(node.otherwise, True)}"
        return f"{head}{f': {self.type(type)}' * is_annotated} = {'inout ' * (node.form == 'inout')}{value}"

    def undecided(self, node: Expression) -> str:
        """A value whose type arguments are left open, where its form allows that."""
        if isinstance(node, tree.ListOf) and not node.items:
            return "Vec.new()"
        if isinstance(node, tree.Make) and (node.tag in ("ok", "err") or not node.parts):
            return f"{node.tag} ({self.text(node.parts[0])})" if node.parts else self.make(node, True)
        return self.text(node)

    def assign(self, node: tree.Assign, _: bool) -> str:
        is_late = isinstance(node.place, Name) and node.place.name.startswith("late")
        is_known = not is_late and node.operator not in ("<<", ">>")
        return f"{self.text(node.place)} {node.operator}= {self.text(node.value, is_known)}"

    def jump(self, node: tree.Jump, _: bool) -> str:
        return f"{node.keyword} {self.operand(node.value, True)}" if node.value else node.keyword

    def in_order(self, node: Expression) -> str:
        """A statement of a scope's block, in braces if it would otherwise start a task."""
        if isinstance(node, tree.Let) and node.form != "task" and isinstance(node.value, (Call, tree.Check)) \
                and not node.value.type.holds("_", "MutableView"):
            return self.let(tree.Let(UNIT, node.pattern, tree.valued(node.value), node.is_variable, node.form,
                                     node.otherwise), True)
        if isinstance(node, tree.Let) and node.form != "task":
            head, equals, value = self.let(node, True).partition(" = ")
            return f"{head} = {{ {value} }}" if value.startswith("given<") and not node.otherwise \
                else head + equals + value
        is_call = isinstance(node, (Call, tree.Check)) and not getattr(node, "name", "").startswith(("println", ".c"))
        return f"{{ {self.statement(node)} }}" if is_call else self.statement(node)

    def parallel(self, node: tree.Parallel, is_known: bool) -> str:
        options = "" if node.policy == "fail_fast" else f"(policy: {node.policy})"
        handler = f" on fail(errors) {self.block(node.handler, is_known)}" if node.handler else ""
        return f"scope parallel{options} {self.block(node.body, is_known, self.in_order)}{handler}"

    def timeout(self, node: tree.Timeout, is_known: bool) -> str:
        return (f"scope timeout(Duration.micros({node.ticks * 20}), clock) {self.block(node.body, is_known)}"
                f" on timeout {self.block(node.handler, is_known)}")

    def spawn(self, node: tree.Spawn, _: bool) -> str:
        listed = [("borrow " if each.mode == "borrow" else "") + self.text(each.value) for each in node.captures]
        head = ", ".join(listed + ([node.options] if node.options else []))
        return f"spawn{f'({head})' if head else ''} {self.block(node.body, not node.body.result)}"

    def verbatim(self, node: tree.Verbatim, _: bool) -> str:
        def part(found: re.Match[str]) -> str:
            chosen = node.parts[int(found[1])]
            return self.text(chosen, chosen.type == UNIT)

        return re.sub(r"\$(\d)", part, node.text)

    def instance_name(self, node: Call) -> str:
        return node.name + "".join("_" + re.sub(r"\W+", "_", str(each)) for each in node.type_arguments)

    def function(self, node: tree.Function, name: str) -> str:
        open_types = [] if self.chosen else [f"{each}: {each.bound}" for each in node.type_parameters]
        parameters = [*map(self.parameter, node.parameters), *(["cap clock: Clock"] if node.takes_clock else [])]
        result = f" -> {self.type(node.body.type)}" if node.body.type != UNIT or node.error else ""
        generics = f"<{', '.join(open_types)}>" if open_types else ""
        text = (f"{name}{generics}({', '.join(parameters)}){result}"
                f"{f' error {node.error}' if node.error else ''} {self.block(node.body, True)}")
        if self.is_method(name):
            receiver = node.parameters[0]
            text = f"{receiver.type.name}." + re.sub(rf"\b{receiver.name}\b", "self", text)
        return f"function {with_awkward_names(text) if self.style.uses_idioms else text}"


def case_text(case: tree.Case, style: Style) -> str:
    speller = Speller(style, case)
    texts = []
    for function in case.functions:
        instances: dict[str, tuple[Type, ...]] = {function.name: ()}
        if style.writes_generics_out and function.type_parameters:
            instances = {speller.instance_name(each): each.type_arguments for each in case.walk()
                         if isinstance(each, Call) and each.name == function.name}
        for name, arguments in instances.items():
            speller.chosen = dict(zip(function.type_parameters, arguments))
            texts.append(speller.function(function, name))
    return "\n".join(texts)


def world_texts(world: tree.World) -> dict[str, str]:
    """Each declaration, by its name."""
    speller = Speller(Style())
    return {**{each.name: declaration_text(each) for each in world.declarations},
            **{str(each): f"domain {each} = {' | '.join(map(str, each.arguments))}"
               for each in world.errors if each.arguments},
            **{each.name: f"const {each.name}: {each.value.type} = {speller.text(each.value, True)}"
               for each in world.constants}}
