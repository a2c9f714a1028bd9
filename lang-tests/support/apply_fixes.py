"""Prints a file with the first fix of each of its diagnostics made, as an editor would from the JSON form."""

import json
import subprocess
import sys
from pathlib import Path


def main() -> None:
    path = sys.argv[1]
    text = Path(path).read_text()
    line_starts = [0] + [offset + 1 for offset, character in enumerate(text) if character == "\n"]
    checked = subprocess.run(["collet", "check", "--diagnostics=json", path], stderr=subprocess.PIPE, text=True)
    edits = [edit for line in checked.stderr.splitlines() for fix in json.loads(line)["fixes"][:1]
             for edit in fix["edits"] if edit["file"] == path]
    for edit in reversed(sorted(edits, key=lambda edit: (edit["line"], edit["column"]))):
        begin = line_starts[edit["line"] - 1] + edit["column"] - 1
        end = line_starts[edit["end_line"] - 1] + edit["end_column"] - 1
        text = text[:begin] + edit["replacement"] + text[end:]
    print(text, end="")


if __name__ == "__main__":
    main()
