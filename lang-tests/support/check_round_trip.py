"""Puts every Collet file under the given folders together again from its printed syntax tree.

Each file is also tried with a piece cut out, since an editor's text is wrong most of the time, and in
one of the other ways that editors save text.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

LINE = re.compile(r' *(?:\((\w+)|(\w+) (".*"))(\)*)')
TRIVIA = {"space": r"[ \t\f]+", "line_end": r"\n", "line_comment": r"(//|#!)[^\n]*", "block_comment": r"(?s)/\*.*\*/"}

# The encoding, and the line end.
SAVED_FORMS = [("utf-8-sig", "\n"), ("utf-8", "\r\n"), ("utf-8", "\r"), ("utf-16", "\r\n")]


def problems_of(text: str, scratch: Path, encoding: str = "utf-8", line_end: str = "\n") -> list[str]:
    scratch.write_bytes(text.replace("\n", line_end).encode(encoding))
    ran = subprocess.run(["collet", "emit", "--stage=syntax", str(scratch)], capture_output=True)
    if ran.returncode not in (0, 1):
        return [f"status {ran.returncode}"]
    problems = []
    pieces = []
    depth = 0
    for line in ran.stdout.decode().split("\n")[:-1]:
        match = LINE.fullmatch(line)
        assert match, line
        node, kind, quoted, closed = match.groups()
        piece = json.loads(quoted or '""')
        pieces.append(piece)
        if kind in TRIVIA and not re.fullmatch(TRIVIA[kind], piece):
            problems.append(f"{piece!r} is no {kind}")
        is_loose = depth == 1 and piece not in ("", ";") and kind not in TRIVIA
        if ran.returncode == 0 and (is_loose or (node or kind) in ("invalid", "skipped", "damaged")):
            problems.append(f"{line.strip()} is outside the grammar, but there is no error")
        depth += bool(node) - len(closed)
    return problems if "".join(pieces) == text and depth == 0 else [*problems, "the text does not come back"]


def main() -> None:
    files = sorted(file for folder in sys.argv[1:] for file in Path(folder).rglob("*.fe"))
    chance = random.Random(1)
    failed = not files
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder) / "main.fe"
        for file in files:
            text = file.read_text()
            cut = chance.randrange(len(text) + 1)
            form = chance.choice(SAVED_FORMS)
            tabbed = text.replace("    ", "\t").rstrip("\n")
            trials = {"whole": problems_of(text, scratch),
                      f"cut at {cut}": problems_of(text[:cut] + text[cut + 20:], scratch),
                      f"with tabs and no last line end, as {form}": problems_of(tabbed, scratch, *form)}
            for label, problems in trials.items():
                for problem in problems:
                    print(f"{file}, {label}: {problem}")
                    failed = True
    print(f"{len(files)} files")
    sys.exit(failed)


if __name__ == "__main__":
    main()
