"""Test files that hold several files, each opened by a line `//--- NAME`."""

import re
import sys
from pathlib import Path

OPENING = re.compile(r"^//--- *(\S+)[ \t]*$", re.MULTILINE)
SEEMS_TO_OPEN = re.compile(r"\s*//\s*-{2,}\s*\S+\.(fe|h|hpp)\s*$")


def read(file: Path) -> str:
    """Lines end in a line feed, whatever they end with in the file."""
    return file.read_text(encoding="utf-8-sig", errors="replace")


def owners(text: str) -> list[str]:
    """For each line, the name of its part, or nothing above the first. Exits if a part would be lost."""
    names = [""]
    for number, line in enumerate(text.split("\n"), 1):
        opening = OPENING.match(line)
        if not opening and SEEMS_TO_OPEN.match(line):
            sys.exit(f"line {number} opens no part: write it as `//--- NAME`")
        if opening and (opening[1] in names or opening[1].startswith("/") or ".." in Path(opening[1]).parts):
            sys.exit(f"line {number}: a part needs a name of its own, inside the test's folder")
        names.append(opening[1] if opening else names[-1])
    return names[1:]


def split(file: Path, folder: Path) -> list[Path]:
    """Writes the parts of `file` into `folder`, on their old line numbers. A plain file is its own only part."""
    text = read(file)
    openings = list(OPENING.finditer(text))
    parts = []
    for opening, end in zip(openings, [later.start() for later in openings[1:]] + [len(text)]):
        part = folder / opening[1]
        part.parent.mkdir(parents=True, exist_ok=True)
        part.write_text("\n" * text.count("\n", 0, opening.end()) + text[opening.end():end], encoding="utf-8")
        parts.append(part)
    return parts or [file]


def entries(parts: list[Path]) -> list[Path]:
    """The part called main.fe is the one program. Without one, each `.fe` part is a program of its own."""
    mains = [part for part in parts if part.name == "main.fe"]
    return mains or [part for part in parts if part.suffix == ".fe"] or parts
