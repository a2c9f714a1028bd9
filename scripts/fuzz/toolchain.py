"""Runs the compiler under test, and the programs that it builds."""

import json
import os
import re
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

from program.spelling import Style

WARNINGS = ["--cxx-flag=-Wall", "--cxx-flag=-Wextra", "--cxx-flag=-Werror"]
SECONDS_FOR_THE_COMPILER = 3600
SECONDS_FOR_A_CHECK = 300
# Of processor time, so that a busy machine makes no difference.
SECONDS_FOR_A_RUN = 20
SECONDS_FOR_A_BLOCKED_RUN = 300
LARGEST_OUTPUT = 2 ** 24


@dataclass(frozen=True)
class Setup:
    """One way to write and build cases. Every way must give the same output. Without a compiler, it only emits."""

    compiler: str
    style: Style = Style()
    is_optimised: bool = False
    sanitizers: str = ""
    keeps_copies: bool = False

    @property
    def flags(self) -> list[str]:
        of_build = [f"--cxx={self.compiler}", "--release" if self.is_optimised else "--quick",
                    *[f"--sanitize={self.sanitizers}"] * bool(self.sanitizers)]
        return of_build * bool(self.compiler) + ["--keep-copies"] * self.keeps_copies

    def __str__(self) -> str:
        return f"{' '.join(self.flags)} ({self.style})"


@dataclass
class Run:
    """What one case did. Unless it `has_ended`, `status` is that of the process that it took down."""

    lines: list[str]
    errors: str
    status: int = 0

    @property
    def has_ended(self) -> bool:
        return self.lines[-1:] in (["#end"], ["#panic"])


class CompilerFailure(Exception):
    """It crashed, hung, or gave C++ that does not compile."""


def complaint(line: str) -> str:
    """A line of the compiler's standard error as plain text, unless it is a warning."""
    try:
        found = json.loads(line)
        place = f"cases.fe:{found['line']}: " if found["line"] else ""
        return "\n".join([place + found["message"], *found["notes"]]) if found["severity"] == "error" else ""
    except (ValueError, TypeError, KeyError):
        return line


def complaints(errors: str) -> str:
    return "\n".join(filter(None, map(complaint, errors.splitlines())))[:6000]


class Toolchain:
    def __init__(self, collet: str, folder: Path) -> None:
        self.collet, self.folder = collet, folder
        self.source, self.executable = folder / "cases.fe", folder / "cases"

    def compile(self, command: str, text: str, flags: list[str], seconds: int) -> subprocess.CompletedProcess[str]:
        self.source.write_text(text)
        try:
            return subprocess.run([self.collet, command, str(self.source), *flags], capture_output=True, text=True,
                                  errors="replace", env={**os.environ, "COLLET_VERIFY": "1"}, timeout=seconds)
        except subprocess.TimeoutExpired:
            raise CompilerFailure(f"collet {command} does not end") from None

    def errors(self, text: str) -> list[tuple[int, str]]:
        """The line and the message of each."""
        done = self.compile("check", text, ["--diagnostics=json"], SECONDS_FOR_A_CHECK)
        if done.returncode not in (0, 1):
            raise CompilerFailure(f"collet check ends with status {done.returncode}: {complaints(done.stderr)}")
        return [(each["line"], f"[{each['code']}] {each['message']}")
                for each in map(json.loads, done.stderr.splitlines()) if each["severity"] == "error"]

    def build(self, text: str, setup: Setup) -> None:
        command = "build" if setup.compiler else "emit"
        flags = ["-o", str(self.executable), *WARNINGS, "--cxx-flag=-g0"] if setup.compiler else []
        done = self.compile(command, text, [*flags, "--diagnostics=json", *setup.flags], SECONDS_FOR_THE_COMPILER)
        told = complaints(done.stderr)
        if done.returncode == 2:
            raise SystemExit(f"collet cannot {command} with {' '.join(setup.flags)}: {told}")
        if done.returncode != 0:
            raise CompilerFailure(f"collet {command} ends with status {done.returncode}: {told}")

    def launch(self, positions: range, runtime: str) -> tuple[int, str, str]:
        """The status and the two outputs, which go to files so that an endless printer is stopped by their size."""
        environment = {**os.environ, "COLLET_RUNTIME": runtime, "COLLET_SEED": "1", "COLLET_WORKERS": "2"}
        with open(self.folder / "out", "w+", errors="replace") as output, \
                open(self.folder / "err", "w+", errors="replace") as errors:
            process = subprocess.Popen([self.executable, str(positions.start), str(positions.stop)], env=environment,
                                       stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
            for limit, most in [(resource.RLIMIT_CPU, SECONDS_FOR_A_RUN), (resource.RLIMIT_FSIZE, LARGEST_OUTPUT),
                                (resource.RLIMIT_CORE, 0)]:
                resource.prlimit(process.pid, limit, (most, most))
            try:
                process.wait(SECONDS_FOR_A_BLOCKED_RUN)
            except subprocess.TimeoutExpired:
                process.kill()
            output.seek(0)
            errors.seek(0)
            return process.wait(), output.read(), errors.read()

    def run(self, positions: range, runtime: str = "sim") -> list[Run]:
        """Runs cases in as few processes as it can. After one that takes its process down, the rest start afresh."""
        runs: list[Run] = []
        while len(runs) < len(positions):
            rest = positions[len(runs):]
            status, output, errors = self.launch(rest, runtime)
            printed, told = (re.split(r"^#case \d+\n", each, flags=re.MULTILINE)[1:] for each in (output, errors))
            found = [Run(lines.splitlines(), text) for lines, text in zip(printed, told + [""] * len(printed))]
            found = found or [Run([], errors)]
            if status != 0 and found[-1].has_ended and len(rest) > 1:
                # Such as a leak, which is reported only at the end.
                middle = len(rest) // 2
                return runs + self.run(rest[:middle], runtime) + self.run(rest[middle:], runtime)
            found[-1].status = status
            runs += found
        return runs
