#!/usr/bin/env python3
"""Builds the benchmarks and their peers, runs them in turn, checks every result and prints Markdown tables."""

import argparse
import json
import os
import shutil
import statistics
import subprocess
from pathlib import Path

import compile_times
from measure import Command, Figures, Words, compare, megabytes, table
from servers import compare_servers
from workloads import CONCURRENT, SEQUENTIAL

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SOURCES = EXAMPLES / "bench"
CONTENDERS = ["Collet", "Go", "Tokio", "oneTBB"]
SLEEPERS = 1_000_000


class Bench:
    def __init__(self, build: Path, runs: int) -> None:
        self.collet = build / "bin/collet"
        self.folder = build / "bench"
        self.runs = runs
        self.tasks = self.folder / "tasks"
        self.go = self.folder / "go"
        self.tokio = self.folder / "tokio/target/release/peer"

    def build(self) -> None:
        for source in SOURCES.glob("*.fe"):
            subprocess.run([self.collet, "build", source, "-o", self.folder / source.stem], check=True)
        subprocess.run(["go", "build", "-o", self.go, "."], cwd=SOURCES / "go", check=True)
        # Cargo writes a lock file beside its manifest.
        shutil.copytree(SOURCES / "tokio", self.folder / "tokio", dirs_exist_ok=True)
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=self.folder / "tokio", check=True)

    def against(self, peers: dict[str, Path], words: Words, expected: int, runs: int) -> dict[str, Figures]:
        """Collet with 2 workers, and each peer with the better of 1 and 2."""
        commands = {"Collet": Command([self.tasks, *words])}
        commands |= {f"{name} {n}": Command([path, *words], n) for name, path in peers.items() for n in (1, 2)}
        figures = compare(commands, runs, expected)
        best = {name: min(figures[f"{name} 1"], figures[f"{name} 2"], key=lambda each: each.median) for name in peers}
        return {"Collet": figures["Collet"], **best}

    def concurrency(self) -> None:
        rows = []
        for workload in CONCURRENT:
            peers = {"Go": self.go, "Tokio": self.tokio}
            peers |= {"oneTBB": self.folder / "cpp-tbb"} if workload.has_tbb else {}
            words = [workload.name, str(workload.size)]
            figures = self.against(peers, words, workload.result(workload.size), self.runs)
            times = {name: each.median / workload.operations * 1e9 for name, each in figures.items()}
            rows.append([workload.description,
                         *(f"{times[name]:.0f}" if name in times else "" for name in CONTENDERS),
                         f"{min(times['Go'], times['Tokio']) / times['Collet']:.2f}",
                         " / ".join(megabytes(figures[name]) for name in ("Collet", "Go", "Tokio"))])
        table("Tasks and channels", ["ns for each operation", *CONTENDERS, "times faster",
                                     "peak MiB: Collet / Go / Tokio"], rows)

    def resources(self) -> None:
        asleep = self.against({"Go": self.go, "Tokio": self.tokio}, ["sleepers", str(SLEEPERS)], SLEEPERS, 1)
        coarse = compare({str(n): Command([self.tasks, "coarse", "8000000"], n) for n in (1, 2)}, self.runs)
        idle = Command([self.tasks, "idle", "2500"]).cpu_seconds_between(0.25, 2.25)
        jobs = json.loads(subprocess.check_output([self.folder / "cpp-jobs", "--benchmark_format=json"]))["benchmarks"]
        table("Memory, scaling and jobs", ["what", "measured"], [
            [f"bytes for each of {SLEEPERS:,} sleeping tasks, all told",
             ", ".join(f"{name} {each.peak_bytes / SLEEPERS:.0f}" for name, each in asleep.items())],
            ["speed-up of coarse work from 1 worker to 2", f"{coarse['1'].median / coarse['2'].median:.2f}"],
            ["CPU time in 2 s of sleep", f"{idle * 1e3:.1f} ms"],
            ["creating a job", f"{jobs[0]['real_time']:.0f} ns"],
            ["awaiting a finished job", f"{jobs[1]['real_time']:.0f} ns"],
            ["a job's record", f"{jobs[0]['record_bytes']:.0f} bytes"]])

    def servers(self) -> None:
        rows = []
        for kind, ours, name, peer in [("raw TCP", "raw_server", "Tokio", self.tokio),
                                       ("HTTP library", "hello_server", "Go", self.go)]:
            commands = {"Collet": Command([self.folder / ours])}
            commands |= {str(n): Command([peer, "serve"], n) for n in (1, 2)}
            costs = compare_servers(commands, min(self.runs, 3))
            own, best = costs["Collet"], min(costs["1"], costs["2"])
            rows.append([kind, f"{own * 1e6:.1f}", f"{name} {best * 1e6:.1f}", f"{own / best:.2f}"])
        table("Servers", ["µs of CPU for each request", "Collet", "peer", "ratio"], rows)

    def sequential(self) -> None:
        rows, ratios = [], []
        for name, size in SEQUENTIAL.items():
            programs = {"Collet": self.folder / "sequential", "C++": self.folder / "cpp-sequential"}
            figures = compare({key: Command([path, name, str(size)]) for key, path in programs.items()}, self.runs)
            ratios.append(figures["Collet"].median / figures["C++"].median)
            rows.append([name, *(f"{each.median * 1e3:.0f}" for each in figures.values()), f"{ratios[-1]:.2f}",
                         " / ".join(map(megabytes, figures.values()))])
        rows.append(["geometric mean", "", "", f"{statistics.geometric_mean(ratios):.2f}", ""])
        table("Sequential code", ["ms", "Collet", "C++", "ratio", "peak MiB: Collet / C++"], rows)

    def compiling(self) -> None:
        compile_times.report(self.collet, EXAMPLES, self.runs)
        compile_times.report_growth(self.collet, self.runs)


def main() -> None:
    parts = ["concurrency", "resources", "servers", "sequential", "compiling"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="an optimised build, with the C++ peers")
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}; all by default")
    parser.add_argument("--runs", type=int, default=5, help="how many runs each median is of")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part called {unknown.pop()}")
    os.environ.pop("COLLET_RUNTIME", None)
    bench = Bench(options.build.resolve(), options.runs)
    bench.build()
    for part in options.parts or parts:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
