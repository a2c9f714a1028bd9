"""Checks that includes run one way, in the compiler and in the runtime, and that the front end does no I/O."""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# A layer may include itself and the layers of earlier rows. Those of one row know nothing of each other.
# Each layer names its folders and files; a file belongs to the longest name that fits.
Rows = list[dict[str, list[str]]]


def stage(name: str) -> dict[str, list[str]]:
    return {name: [name]}


COMPILER: Rows = [
    *map(stage, ["base", "syntax", "sema", "sema/declare", "sema/infer", "sema/rules", "sema/analyse.cpp"]),
    *map(stage, ["ir", "flow", "optimise", "mono", "emit", "frontend", "clang", "driver"]),
    stage("fuzz") | stage("tests"),
]
MAY_DO_IO = {"clang", "driver", "fuzz", "tests"}

RUNTIME: Rows = [
    {"values": ["values"]},
    {"core": ["jobs", "scheduler", "streams"]},
    {"sync": ["channels"], "supervision": ["supervision"]},
    {"io": ["io"]},
    {"http": ["http"], "json": ["json"], "testing": ["testing"],
     "generated code": ["generated.hpp", "lowering.hpp", "foreign"]},
    {"embedding": ["embedding", "async.hpp", "channel.hpp", "result.hpp", "runtime.hpp", "scope.hpp"]},
]

INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*[<"]([^>"\n]+)[>"]', re.MULTILINE)
COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|/\*.*?\*/|R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|(?<!\w)'(?:\\.|[^'\\\n])+'""", re.DOTALL)
IO_HEADER = re.compile(r"filesystem|[io]?fstream|iostream|cstdio|(stdio|unistd|fcntl|dirent|spawn|sys/\w+|fmt/os)\.h|"
                       r"llvm/Support/(FileSystem|VirtualFileSystem|MemoryBuffer|Process|Program)\.h")
IO_CALL = re.compile(r"\b(?:fmt::print|llvm::(?:outs|errs|dbgs)|std::(?:system|exit)|"
                     r"getenv|[fp]open|f?printf|fputs|puts|fwrite|fread)(?=\s*\()")


@dataclass(frozen=True)
class Layer:
    name: str
    row: int


@dataclass
class Part:
    """The compiler or the runtime."""

    rows: Rows
    homes: list[Path]  # the folders that hold the layers, the deepest first
    search_path: list[Path]

    def layer_of(self, file: Path) -> Layer | None:
        name = next((file.relative_to(home).as_posix() for home in self.homes if file.is_relative_to(home)), "")
        fitting = [(len(place), Layer(layer, row)) for row, layers in enumerate(self.rows)
                   for layer, places in layers.items() for place in places
                   if name in (place, f"{place}.hpp") or name.startswith(f"{place}/")]
        return max(fitting, key=lambda entry: entry[0])[1] if fitting else None

    def find(self, header: str, including: Path) -> Path | None:
        candidates = (Path(os.path.normpath(folder / header)) for folder in [including.parent, *self.search_path])
        return next((candidate for candidate in candidates if candidate.is_file()), None)

    def sources(self) -> list[Path]:
        return sorted({file for home in self.homes for file in home.rglob("*.[ch]pp")})


def problems_in(file: Path, part: Part) -> Iterator[tuple[int, str]]:
    """Each with its line."""
    layer = part.layer_of(file)
    if layer is None:
        yield 1, f"this file is in no layer; give it one in {Path(__file__).name}"
        return
    text = file.read_text()
    code = COMMENT_OR_LITERAL.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), text)
    is_pure = part.rows is COMPILER and layer.name not in MAY_DO_IO
    for found in INCLUDE.finditer(text):
        if "#" not in code[found.start():found.end()]:
            continue
        line = text.count("\n", 0, found.start()) + 1
        header = part.find(found[1], file)
        used = part.layer_of(header) if header else None
        if header and used != layer and (used is None or used.row >= layer.row):
            yield line, f"{layer.name} may not include {found[1]}, which is in {used.name if used else 'no layer'}"
        if is_pure and not header and IO_HEADER.fullmatch(found[1]):
            yield line, f"{layer.name} does no I/O, so it may not include {found[1]}"
    for found in IO_CALL.finditer(code if is_pure else ""):
        yield text.count("\n", 0, found.start()) + 1, f"{layer.name} does no I/O, so it may not call {found[0]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, nargs="?", default=Path(__file__).parents[1], help="the checkout")
    root = parser.parse_args().root.resolve()
    headers, sources = root / "runtime/include", root / "runtime/src"
    parts = [Part(COMPILER, [root / "compiler"], [root / "compiler"]),
             Part(RUNTIME, [headers / "collet/detail", headers / "collet", sources], [headers, sources])]
    if not all(part.sources() for part in parts):
        sys.exit(f"{root} does not hold the compiler and the runtime")
    problems = [f"{file.relative_to(root)}:{line}: error: {problem}"
                for part in parts for file in part.sources() for line, problem in problems_in(file, part)]
    if problems:
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main()
