#!/usr/bin/env python3
"""Tests the promise on random cases, against an interpreter that knows what each must print.

A case that fails is shrunk, and kept as a program of its own. docs/promise.md says what is tested.
"""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from batches import test_batch


def summary(counts: Counter[str]) -> str:
    def rejected(kind: str) -> str:
        return f"{counts[f'{kind} tried'] - counts[f'{kind} run']} of {counts[f'{kind} tried']} {kind}"

    used = os.times()
    return (f"run: {counts['tame run']} tame, {counts['daring run']} daring, {counts['mutants run']} mutants; "
            f"{counts['concurrent']} concurrent, {counts['predicted']} with a known output\n"
            f"rejected: {rejected('tame')}, {rejected('daring')}, {rejected('mutants')}; "
            f"{counts['forbidden']} had to be\n"
            f"built: {counts['address,undefined']} with ASan and UBSan, {counts['thread']} with TSan, "
            f"{counts['optimised']} optimised, {counts['copies kept']} with their copies kept\n"
            f"processor time: {used.children_user + used.children_system:.0f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--collet", default="collet", help="the compiler")
    parser.add_argument("--first", type=int, default=0, help="the first case's seed")
    parser.add_argument("--count", type=int, default=2000, help="how many cases")
    parser.add_argument("--batch", type=int, default=500, help="how many share their types and a build")
    parser.add_argument("--mutants", type=int, default=3, help="the most mutants to try for a case")
    parser.add_argument("--jobs", "-j", type=int, default=os.cpu_count(), help="how many batches at once")
    parser.add_argument("--failures", default="build/fuzz-failures", help="the folder for cases that fail")
    parser.add_argument("--shrink", type=int, default=2, help="how many failures of a kind to shrink in each batch")
    parser.add_argument("--shrink-seconds", type=float, default=120, help="the most time to spend on shrinking one")
    parser.add_argument("--only", type=int, nargs="+", metavar="SEED", help="leave out all other cases")
    parser.add_argument("--no-build", dest="build", action="store_false",
                        help="stop at the C++ text, which is far quicker and finds no wrong output")
    parser.add_argument("--no-keep-copies", dest="keep_copies", action="store_false",
                        help="for a compiler that lacks --keep-copies")
    options = parser.parse_args()
    if options.batch < 1 or options.jobs < 1:
        parser.error("--batch and --jobs must be at least 1")

    end = options.first + options.count
    batches = [range(first, min(first + options.batch, end)) for first in range(options.first, end, options.batch)]
    batches = [each for each in batches if not options.only or any(seed in each for seed in options.only)]
    counts: Counter[str] = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        for batch in pool.map(partial(test_batch, options), batches):
            counts += batch
            print(f"{counts['cases']} cases, {counts['failures']} failures", flush=True)
    print(summary(counts))
    return 1 if counts["failures"] else 0


if __name__ == "__main__":
    sys.exit(main())
