"""Checks that `collet check` diagnoses exactly the marked lines.

    x = y      // error: unknown-name
    f(1, 2)    // error: type-mismatch "text of the diagnostic" // warning: another-code
    // error@+1: syntax

A text may be in the message, a label, a note or the help. A file without marks must pass in silence.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import marks
import parts

TEXT = re.compile(r'"((?:[^"\\]|\\.)*)"')


@dataclass(frozen=True)
class Finding:
    file: str
    line: int
    severity: str
    code: str
    texts: tuple[str, ...]

    def satisfies(self, mark: "Finding") -> bool:
        return ((self.file, self.line, self.severity, self.code) == (mark.file, mark.line, mark.severity, mark.code)
                and all(any(wanted in text for text in self.texts) for wanted in mark.texts))

    def __str__(self) -> str:
        return f"{os.path.basename(self.file)}:{self.line}: {self.severity}[{self.code}] {' | '.join(self.texts)}"


def marks_in(file: Path) -> list[Finding]:
    return [Finding(os.path.realpath(file), number + int(mark[2] or 0), mark[1], mark[3],
                    tuple(re.sub(r'\\(["\\])', r"\1", text) for text in TEXT.findall(mark[4])))
            for number, line in enumerate(parts.read(file).split("\n"), 1)
            for mark in marks.DIAGNOSTIC_MARK.finditer(line)]


def diagnose(entry: Path, flags: list[str]) -> list[Finding]:
    checked = subprocess.run(["collet", "check", "--diagnostics=json", *flags, str(entry)],
                             capture_output=True, encoding="utf-8", errors="replace", timeout=300)
    if checked.returncode not in (0, 1):
        sys.exit(f"collet check {entry.name} ended with status {checked.returncode}:\n{checked.stderr}")
    findings = []
    for line in filter(None, checked.stderr.split("\n")):
        found = json.loads(line)
        texts = [found["message"], *(label["message"] for label in found["labels"]), *found["notes"], found["help"]]
        findings.append(Finding(os.path.realpath(found["file"] or entry), found["line"] or 0, found["severity"],
                                found["code"], tuple(filter(None, texts))))
    if checked.returncode != any(finding.severity == "error" for finding in findings):
        sys.exit(f"the status {checked.returncode} does not fit the diagnostics:\n{checked.stderr}")
    return findings


def compare(expected: list[Finding], findings: list[Finding]) -> list[str]:
    unclaimed = list(findings)
    problems = []
    for mark in sorted(expected, key=lambda mark: not mark.texts):
        match = next((finding for finding in unclaimed if finding.satisfies(mark)), None)
        if match is None:
            problems.append(f"missing:    {mark}")
        else:
            unclaimed.remove(match)
    return problems + [f"unexpected: {finding}" for finding in unclaimed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("flags", nargs=argparse.REMAINDER, help="options for collet check")
    arguments = parser.parse_args()
    marks.check(arguments.file, "%verify")
    with tempfile.TemporaryDirectory() as folder:
        files = parts.split(arguments.file, Path(folder))
        expected = [mark for file in files for mark in marks_in(file)]
        findings = [finding for entry in parts.entries(files) for finding in diagnose(entry, arguments.flags)]
    if problems := compare(expected, findings):
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main()
