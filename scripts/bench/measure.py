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

    def start(self, stderr: int | None = None) -> "subprocess.Popen[str]":
        counts = dict.fromkeys(["COLLET_WORKERS", "GOMAXPROCS", "WORKERS"], str(self.workers))
        return subprocess.Popen(self.words, env={**os.environ, **counts}, stdout=subprocess.PIPE, stderr=stderr,
                                text=True)

    def peak_bytes(self) -> int:
        """Through GNU time, since the peak of a child of this process starts at the size of Python."""
        timed = Command(["/usr/bin/time", "--format=%M", *self.words], self.workers)
        with timed.start(stderr=subprocess.PIPE) as process:
            return int(process.communicate()[1].split()[-1]) * 1024

    def cpu_seconds_between(self, start: float, end: float) -> float:
        """The time for which its threads ran, between two times in its life."""
        with self.start() as process:
            readings = []
            for pause in (start, end - start):
                time.sleep(pause)
                threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
                readings.append(sum(int(thread.read_text().split()[0]) for thread in threads))
            process.communicate()
        return (readings[1] - readings[0]) / 1e9


@dataclass
class Figures:
    seconds: list[float] = field(default_factory=list)
    command: Command | None = None
    output: str = ""

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def peak_bytes(self) -> int:
        assert self.command
        return self.command.peak_bytes()

    def add(self, command: Command) -> None:
        self.command = command
        start = time.perf_counter()
        with command.start() as process:
            self.output = process.communicate()[0].strip()
        self.seconds.append(time.perf_counter() - start)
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
