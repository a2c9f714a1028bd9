"""Test files that hold several files, each opened by a line `//--- NAME`."""

import re
from pathlib import Path

OPENING = re.compile(r"^//--- *(\S+) *$", re.MULTILINE)


def read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")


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
