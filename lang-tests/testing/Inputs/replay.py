"""Runs each `replay:` command in a report of `collet test`, and checks that it reports the same failure."""

import re
import subprocess
import sys
from pathlib import Path


def failures(report: str) -> list[str]:
    """The indented lines under each FAIL."""
    return re.findall(r"^FAIL .*\n((?:(?:    .*)?\n)+)", report, re.MULTILINE)


def main() -> None:
    found = failures(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if not found:
        sys.exit("the report has no failure")
    for failure in found:
        (command,) = re.findall(r"^    replay: (.*)$", failure, re.MULTILINE)
        again = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
        if again.returncode != 1 or failure not in failures(again.stdout):
            sys.exit(f"expected:\n{failure}\nbut the replay gave:\n{again.stdout}{again.stderr}")


main()
