"""Writes a program that puts calls of each kind and type into each concurrent construct, in each position.

Usage: positions.py COLLET FILE COUNT. Of a sample of that many combinations, it keeps those that Collet accepts.
"""

import itertools
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

# A type, a value of it, and a type that it converts to.
TYPES = [("Unit", "()", "Unit"), ("i64", "7", "i64"), ("Vec<String>", '["a"]', "Vec<String>"),
         ("Never", 'panic("no")', "i64"), ("Box<i32>?", "None", "Box<i32>?"), ("Boom", "(Boom {})", "Both"),
         ("Result<i32, Boom>", "one()", "Result<i32, Both>")]
CALLS = ["plain_N()", "waits_N()", "check fails_N()", "check waits_or_fails_N()", "waits_or_fails_N()",
         "check waits_or_fails_N() with { key: 1 }"]
CONSTRUCTS = [
    "scope parallel { CALL }", "scope parallel { spawn CALL }", "scope parallel { const a: WIDE = CALL; a }",
    "scope parallel { CALL; CALL } on fail(e) { plain_N() }", "scope parallel(limit: 1) { const a = CALL; a }",
    "scope parallel { const h = spawn CALL; check h.join() }",
    "scope parallel { const h = (spawn CALL).share(); check h.wait() }",
    "scope parallel { const a = CALL } on event(e: Ping) { _ = CALL }",
    "scope parallel { [1, 2].map(function(n: i32) { CALL }) }", "scope race { CALL; CALL }",
    "scope race { CALL; waits_0() }", "scope race { CALL } on fail(e) { plain_N() }",
    "scope timeout(Duration.ms(1), clock) { CALL } on timeout { CALL }", "shield { CALL }", "blocking { CALL }",
    "with context { key: 1 } in { CALL }", "select { _ = clock.sleep(Duration.ms(1)) -> CALL, else -> CALL }",
    "match cancelled() { true -> CALL, false -> scope race { CALL } }", "{ defer CALL; CALL }",
    "{ spawn_daemon { CALL }; CALL }"]
POSITIONS = [("Unit", "IT; println(1)"), ("Unit", "_ = IT"), ("Unit", "const a = IT; take(a)"), ("Unit", "take(IT)"),
             ("Unit", "IT"), ("TYPE", "IT"), ("TYPE", "return IT"), ("WIDE", "IT"),
             ("Unit", "const f = function() { IT }; _ = f()"), ("Unit", "for i in 0..2 { IT }")]

SUPPORT = ["error Boom {}", "error Bang {}", "domain Both = Boom | Bang", "event Ping { n: i32 }",
           "function take<T>(value: T) {}", "function one() -> i32 error Boom { 1 }"]
for number, (name, value, _) in enumerate(TYPES):
    SUPPORT += [f"function plain_{number}() -> {name} {{ return {value} }}",
                f"function waits_{number}() -> {name} {{ task.yield(); return {value} }}",
                f"function fails_{number}() -> {name} error Boom {{ return ok {value} }}",
                f"function waits_or_fails_{number}() -> {name} error Boom {{ task.yield(); return ok {value} }}"]


def combinations() -> Iterator[str]:
    for (number, (name, _, wide)), call, construct, (result, body) in itertools.product(
            enumerate(TYPES), CALLS, CONSTRUCTS, POSITIONS):
        text = f"(cap clock: Clock) -> {result} error (Both | TimedOut) {{ {body.replace('IT', construct)} }}"
        yield text.replace("CALL", call).replace("_N", f"_{number}").replace("TYPE", name).replace("WIDE", wide)


def rejected(collet: str, file: str, functions: list[str]) -> set[int]:
    """Writes the program, and gives the positions of the functions that have errors."""
    uses = "; ".join(f"_ = case_{index}(clock)" for index in range(len(functions)))
    cases = [f"function case_{index}{function}" for index, function in enumerate(functions)]
    Path(file).write_text("\n".join([*SUPPORT, *cases, f"function main(cap clock: Clock) {{ {uses} }}\n"]))
    done = subprocess.run([collet, "check", "--diagnostics=json", file], capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr
    errors = [each for each in map(json.loads, done.stderr.splitlines()) if each["severity"] == "error"]
    positions = {error["line"] - len(SUPPORT) - 1 for error in errors}
    assert positions <= set(range(len(functions))), errors
    return positions


def main(collet: str, file: str, count: str) -> None:
    functions = Random(1).sample(list(combinations()), int(count))
    while wrong := rejected(collet, file, functions):
        functions = [function for index, function in enumerate(functions) if index not in wrong]
    assert len(functions) > int(count) // 2, "most combinations are valid"


main(*sys.argv[1:])
