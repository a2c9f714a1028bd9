"""Whole random programs."""

from random import Random

from concurrency import Concurrency
from scopes import INT, Scopes
from statements import Lines, braced


def generate(seed: int) -> Lines:
    """A program of one or two functions. The last is `program_SEED`."""
    random = Random(seed)
    lines: Lines = []
    callees: list[str] = []
    for name in [f"helper_{seed}"][:random.randrange(2)] + [f"program_{seed}"]:
        scopes = Scopes()
        scopes.declare("n", INT)
        writer = Concurrency(random, scopes, list(callees))
        body = [line for _ in range(3) for line in writer.binding(0)] + writer.several(1 if name[0] == "h" else 2, 4)
        scopes.busy.clear()
        head = f"function {name}(ledger: Ledger, n: i64, cap clock: Clock) -> i64 error Trouble"
        lines += braced(head, body + [writer.value(INT)])
        callees.append(name)
    return lines
