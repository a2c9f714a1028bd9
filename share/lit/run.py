"""Builds a program with C++ warnings as errors, and runs it on every runtime.

    run.py FILE [collet's options] [-- the program's arguments]

Comments in the program say what each run must do:

    // out: TEXT        the next line of standard output; all of it is compared
    // err: TEXT        standard error holds TEXT
    // exit: N          the exit status (default 0)
    // runtimes: A B    which to use (default: threads single sim)
    // seeds: N         how many schedules of `sim` (default 3)

Without `// out:` lines all runs must print the same. The first run's output is passed on, for FileCheck.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from difflib import unified_diff
from pathlib import Path

import marks
import parts

WARNINGS = ["--cxx-flag=-Wall", "--cxx-flag=-Wextra", "--cxx-flag=-Werror"]
CLANG = "clang++-19" if shutil.which("clang++-19") else "clang++"
BUILDS: dict[str, list[list[str]]] = {
    "quick": [[]],
    "matrix": [["--cxx", compiler, profile] for compiler in (CLANG, "g++") for profile in ("--quick", "--release")],
    "profiles": [["--quick"], ["--release"]],
    "sanitized": [["--sanitize=address,undefined"], ["--sanitize=thread"]],
}
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|: runtime error: ")
# Only there to end a hang, so it is far above what a loaded machine needs.
TIME_LIMIT = 120


class Expectations:
    def __init__(self, entry: Path) -> None:
        found = marks.RUN_MARK.findall(parts.read(entry))

        def values(name: str) -> list[str]:
            return [value for key, value in found if key == name]

        def only(name: str, pattern: str, default: str) -> str:
            given = {value.strip() for value in values(name)} or {default}
            if len(given) > 1 or not all(re.fullmatch(pattern, value) for value in given):
                sys.exit(f"{entry.name}: `{name}` cannot be {' and '.join(map(repr, sorted(given)))}")
            return given.pop()

        self.output = "".join(line + "\n" for line in values("out")) or None
        self.errors = values("err")
        if "" in self.errors:
            sys.exit(f"{entry.name}: `err` needs a text, since any output holds an empty one")
        self.status = int(only("exit", r"-?\d+", "0"))
        self.runtimes = only("runtimes", r"((threads|single|sim)(\s+|$))+", "threads single sim").split()
        self.seeds = int(only("seeds", r"0*[1-9]\d*", "3"))

    def settings(self) -> list[dict[str, str]]:
        return [{"COLLET_RUNTIME": runtime, "COLLET_SEED": str(seed + 1)}
                for runtime in self.runtimes for seed in range(self.seeds if runtime == "sim" else 1)]

    def problem_with(self, ran: "subprocess.CompletedProcess[str]") -> str | None:
        if SANITIZER_REPORT.search(ran.stderr):
            return "a sanitizer found a fault"
        if ran.returncode != self.status:
            return f"the status is {ran.returncode}, not {self.status}; it printed:\n{ran.stdout}"
        if self.output is not None and ran.stdout != self.output:
            return "the output differs:\n" + "".join(
                unified_diff(self.output.splitlines(True), ran.stdout.splitlines(True), "expected", "actual"))
        return next((f"standard error lacks {text!r}" for text in self.errors if text not in ran.stderr), None)


def build(entry: Path, flags: list[str]) -> None:
    profile = [] if {"--release", "--debug"} & set(flags) else ["--quick"]
    command = ["collet", "build", str(entry), *WARNINGS, *profile, *flags]
    built = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if built.returncode != 0:
        sys.exit(f"{' '.join(command)}\n{built.stderr}")


def run_once(command: list[str], settings: dict[str, str], where: str) -> "subprocess.CompletedProcess[str]":
    """Runs in an empty folder, so that files of one run do not meet the next."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            return subprocess.run(command, env={"COLLET_WORKERS": "2", **os.environ, **settings}, cwd=folder,
                                  stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                                  errors="backslashreplace", timeout=TIME_LIMIT)
        except subprocess.TimeoutExpired:
            sys.exit(f"{where}: no end in {TIME_LIMIT} s")


def test(entry: Path, builds: list[list[str]], program_arguments: list[str], folder: Path) -> None:
    expected = Expectations(entry)
    executable = str(folder / f"{entry.stem}.out")
    first = None
    for flags in builds:
        build(entry, [*flags, "-o", executable])
        for settings in expected.settings():
            where = " ".join([entry.name, *flags, *(f"{name}={value}" for name, value in settings.items())])
            ran = run_once([executable, *program_arguments], settings, where)
            if problem := expected.problem_with(ran):
                sys.exit(f"{where}: {problem}\n{ran.stderr}")
            first = first or ran
            expected.output = first.stdout
    if first is None:
        sys.exit(f"{entry.name} was not run: it asks for no runtime")
    print(first.stdout, end="", flush=True)
    print(first.stderr, end="", flush=True, file=sys.stderr)


def main() -> None:
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--builds", choices=BUILDS, default="quick")
    parser.add_argument("--only-build", action="store_true")
    parser.add_argument("file", type=Path)
    parser.add_argument("flags", nargs=argparse.REMAINDER, help="options for collet build")
    arguments = parser.parse_args(words[:end])
    marks.check(arguments.file, "%build" if arguments.only_build else "%run")
    with tempfile.TemporaryDirectory() as folder:
        for entry in parts.entries(parts.split(arguments.file, Path(folder))):
            if arguments.only_build:
                build(entry, arguments.flags)
            else:
                builds = [flags + arguments.flags for flags in BUILDS[arguments.builds]]
                test(entry, builds, words[end + 1:], Path(folder))


if __name__ == "__main__":
    main()
