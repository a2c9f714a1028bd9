#!/usr/bin/env python3
"""Tests the promise on random programs: what Collet accepts compiles, runs cleanly and releases everything once.

Each generated program must be accepted. Each mutant of one must be rejected, or else be as clean as the rest.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

from mutations import mutate
from programs import generate

SUPPORT = (Path(__file__).parent / "support.fe").read_text().splitlines()
WARNINGS = ["--cxx-flag=-Wall", "--cxx-flag=-Wextra", "--cxx-flag=-Werror"]
DEADLOCK = 102
SECONDS_FOR_A_RUN = 120


@dataclass(frozen=True)
class Program:
    seed: int
    lines: list[str]
    is_mutant: bool = False

    @property
    def name(self) -> str:
        return f"{self.seed}_mutant" if self.is_mutant else str(self.seed)


def mutant_of(program: Program, attempt: int) -> Program:
    lines = mutate(program.lines, Random(f"{program.seed}/{attempt}"))
    suffix = f"_{program.seed}("
    return Program(program.seed, [line.replace(suffix, f"{suffix[:-1]}_mutant(") for line in lines], True)


def source_of(programs: list[Program]) -> tuple[str, list[Program | None]]:
    """One file that runs the program named by its argument, and the program that each line belongs to."""
    lines = list(SUPPORT)
    owners: list[Program | None] = [None] * len(lines)
    for program in programs:
        lines += program.lines
        owners += [program] * len(program.lines)
    lines.append("function main(args: View<String>, cap clock: Clock) -> i32 {")
    lines.append("    const program: Program = match args[0] {")
    lines += [f'        "{program.name}" -> program_{program.name}' for program in programs]
    lines += ['        _ -> panic("no such program")', "    }", "    audit(program, clock)", "}", ""]
    return "\n".join(lines), owners + [None] * (len(lines) - len(owners))


class Batch:
    """Programs that share one build, since building takes far longer than running."""

    def __init__(self, options: argparse.Namespace, seeds: range, folder: Path) -> None:
        self.options = options
        self.programs = [Program(seed, generate(seed)) for seed in seeds]
        self.source = folder / "programs.fe"
        self.counts: Counter[str] = Counter(generated=len(seeds))

    def fail(self, program: Program | None, problem: str) -> None:
        self.counts["failed"] += 1
        kept = Path(self.options.failures, f"{program.name if program else f'batch-{self.programs[0].seed}'}.fe")
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(source_of([program])[0] if program else self.source.read_text())
        print(f"FAIL {kept}: {problem[:1500]}", flush=True)

    def rejections(self, programs: list[Program]) -> dict[str, str]:
        """The first error of each program that has one."""
        text, owners = source_of(programs)
        self.source.write_text(text)
        done = subprocess.run([self.options.collet, "check", "--diagnostics=json", self.source],
                              capture_output=True, text=True, timeout=SECONDS_FOR_A_RUN)
        if done.returncode not in (0, 1):
            self.fail(None, f"collet check ended with status {done.returncode}: {done.stderr[-500:]}")
            return {program.name: "crash" for program in programs}
        errors: dict[str, str] = {}
        for diagnostic in map(json.loads, done.stderr.splitlines()):
            owner = owners[diagnostic["line"] - 1]
            if diagnostic["severity"] == "error" and not owner:
                sys.exit(f"the code around the programs is rejected: {diagnostic['message']}")
            if diagnostic["severity"] == "error" and owner:
                errors.setdefault(owner.name, f"[{diagnostic['code']}] {diagnostic['message']}")
        return errors

    def accepted(self) -> list[Program]:
        """The generated programs, and for each the first of its mutants that is accepted, if any."""
        errors = self.rejections(self.programs)
        for program in self.programs:
            if program.name in errors:
                self.fail(program, f"rejected: {errors[program.name]}")
        valid = [program for program in self.programs if program.name not in errors]
        survivors: list[Program] = []
        pending = valid
        for attempt in range(self.options.mutants):
            tried = [mutant_of(program, attempt) for program in pending]
            mutants = [mutant for mutant, program in zip(tried, pending)
                       if [line.replace("_mutant(", "(") for line in mutant.lines] != program.lines]

            self.counts["mutants"] += len(mutants)
            while errors := self.rejections(mutants):
                mutants = [mutant for mutant in mutants if mutant.name not in errors]
            survivors += mutants
            pending = [program for program in pending if all(mutant.seed != program.seed for mutant in mutants)]
        self.counts["mutants accepted"] += len(survivors)
        return valid + survivors

    def build(self, programs: list[Program], flags: list[str]) -> Path | None:
        self.source.write_text(source_of(programs)[0])
        executable = self.source.with_suffix("")
        done = subprocess.run([self.options.collet, "build", self.source, "-o", executable, *flags, *WARNINGS],
                              capture_output=True, text=True)
        if done.returncode != 0:
            self.fail(None, f"does not build with {' '.join(flags)}: {done.stderr[-1400:]}")
        return executable if done.returncode == 0 else None

    def run(self, executable: Path, program: Program, runtime: str) -> str | None:
        """What it prints, if it ends cleanly. Only a mutant may deadlock."""
        environment = {**os.environ, "COLLET_RUNTIME": runtime, "COLLET_SEED": str(program.seed), "COLLET_WORKERS": "2"}
        try:
            done = subprocess.run([executable, program.name], env=environment, capture_output=True, text=True,
                                  timeout=SECONDS_FOR_A_RUN)
        except subprocess.TimeoutExpired:
            self.fail(program, f"does not end on {runtime}")
            return None
        is_expected = done.returncode == 0 or (program.is_mutant and done.returncode == DEADLOCK)
        if is_expected and "Sanitizer" not in done.stderr and "runtime error:" not in done.stderr:
            return done.stdout
        self.fail(program, f"status {done.returncode} on {runtime}: {done.stderr[-1400:]}")
        return None

    def test(self) -> Counter[str]:
        programs = self.accepted()
        originals = [program for program in programs if not program.is_mutant]
        printed: dict[str, str] = {}
        for flags, chosen in [(["--sanitize=address,undefined", "--cxx-flag=-O0"], programs),
                              (["--cxx=g++", "--cxx-flag=-O0"], originals),
                              (["--cxx=g++", "--cxx-flag=-O2"], originals), (["--cxx-flag=-O2"], originals)]:
            executable = self.build(chosen, flags)
            for program in chosen if executable else []:
                output = self.run(executable, program, "sim") if executable else None
                if output is not None and printed.setdefault(program.name, output) != output:
                    self.fail(program, f"prints something else with {' '.join(flags)}")
        # The last build has the optimised runtime, whose threads meet in other ways than under a sanitizer.
        for program in originals:
            if executable and "stuck" not in printed.get(program.name, "stuck"):
                self.run(executable, program, "threads")
        # A mutant that hangs on the virtual clock would wait for a real hour.
        ending = [program for program in programs if "stuck" not in printed.get(program.name, "stuck")]
        if executable := self.build(ending, ["--sanitize=thread", "--cxx-flag=-O0"]):
            for program in ending:
                self.run(executable, program, "threads")
        return self.counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--collet", default="collet", help="the compiler")
    parser.add_argument("--first", type=int, default=0, help="the first program's seed")
    parser.add_argument("--count", type=int, default=200, help="how many programs")
    parser.add_argument("--batch", type=int, default=25, help="how many share a build")
    parser.add_argument("--mutants", type=int, default=3, help="the most mutants to try for each program")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many batches at once")
    parser.add_argument("--failures", default="build/fuzz-failures", help="the folder for programs that fail")
    options = parser.parse_args()

    def test(first: int) -> Counter[str]:
        with tempfile.TemporaryDirectory() as folder:
            last = min(first + options.batch, options.first + options.count)
            return Batch(options, range(first, last), Path(folder)).test()

    counts: Counter[str] = Counter()
    with ThreadPoolExecutor(options.jobs) as pool:
        for batch in pool.map(test, range(options.first, options.first + options.count, options.batch)):
            counts += batch
            print(f"{counts['generated']} programs, {counts['mutants']} mutants, "
                  f"{counts['mutants accepted']} of them accepted, {counts['failed']} failures", flush=True)
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
