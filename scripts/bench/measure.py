"""Runs commands in turn, checks what they print, and measures them."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

Words = Sequence[str | Path]


@dataclass(frozen=True)
class Command:
    words: Words
    workers: int = 2

    def start(self) -> "subprocess.Popen[str]":
        counts = dict.fromkeys(["COLLET_WORKERS", "GOMAXPROCS", "WORKERS"], str(self.workers))
        return subprocess.Popen(self.words, env={**os.environ, **counts}, stdout=subprocess.PIPE, text=True)


@dataclass
class Figures:
    seconds: list[float] = field(default_factory=list)
    cpu_seconds: list[float] = field(default_factory=list)
    peak_bytes: int = 0
    output: str = ""

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    def add(self, command: Command) -> None:
        start = time.perf_counter()
        with command.start() as process:
            assert process.stdout
            self.output = process.stdout.read().strip()
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        self.seconds.append(time.perf_counter() - start)
        self.cpu_seconds.append(usage.ru_utime + usage.ru_stime)
        self.peak_bytes = max(self.peak_bytes, usage.ru_maxrss * 1024)
        if process.returncode != 0:
            sys.exit(f"{command.words} ended with status {process.returncode}")


def compare(commands: dict[str, Command], runs: int, expected: int | None = None) -> dict[str, Figures]:
    """They take turns, so that a slow spell of the machine hits all alike. All must print the same result."""
    figures = {name: Figures() for name in commands}
    wanted = None if expected is None else str(expected)
    for _ in range(runs):
        for name, command in commands.items():
            figures[name].add(command)
            wanted = wanted or figures[name].output
            if figures[name].output != wanted:
                sys.exit(f"{name} printed {figures[name].output} for {command.words[1:]}, not {wanted}")
    return figures


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n## {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |", flush=True)


def megabytes(figures: Figures) -> str:
    return f"{figures.peak_bytes / 2**20:.0f}"
