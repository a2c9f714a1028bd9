"""The cases that share a build, since building takes far longer than running, and the ways in which they are built."""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random

from generator.cases import generate
from generator.mutations import mutant_of
from generator.worlds import Inventor
from judging import Fault, Trial
from oracle.prediction import predict
from program.spelling import Style, case_text
from program.tree import Case
from shrinking import Shrinker
from sources import lone_source
from toolchain import Setup, Toolchain

CLANG, GCC = "clang++-19", "g++"
DARING_SHARE, MUTANT_SHARE = 0.4, 0.15
STYLES = [Style(uses_idioms=True), Style(annotates=True, writes_generics_out=True), Style(names_temporaries=True),
          Style(), Style(annotates=True, names_temporaries=True, writes_generics_out=True, uses_idioms=True),
          Style(annotates=True), Style(uses_idioms=True, writes_generics_out=True)]


def setups_for(number: int, options: argparse.Namespace) -> list[Setup]:
    """Each batch is built by both compilers: once as it is, and once with another spelling or with all its copies."""
    clang = Setup(CLANG, is_optimised=number % 10 == 3, sanitizers="address,undefined" * (number % 5 == 0))
    gcc = Setup(GCC, is_optimised=number % 10 == 6)
    # The sanitized and the optimised builds are of the plain form at least half of the time.
    plain, other = (gcc, clang) if number % 4 in (1, 2) and number % 20 != 10 else (clang, gcc)
    style = STYLES[number % len(STYLES)]
    keeps_copies = options.keep_copies and (number % 3 != 1 or style == Style())
    setups = [plain, replace(other, style=style, keeps_copies=keeps_copies)]
    if not options.build:
        return [Setup("", each.style, keeps_copies=each.keeps_copies) for each in setups]
    return setups + [Setup(CLANG, sanitizers="thread")] * (number % 10 == 9)


class Batch:
    def __init__(self, options: argparse.Namespace, seeds: range, folder: Path) -> None:
        self.options, self.whole = options, seeds
        self.seeds = [each for each in seeds if not options.only or each in options.only]
        self.world = Inventor(seeds.start).invent()
        self.trial = Trial(Toolchain(options.collet, folder), self.world, {})
        self.setups = setups_for(seeds.start // options.batch, options)
        self.counts: Counter[str] = Counter()

    def tried(self, kind: str, candidates: dict[int, Case | None]) -> dict[int, Case]:
        """Those that are accepted."""
        predicted = {}
        for seed, case in candidates.items():
            if case and (prediction := predict(case, self.world)):
                predicted[seed], self.trial.predictions[case] = case, prediction
        accepted = set(self.trial.accepted(list(predicted.values()), self.setups[0]))
        self.counts[f"{kind} run"] += len(accepted)
        self.counts[f"{kind} tried"] += len(predicted)
        self.counts["forbidden"] += sum(bool(self.trial.predictions[each].forbidden) for each in predicted.values())
        return {seed: case for seed, case in predicted.items() if case in accepted}

    def chosen(self) -> list[Case]:
        """For each seed, a daring case or a mutant if one is accepted, and else a case that must be."""
        draws = {seed: Random(seed).random() for seed in self.seeds}
        cases = self.tried("daring", {seed: generate(seed, self.world, is_daring=True)
                                      for seed in self.seeds if draws[seed] < DARING_SHARE})
        tame = {seed: generate(seed, self.world, is_daring=False) for seed in self.seeds if seed not in cases}
        for attempt in range(self.options.mutants):
            cases |= self.tried("mutants", {seed: mutant_of(case, Random(f"{seed} {attempt}"))
                                            for seed, case in tame.items()
                                            if seed not in cases and draws[seed] > 1 - MUTANT_SHARE})
        cases |= self.tried("tame", {seed: case for seed, case in tame.items() if seed not in cases})
        return [cases[seed] for seed in sorted(cases)]

    def test(self) -> None:
        cases = self.chosen()
        self.counts["cases"] = len(self.seeds)
        self.counts["predicted"] = sum(self.trial.predictions[each].lines is not None for each in cases)
        self.counts["concurrent"] = sum(each.is_concurrent for each in cases)
        for setup in self.setups:
            if setup.sanitizers == "thread":
                cases = [each for each in cases if each.is_concurrent]
            if setup.style != Style():
                cases = self.trial.accepted(cases, setup)
            self.trial.execute([each for each in cases if each not in self.trial.faults], setup)
            for label in [setup.sanitizers, "optimised" * setup.is_optimised, "copies kept" * setup.keeps_copies]:
                self.counts[label] += len(cases)
        self.counts["failures"] = len(self.trial.faults)
        shrunk: Counter[str] = Counter()
        for case, fault in self.trial.faults.items():
            shrunk[fault.kind] += 1
            self.report(case, fault, self.options.shrink_seconds * (shrunk[fault.kind] <= self.options.shrink))

    def report(self, case: Case, fault: Fault, seconds: float) -> None:
        shrinker = Shrinker(self.trial.toolchain, self.world, case, fault)
        shrinker.shrink(seconds)
        fault, setup = shrinker.fault, fault.setups[-1]
        prediction = predict(shrinker.case, self.world)
        before, after = (len(case_text(each, setup.style).splitlines()) for each in (case, shrinker.case))
        notes = [fault.kind, *fault.detail.splitlines()[:12], *(f"built with {each}" for each in fault.setups),
                 f"found by --first {self.whole.start} --count {len(self.whole)} --batch {self.options.batch} "
                 f"--only {case.name.rstrip('d')}",
                 *[f"shrunk from {before} lines to {after}"] * (seconds > 0),
                 *(f"out: {line}" for line in (prediction and prediction.lines or [])[:-1])]
        kept = Path(self.options.failures, f"{case.name}.fe")
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text("".join(f"// {each}\n" for each in notes) + lone_source(shrinker.case, self.world, setup.style))
        print(f"FAIL {kept}: {fault.kind}", flush=True)


def test_batch(options: argparse.Namespace, seeds: range) -> Counter[str]:
    with tempfile.TemporaryDirectory() as folder:
        batch = Batch(options, seeds, Path(folder))
        batch.test()
        return batch.counts
