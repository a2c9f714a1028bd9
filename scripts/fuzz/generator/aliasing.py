"""Random views, closures and functions: the ways to reach one value by two names."""

from __future__ import annotations

from generator.expressions import Form
from generator.scopes import LOANS, TYPES, Abilities, Variable
from generator.statements import Lines, Statement, Statements, discard
from program import tree
from program.datatypes import BOOL, INT, RESULT, TEXT, UNIT, Type, maybe, named, tuple_of, vec
from program.spelling import is_wide
from program.tree import Argument, Bind, Block, Expression, Let, Literal, Name, Parameter, call, show


class Aliasing(Statements):
    def compound_forms(self, depth: int) -> list[Statement]:
        return super().compound_forms(depth) + [
            (1.2, lambda: self.viewed(depth)), (0.8, lambda: self.split(depth)), (1, lambda: self.local_closure(depth)),
            (1.2, lambda: [self.helper(UNIT, depth)]), (1, lambda: self.attempted(depth)),
            (3 if self.may_dare(TYPES) else 0.2, lambda: self.forwarded(depth))]

    def simple_forms(self, depth: int) -> list[Statement]:
        return super().simple_forms(depth) + [(12 * self.may_dare(LOANS), self.disturbed),
                                              (0.02, self.changed_temporary), (0.15, self.repeated)]

    def compound_values(self, type: Type, depth: int) -> list[Form]:
        is_outcome = type.name == "Result"
        return super().compound_values(type, depth) + [(3 if is_outcome else 0.7, lambda: self.helper(type, 1)),
                                                       (2 * is_outcome, lambda: self.passed_through(type, 1))]

    def disturbed(self) -> Lines | None:
        """Changes or moves what a name came from. The language allows that after the last use of a borrow."""
        heirs = [each for each in self.present() if any(not owner.is_gone for owner in each.owners)]
        if not heirs or not self.dare(1):
            return None
        heir = self.random.choice(heirs)
        owner = self.random.choice([each for each in heir.owners if not each.is_gone])
        locks, self.locks = self.locks, []
        with self.block():
            lines = self.undermined(heir, owner)
            if self.abilities.loop or self.abilities.result:
                lines += [tree.Jump(UNIT, "break")] if self.abilities.loop else self.jump() * self.chance(0.3)
        self.locks = locks
        return [tree.If(UNIT, Literal(BOOL, True), tree.block(*lines))]

    def undermined(self, heir: Variable, owner: Variable) -> Lines:
        if self.chance(0.5) and heir.type.name != "MutableView" and (change := self.change(0, [owner])):
            return [change, *self.shown([heir], 1)]
        first, second = (owner, heir) if heir.type.name == "MutableView" else (heir, owner)
        if not (path := self.readable(lambda each: each.is_copy and each.is_data, [first])):
            return self.shown([owner, heir], 2)
        later: Expression = second.use
        if second.type.is_view or not second.type.is_data or not second.is_owned or self.chance(0.3):
            later = tree.valued(Literal(INT, 0), self.change(0, [second]) or tree.block())
        else:
            second.is_gone = not second.type.is_copy
        return [show(tree.Make(tuple_of(path.type, later.type), "", ["0", "1"], [self.place(path), later]))]

    def changed_temporary(self) -> Lines | None:
        """A change to a value that only looks like a variable, which must not reach the original."""
        originals = [Name(each.value.type, each.name) for each in self.world.constants]
        originals += [each.use for each in self.present() if self.can_read(each) and each.type.is_copy]
        if not (arrays := [each for each in originals if each.type.name == "Array" and each.type.is_data]):
            return None
        original = self.random.choice(arrays)
        copy = tree.Move(original.type, original) if original.name[0].isupper() else tree.valued(original)
        return [call(UNIT, ".reverse", Argument("inout", copy, is_view=True)), show(original)]

    def viewed(self, depth: int) -> Lines | None:
        is_mutable = self.chance(0.6)
        if not (path := (self.writable if is_mutable else self.readable)(lambda each: each.is_list)):
            return None
        view = self.sliced(self.place(path), "MutableView" if is_mutable else "View")
        with self.block():
            self.lock(path.variable, "exclusive" if is_mutable else "shared")
            name = self.declare(self.name(), view.type, is_mutable, False, [path.variable])
            line = Let(UNIT, Bind(name.name, view.type), view, form="inout" if is_mutable else "plain")
            first = self.change(1, [name]) if is_mutable else None
            return [tree.block(line, *[first] if first else [], *self.body(depth, [name]).statements)]

    def split(self, depth: int) -> Lines | None:
        if not (path := self.writable(lambda each: each.is_list)):
            return None
        half = Type("MutableView", (path.type.element,))
        halves = call(tuple_of(half, half), ".split_at_mut", Argument("inout", self.place(path), True), Literal(INT, 1))
        pattern = tree.Parts("", ["0", "1"], [Bind(self.name(), half), Bind(self.name(), half)])
        with self.holding(path.variable, "exclusive"):
            is_guarded = self.chance(0.4)
            arm = self.arm(pattern, True, [path.variable], is_guarded, lambda names: self.body(depth, names))
        if is_guarded:
            return [tree.Match(UNIT, halves, [arm], "if match")]
        return [tree.block(Let(UNIT, pattern, halves), *arm.body.statements)]

    def guard(self) -> Expression:
        if self.visible and self.visible[-1].type.is_view and self.may_dare(LOANS):
            return self.helper(BOOL, 1)
        return super().guard()

    def function_body(self, parameters: list[Parameter], type: Type, depth: int, has_statements: bool) -> Block:
        names = [self.declare(each.name, each.type, each.mode == "inout", each.mode == "value") for each in parameters]
        changed = [each for each in names if each.is_mutable]
        lines = [line] if changed and (line := self.change(1, changed)) else []
        lines += self.several(depth) + self.shown(self.visible[-4:], 1) if has_statements else []
        self.recent = []
        return tree.block(*lines) if type == UNIT else tree.valued(self.value(type, max(depth, 1)), *lines)

    def closure(self, type: Type, depth: int, mode: str = "") -> tree.Closure:
        """Without a mode for its parameters it is one to be stored, which captures only copy values."""
        *given, result = type.arguments
        parameters = [Parameter(mode or "value", self.name(), each) for each in given]
        with self.sealed(lambda each: bool(mode) or (each.type.is_copy and each.is_owned), result=result):
            return tree.Closure(type, parameters, self.function_body(parameters, result, depth, result == UNIT))

    def reference(self, type: Type) -> Expression:
        *given, result = type.arguments
        parameters = [Parameter("value", self.name(), each) for each in given]
        return tree.Reference(type, self.function(parameters, [INT, TEXT], Abilities(result=result), 0).name, [])

    def passed_through(self, type: Type, depth: int) -> Expression | None:
        """A closure that may fail and suspend, whose effects a generic function passes on."""
        result, error = type.arguments
        if not error.errors or is_wide(result):
            return None
        value = self.value(self.any_type(lambda each: not is_wide(each)), depth)
        parameters = [Parameter("value", self.name(), value.type)]
        with self.sealed(lambda _: True, checks=error, result=result, can_suspend=self.may_suspend()):
            first = discard(tree.Check(INT, self.whole(named(RESULT, INT, error), 0)))
            body = self.function_body(parameters, result, depth, True)
        body.statements.insert(0, first)
        step = tree.Closure(Type("function", (value.type, result)), parameters, body, error=error)
        return call(type, "apply", value, Argument("borrow", step))

    def repeated(self) -> Lines:
        return [call(UNIT, "twice", Argument("borrow", self.closure(Type("function", (UNIT,)), 0, "value")))]

    def passed(self, depth: int) -> tuple[list[Parameter], list[Argument]]:
        """Arguments of any mode, and parameters to suit them. Their locks stay for the caller's `holding`."""
        parameters, arguments = [], []
        changed: list[Variable] = []
        for _ in range(self.random.choice([1, 1, 2, 2, 3])):
            mode = self.random.choice(["value", "borrow", "inout", "inout"])
            among = [each for each in self.present() if each not in changed or self.dare(0.3)]
            finder = self.writable if mode == "inout" else self.readable
            is_view = self.chance(0.5)
            path = None if mode == "value" else (is_view and finder(lambda each: each.is_list, among)) \
                or finder(lambda each: each.name != "function", among)
            if not path:
                argument = Argument("value", self.value(self.any_type(), depth))
            elif mode == "inout":
                argument = self.changed(path, path.type.is_view or (is_view and path.type.is_list))
                changed.append(path.variable)
            else:
                self.lock(path.variable, "shared")
                argument = Argument(mode, self.place(path), path.type.is_view or (is_view and path.type.is_list))
            type = argument.value.type
            if argument.is_view:
                type = Type("MutableView" if mode == "inout" else "View", (type.element,))
            parameters.append(Parameter(argument.mode, self.name(), type))
            arguments.append(argument)
        for each in changed:
            self.lock(each, "exclusive")
        return parameters, arguments

    def local_closure(self, depth: int) -> Lines:
        """A closure that may borrow, and is called after the copy values that it captured may have changed."""
        result = self.any_type(lambda each: each.is_data) if self.chance(0.5) else UNIT
        with self.holding():
            with self.sealed(lambda _: True):
                parameters, arguments = self.passed(0) if self.chance(0.3) else ([], [])
            if not arguments and self.chance(0.7):
                with self.region(checks=None, result=None, error=None, loop=0, can_suspend=False):
                    parameters, arguments = self.passed(-1)
            taken = [getattr(tree.root_of(each.value), "name", "") for each in arguments if each.mode == "inout"]
            with self.sealed(lambda each: each.name not in taken or self.dare(0.2), result=result):
                body = self.function_body(parameters, result, depth, True)
                if self.may_dare(LOANS) and self.chance(0.5):
                    body.statements[:0] = self.repeated()
            type = Type("function", (*(each.type for each in parameters), result))
            closure = tree.Closure(type, parameters, body, bool(parameters) and self.dare(0.6, TYPES))
            name, mentioned = self.name(), tree.names_in(closure)
            for each in self.visible:
                if each.name in mentioned and not (each.type.is_copy and each.is_owned):
                    self.lock(each, "shared")
            with self.region(checks=None, result=None, error=None, loop=0, can_suspend=False):
                between = self.change(0, [each for each in self.present() if each.name in mentioned])
        invoked = tree.Invoke(result, Name(type, name), arguments)
        return [tree.block(Let(UNIT, Bind(name, type), closure), *[between] if between else [],
                           invoked if result == UNIT else show(invoked))]

    def forwarded(self, depth: int) -> Lines | None:
        """A closure that only passes its parameters on, so that the rules meet them before inference has."""
        if any(each.bound for each in self.palette):
            return None
        with self.holding():
            parameters, arguments = self.passed(0)
        callee = self.function(parameters, self.palette, Abilities(result=UNIT), depth)
        own = [Parameter(each.mode, self.name(), each.type) for each in parameters]
        body = tree.block(call(UNIT, callee.name, *(Argument(each.mode, Name(each.type, each.name), each.type.is_view)
                                                    for each in own)))
        if is_late := self.dare(1, TYPES):
            again = call(UNIT, "twice", Argument("borrow", tree.Closure(Type("function", (UNIT,)), [], body)))
            body = tree.block(self.random.choice([body, again, again, tree.Defer(UNIT, "defer", body),
                                                  tree.While(UNIT, self.name(), 2, Literal(BOOL, True), body)]))
        name = Name(Type("function", (*(each.type for each in own), UNIT)), self.name())
        return [tree.block(Let(UNIT, Bind(name.name, name.type), tree.Closure(name.type, own, body, is_late)),
                           tree.Invoke(UNIT, name, arguments))]

    def helper(self, type: Type, depth: int) -> Expression:
        """A call of a function that is written for the purpose."""
        error = type.arguments[1] if type.name == "Result" and type.arguments[1].errors else None
        result = type.element if error else type
        if any(each.bound for each in self.palette):
            return self.value(type, 0) if type != UNIT else tree.block()
        concrete = self.any_type(lambda each: each.is_cloneable and each.is_data and not is_wide(each))
        chosen: dict[Type, Type] = {}
        palette = self.palette
        with self.holding():
            if self.chance(0.3):
                parameter = Type("T", bound="Copy" if concrete.is_copy and self.chance(0.5) else "Clone")
                chosen, palette = {parameter: concrete}, self.generic_palette(parameter)
                result = next((each for each in palette if each.substituted(chosen) == result), result)
                parameters = [Parameter("borrow", "seed", parameter),
                              Parameter("value", self.name(), self.random.choice(palette))]
                arguments = [self.lent(concrete, 0),
                             Argument("value", self.value(parameters[1].type.substituted(chosen), 1))]
            else:
                parameters, arguments = self.passed(1)
        abilities = Abilities(error, result, error, can_suspend=self.chance(0.7) and self.may_suspend())
        function = self.function(parameters, palette, abilities, depth)
        function.type_parameters = tuple(chosen)
        return tree.Call(type, function.name, arguments, tuple(chosen.values()))

    def function(self, parameters: list[Parameter], palette: list[Type], abilities: Abilities,
                 depth: int) -> tree.Function:
        writer = self.__class__(self.draft, palette, abilities)
        return self.defined(parameters, writer.function_body(parameters, abilities.result or UNIT, depth, True),
                            abilities)

    def defined(self, parameters: list[Parameter], body: Block, abilities: Abilities) -> tree.Function:
        self.draft.functions.append(tree.Function(self.name(f"f{self.draft.name}_"), parameters, body, abilities.error,
                                                  takes_clock=abilities.can_suspend))
        return self.draft.functions[-1]

    def generic_palette(self, parameter: Type) -> list[Type]:
        holders = [named(each, *[parameter] * len(each.parameters)) for each in self.world.declarations
                   if each.parameters]
        others = [vec(parameter), maybe(parameter), tuple_of(parameter, INT), *holders]
        return [parameter, parameter, INT, self.random.choice(others)]

    def attempted(self, depth: int) -> Lines | None:
        """A call of a function that may fail."""
        outcomes = [each for each in self.world.types if each.name == "Result" and each.arguments[1].errors]
        type = self.random.choice([*outcomes, named(RESULT, INT, self.world.errors[-1])])
        outcome = (self.chance(0.3) and self.passed_through(type, depth)) or self.helper(type, depth + 1)
        return [show(outcome) if type.is_data else discard(outcome)]
