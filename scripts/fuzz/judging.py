"""Builds and runs cases, and says which of them show a fault."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

from oracle.prediction import Prediction, resource_in, without_untimed
from program.tree import Case, World
from sources import batch_source
from toolchain import CompilerFailure, Run, Setup, Toolchain

DEADLOCK = 102
COMPILER_FAILS = "the compiler fails"


@dataclass
class Fault:
    """`kind` stays the same while the case is shrunk, and `setups` are those that it takes to show it."""

    kind: str
    detail: str
    setups: list[Setup]


def difference(expected: list[str], actual: list[str]) -> str:
    rows = list(zip_longest(expected, actual, fillvalue="(nothing)"))
    first = next(position for position, (one, other) in enumerate(rows) if one != other)
    return f"line {first + 1}\nexpected: {rows[first][0][:300]}\nactual:   {rows[first][1][:300]}"


def uncleanliness(run: Run, may_deadlock: bool) -> tuple[str, str] | None:
    """What no case may do, whatever its output."""
    if may_deadlock and run.status == DEADLOCK:
        return None
    if run.status != 0 or not run.has_ended:
        return "it crashes or does not end", f"status {run.status}\n{run.errors[:1500]}"
    acquired, released = (Counter(resource_in(line) for line in run.lines if line.startswith(sign))
                          for sign in ("+@", "-@"))
    if acquired != released:
        return "a resource is not released exactly once", f"acquired: {dict(acquired)}\nreleased: {dict(released)}"
    return None


def surprise(run: Run, prediction: Prediction) -> tuple[str, str] | None:
    if prediction.lines is None:
        return None
    if (actual := without_untimed(run.lines, prediction.timed)) != prediction.lines:
        return "it prints something else", difference(prediction.lines, actual)
    if lost := [each for each in prediction.logged if each not in run.errors]:
        return "a failure is lost", f"standard error does not name {lost[0]}"
    return None


class Trial:
    """Cases of one world, each with what the oracle expects of it."""

    def __init__(self, toolchain: Toolchain, world: World, predictions: dict[Case, Prediction]) -> None:
        self.toolchain, self.world, self.predictions = toolchain, world, predictions
        self.faults: dict[Case, Fault] = {}
        self.runs: dict[Case, tuple[Setup, Run]] = {}

    def blame(self, case: Case, kind: str, detail: str, *setups: Setup) -> None:
        self.faults.setdefault(case, Fault(kind, detail, list(setups)))

    def in_halves(self, cases: list[Case], setup: Setup, step: Callable[[list[Case], Setup], None]) -> None:
        """Takes a step with all the cases; if the compiler fails, with two parts of them, and so on to the guilty."""
        try:
            if cases:
                step(cases, setup)
        except CompilerFailure as failure:
            if len(cases) == 1:
                return self.blame(cases[0], COMPILER_FAILS, str(failure), setup)
            before = len(self.faults)
            first = self.suspects(cases, setup, str(failure))
            first = first if 0 < len(first) < len(cases) else cases[:len(cases) // 2]
            self.in_halves(first, setup, step)
            self.in_halves([each for each in cases if each not in first], setup, step)
            if len(self.faults) == before:
                self.blame(cases[0], f"{COMPILER_FAILS} on it together with the next {len(cases) - 1}", str(failure),
                           setup)

    def suspects(self, cases: list[Case], setup: Setup, message: str) -> list[Case]:
        """The cases that a failure's message points into."""
        owners = batch_source(cases, self.world, setup.style).owners
        lines = [int(each) for each in re.findall(r"cases\.fe:(\d+)", message)]
        named = {owners[line - 1] for line in lines if 0 < line <= len(owners)}
        return [each for each in cases if each in named]

    def accepted(self, cases: list[Case], setup: Setup) -> list[Case]:
        """Those that are rightly accepted."""
        result: list[Case] = []

        def check(cases: list[Case], setup: Setup) -> None:
            while True:
                source = batch_source(cases, self.world, setup.style)
                errors = {source.owners[line - 1]: text for line, text in reversed(self.toolchain.errors(source.text))}
                if not errors:
                    return result.extend(cases)
                if list(errors) == [None]:
                    raise CompilerFailure(f"the code around the cases is rejected: {errors[None]}")
                for case, text in errors.items():
                    if case and not case.is_daring:
                        self.blame(case, "it is rejected: " + re.sub(r"`[^`]*`", "…", text), text, setup)
                cases = [each for each in cases if each not in errors]

        self.in_halves(cases, setup, check)
        for case in result:
            if reason := self.predictions[case].forbidden:
                self.blame(case, f"it is accepted, though {reason}", "", setup)
        return [each for each in result if each not in self.faults]

    def execute(self, cases: list[Case], setup: Setup) -> None:
        self.in_halves(sorted(cases, key=lambda each: each.is_concurrent), setup, self.build_and_run)

    def build_and_run(self, cases: list[Case], setup: Setup) -> None:
        """Each concurrent case has a process of its own, so that the order of its tasks does not depend on others."""
        self.toolchain.build(batch_source(cases, self.world, setup.style).text, setup)
        if not setup.compiler:
            return
        sequential = sum(not each.is_concurrent for each in cases)
        for position, run in enumerate(self.toolchain.run(range(sequential))):
            # A case may suffer from the damage that an earlier one did to the heap.
            if problem := self.problem(cases[position], run):
                run, = self.toolchain.run(range(position, position + 1))
            self.judge(cases[position], run, setup)
            if problem and not self.faults:
                self.blame(cases[position], f"only after other cases, {problem[0]}", problem[1], setup)
        for position, case in list(enumerate(cases))[sequential:]:
            alone = range(position, position + 1)
            if setup.sanitizers != "thread":
                self.judge(case, self.toolchain.run(alone)[0], setup)
            if problem := uncleanliness(self.toolchain.run(alone, "threads")[0], case.is_daring):
                self.blame(case, f"on threads, {problem[0]}", problem[1], setup)

    def problem(self, case: Case, run: Run) -> tuple[str, str] | None:
        prediction = self.predictions[case]
        return uncleanliness(run, case.is_daring and not prediction.lines) or surprise(run, prediction)

    def judge(self, case: Case, run: Run, setup: Setup) -> None:
        if problem := self.problem(case, run):
            return self.blame(case, *problem, setup)
        # To name a temporary may change when it is dropped, and what the manual leaves open.
        if not setup.style.names_temporaries:
            first_setup, first_run = self.runs.setdefault(case, (setup, run))
            if first_run.lines != run.lines:
                self.blame(case, "two builds disagree", difference(first_run.lines, run.lines), first_setup, setup)
