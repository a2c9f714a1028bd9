"""How quickly Collet checks, builds and starts programs."""

import itertools
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import Command, Figures, compare, table

LINES = 100_000
UNIT = """
type Point{n} = {{ x: i64, y: i64, name: String }}
type Shape{n} = | Circle{n} {{ center: Point{n}, radius: i64 }} | Path{n} {{ points: Vec<Point{n}> }} | Dot{n}
error Failure{n} {{ code: i64 }}

function length{n}(borrow shape: Shape{n}) -> i64 error Failure{n} {{
    var total: i64 = 0
    match shape {{
        Circle{n} {{ center, radius }} -> total = center.x + radius * 6
        Path{n} {{ points }} -> {{
            for point in points {{
                if point.x > 0 && point.y > 0 {{
                    total += point.x + point.y
                }}
            }}
        }}
        Dot{n} -> return err Failure{n} {{ code: {n} }}
    }}
    total
}}

function both{n}(count: i64) -> String error Failure{n} {{
    var points = Vec<Point{n}>.new()
    for i in 0..count {{
        points.push(Point{n} {{ x: i, y: i * 2, name: "point" }})
    }}
    const path = Path{n} {{ points }}
    scope parallel {{
        const first = check length{n}(path)
        const second = check length{n}(Dot{n})
        format("{{}} and {{}}", first, second)
    }}
}}
"""
SMALL = """
function square(n: i32, cap clock: Clock) -> i32 {{ task.yield(); n * n }}

function main(cap clock: Clock) -> Unit error TimedOut {{
    scope timeout(Duration.seconds(10), clock) {{
        scope parallel {{
            const a = square({n}, clock)
            const b = square(2, clock)
            println(a + b)
        }}
    }}
}}
"""
TOKENS = """
type Token = linear { id: i32 }
error Refused {}
function spend(token: Token) { const Token { id } = token }
function attempt() error Refused {}
"""
HELLO = 'package main\n\nimport "fmt"\n\nfunc main() {{ fmt.Println("hello", {n}) }}\n'


def lines(template: str, count: int) -> str:
    return "".join(template.format(n=n, next=n + 1) for n in range(count))


def guarded_values(size: int) -> str:
    return (TOKENS + "function f() error Refused {\n"
            + lines("const t{n} = Token {{ id: {n} }}; errdefer spend(t{n}); check attempt()\n", size)
            + lines("spend(t{n})\n", size) + "}")


def possible_owners(size: int) -> str:
    return ("function show(items: View<i32>) {}\nfunction f(c: i32) {\n" + lines("var o{n}: Vec<i32> = [{n}]\n", size)
            + "var any: View<i32> = o0\n" + lines("if c == {n} {{ any = o{n} }}; show(any[0..1])\n", size) + "}")


def lent_fields(size: int) -> str:
    return ("type R = {" + lines("f{n}: Vec<i32>,\n", size) + "}\nfunction f(inout r: R) {\n"
            + lines("const v{n} = inout r.f{n}[0..1]\n", size) + lines("v{n}[0] = 1\n", size) + "}")


def domain_errors(size: int) -> str:
    return ("domain D {\n" + lines("E{n} {{ x: i32 }}\n", size) + "}\n"
            + lines("function f{n}() error D {{ return err E{n} {{ x: 1 }} }}\n", size)
            + "function g() error D {\n" + lines("check f{n}()\n", size) + "}\n"
            + "function h() { match g() {\nok _ -> {}\n" + lines("err E{n} {{ x }} -> {{}}\n", size) + "} }")


# Each makes a source that is as large as its argument, which goes up to 9,000.
SHAPES: dict[str, Callable[[int], str]] = {
    "functions in a program": lambda size: lines(UNIT, size // 3),
    "statements in a function": lambda size: "function f(v0: Vec<i64>, cap clock: Clock) {\n" + lines(
        "var v{next} = v{n}; v{next}.push({n}); if v{next}.len() > 3 {{ task.yield() }}\n", size) + "}",
    "arms of a `match`": lambda size: "type T =" + lines(" | V{n} {{ x: i32 }}", size)
    + "\nfunction f(t: T) -> i32 { match t {\n" + lines("V{n} {{ x }} -> x + {n}\n", size) + "} }",
    "operands in a chain": lambda size: lines("function f{n}(x: i64) -> i64 {{ x" + " + x * 2" * size + " }}\n", 10),
    "`errdefer`s in a function": guarded_values,
    "owners that one view may point to": possible_owners,
    "lent fields of a record": lent_fields,
    "errors in a domain": domain_errors,
    "tasks that borrow, in a scope": lambda size: "function f() { scope parallel {\n" + lines(
        "const o{n}: Vec<i32> = [{n}]; spawn(borrow o{n}) {{ println(o{n}) }}\n", size) + "} }",
}


def report_growth(collet: Path, runs: int) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, shape in SHAPES.items():
            files = {size: Path(folder, f"{size}.fe") for size in (1, 900, 9_000)}
            for size, file in files.items():
                file.write_text(shape(size))
            figures = compare({str(size): Command([collet, "check", file]) for size, file in files.items()}, runs)
            start, small, large = (each.median for each in figures.values())
            rows.append([name, f"{(small - start) * 1e3:.0f}", f"{(large - start) * 1e3:.0f}",
                         f"{(large - start) / (small - start):.1f}"])
    table("Checking larger sources", ["ms beyond start-up", "small", "10 times larger", "ratio"], rows)


def report(collet: Path, examples: Path, runs: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["COLLET_CACHE"] = str(folder / "cache")
        large, small, hello = folder / "large.fe", folder / "small.fe", folder / "hello.go"
        large.write_text(lines(UNIT, LINES // UNIT.count("\n") + 1))
        largest = max(examples.glob("*.fe"), key=lambda path: path.stat().st_size)
        edited, go, example = Figures(), Figures(), Figures()
        # The first round fills the caches of both tools, and is left out. Go's outlasts us, so its edits are unique.
        for edit in itertools.islice(itertools.count(os.getpid() * 100), runs + 1):
            small.write_text(SMALL.format(n=edit % 1000))
            hello.write_text(HELLO.format(n=edit))
            edited.add(Command([collet, "run", small]))
            go.add(Command(["go", "build", "-o", folder / "hello", hello]))
        del edited.seconds[0], go.seconds[0]
        subprocess.run([collet, "build", small, "-o", folder / "small"], check=True)
        example.add(Command([collet, "build", largest, "-o", folder / "example"]))
        check = compare({"large": Command([collet, "check", large])}, runs)["large"]
        start = compare({"small": Command([collet, "check", small])}, runs * 4)["small"]
        cached = compare({"run": Command([collet, "run", small])}, runs * 4)["run"]
        del os.environ["COLLET_CACHE"]
    table("Compiling", ["what", "median"], [
        [f"`collet check`, {LINES:,} generated lines", f"{LINES / check.median:,.0f} lines a second"],
        ["`collet check`, a small program", f"{start.median * 1e3:.1f} ms"],
        ["`collet run`, a small concurrent program, after an edit",
         f"{edited.median:.2f} s, "
         f"{edited.median / go.median:.2f} times a hello world's `go build` ({go.median:.2f} s)"],
        ["`collet run`, with no edit", f"{cached.median * 1e3:.1f} ms"],
        [f"`collet build` of the largest example, `{largest.name}` ({len(largest.read_text().splitlines())} lines)",
         f"{example.median:.1f} s"]])
