"""What a case must do."""

from __future__ import annotations

from dataclasses import dataclass, field

from oracle.concurrency import Concurrency
from oracle.control import EXITS
from oracle.expressions import Frame, Malformed, temporary
from oracle.memory import Forbidden
from oracle.values import Panic, TooLong, Unspecified, Value
from program.tree import Case, Constant, Expression, World


@dataclass
class Prediction:
    """Without `lines`, all that is known is that the case ends cleanly."""

    lines: list[str] | None = None
    # The resources whose release is among the lines.
    timed: set[int] = field(default_factory=set)
    # The errors that nobody handles, which standard error must name.
    logged: list[str] = field(default_factory=list)
    # Why the compiler must reject it, if so.
    forbidden: str = ""


def interpreter(constants: list[Constant]) -> Concurrency:
    result = Concurrency()
    for each in constants:
        result.globals.names[each.name] = temporary(result.value(each.value, result.globals), is_mutable=False)
    return result


def constant_value(expression: Expression, world: World) -> Value:
    """Raises what the expression does."""
    evaluator = interpreter(world.constants)
    return evaluator.value(expression, Frame(evaluator.globals))


def predict(case: Case, world: World) -> Prediction | None:
    """None if the case is no program, or too long a one."""
    evaluator = interpreter(world.constants)
    library = evaluator.library
    for function in case.functions:
        evaluator.define(function)
    try:
        try:
            evaluator.builtins[case.functions[-1].name]()
            end = "#end"
        except Panic:
            end = "#panic"
    except Forbidden as reason:
        return Prediction(forbidden=str(reason))
    except Unspecified:
        return Prediction()
    except (Malformed, TooLong, RecursionError, *EXITS):
        return None
    finally:
        evaluator.scheduler.close()
    if library.unredeemed and not evaluator.has_panicked:
        return Prediction(forbidden="a linear value is lost")
    timed = {id for id, count in library.acquired.items() if library.released[id] == count}
    return Prediction(without_untimed([*library.lines, end], timed), timed, library.logged)


def resource_in(line: str) -> int | None:
    """The resource that a line reports the acquiring or the release of."""
    return int(line[2:]) if line[:2] in ("+@", "-@") and line[2:].isdigit() else None


def without_untimed(lines: list[str], timed: set[int]) -> list[str]:
    return [line for line in lines if not line.startswith("-@") or resource_in(line) in timed]
