"""Writes docs/library.md from the signatures and `///` comments in runtime/std. With --check, only compares."""

import argparse
import re
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LIBRARY = ROOT / "runtime/std"
PAGE = ROOT / "docs/library.md"

PREFACE = """\
# The library

<!-- Made from runtime/std by `python3 scripts/library_reference.py`. Edit the comments there. -->

Every file sees the prelude, and a program's own names shadow it. The prelude imports `std.log`, `std.region` and
`std.task`. Other modules need an import: after `import std.math`, write `math.sqrt(x)`.

| in a signature | meaning |
|---|---|
| `Vec.push(inout self, …)` | a method: `list.push(1)`. Without `self`, it is called on the type: `Vec<i32>.new()` |
| no `effects` | the function is pure |
| `effects F`, `...F` | the function has the effects of the closure that it is given, `suspend` and `fail` too |
| `Count` | an integer of any type; a negative one panics |
| `= copy`, `= move`, `= linear` | the ownership class of a built-in type |
| `Copy`, `Clone`, `Ord` | types that are copied, have `clone()`, or are ordered by `<` |
| `Number`, `Integer`, `Float` | the number types. `Integer.wrapping_add` is a method of every integer type |
| `SendClosed<T>` and its kin | the error of a send that patterns know as `Closed { value }`, and so on |
| `Plain` | numbers, `Bool`, and records and arrays of them |
"""

LITERAL = r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'"""
ATTRIBUTE = re.compile(rf"@\w+(\((?:{LITERAL}|[^)])*\))?\s*")
COMMENT_OR_LITERAL = re.compile(rf"({LITERAL})|//.*")


@dataclass
class Item:
    line: int
    comment: str
    code: str = ""

    def declaration(self) -> str:
        return " ".join(ATTRIBUTE.sub("", self.code).split())

    def signature(self) -> str:
        text = self.declaration().removeprefix("pub ").removeprefix("intrinsic ").replace(", }", " }")
        if text.startswith("function "):
            text = text.removeprefix("function ").partition("{")[0].strip()
            # The name already says what `self` is, unless it is a view that may change.
            return re.sub(r"\bself: (?!View<mut)\w+(<[^<>]*>)?\??", "self", text)
        return text.replace("= | ", "= ")


@dataclass
class Section:
    title: str
    summary: str
    items: list[Item]

    def anchor(self) -> str:
        return re.sub(r"[^a-z0-9 _-]", "", self.title.lower()).replace(" ", "-")


def items_of(lines: list[str]) -> list[Item]:
    """A declaration starts in the first column, and takes in the indented lines and braces that follow."""
    items: list[Item] = []
    comment: list[str] = []
    for number, line in enumerate(lines, start=1):
        if line.startswith("///"):
            comment.append(line.removeprefix("///").strip())
            continue
        code = COMMENT_OR_LITERAL.sub(lambda found: found.group(1) or "", line)
        if not code.strip():
            continue
        continues = code[0] in " \t{})" or (bool(items) and not items[-1].declaration())
        if not continues:
            items.append(Item(number, " ".join(comment)))
        items[-1].code += " " + code
        comment = []
    return items


def section_of(path: Path) -> Section:
    lines = path.read_text(encoding="utf-8").splitlines()
    opening = lines[:lines.index("")] if "" in lines else lines
    if not opening or not all(line.startswith("// ") for line in opening):
        sys.exit(f"{path}:1: start the file with a `//` comment that says what it holds, then an empty line")
    items = [item for item in items_of(lines) if re.match(r"pub (?!import\b)", item.declaration())]
    for item in items:
        if not item.comment:
            sys.exit(f"{path}:{item.line}: a public item needs a `///` comment")
    module = path.relative_to(LIBRARY).with_suffix("").parts
    title = f"Prelude: {module[-1]}" if module[0] == "prelude" else f"std.{'.'.join(module).removesuffix('.mod')}"
    return Section(title, " ".join(line.removeprefix("// ") for line in opening), items)


def row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def render(sections: list[Section]) -> str:
    lines = [PREFACE, "## Contents", "", "| section | holds |", "|---|---|"]
    for section in sections:
        lines.append(row(f"[{section.title}](#{section.anchor()})", re.split(r"\.( |$)", section.summary)[0]))
    for section in sections:
        lines += ["", f"## {section.title}", "", section.summary, "", "| item | meaning |", "|---|---|"]
        lines += [row(f"`{item.signature()}`", item.comment) for item in section.items]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if the page is out of date")
    check = parser.parse_args().check
    sections = sorted(map(section_of, LIBRARY.rglob("*.fe")), key=lambda section: section.title)
    page = render([section for section in sections if section.items])
    if not check:
        PAGE.write_text(page, encoding="utf-8")
    elif not PAGE.exists() or PAGE.read_text(encoding="utf-8") != page:
        sys.exit("docs/library.md is out of date; run: python3 scripts/library_reference.py")


if __name__ == "__main__":
    main()
