"""Runs clang-tidy, and g++ for its warnings, on every C++ source of a configured build.

Nearly all of their time goes to the standard library's headers, so the sources of one folder are read together,
as one translation unit. Sources whose private names collide are put in separate batches.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LARGEST_BATCH = 40
HARD_ERROR = re.compile(r"^(.+?):\d+:\d+: error: (?!.*\[-Werror)", re.MULTILINE)


@dataclass
class Batch:
    flags: tuple[str, ...]
    sources: list[Path]
    build: Path

    def write(self) -> str:
        file = self.build / "batches" / "-".join(self.sources[0].relative_to(ROOT).parts)
        file.parent.mkdir(exist_ok=True)
        file.write_text("".join(f'#include "{source}"\n' for source in self.sources))
        return str(file) if len(self.sources) > 1 else str(self.sources[0])


def run(command: list[str]) -> tuple[bool, str]:
    ran = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    return ran.returncode == 0, ran.stdout


def flags_of(command: str) -> tuple[str, ...]:
    """Without the compiler, and the `-o OBJECT -c SOURCE` that CMake puts last."""
    return tuple(shlex.split(command)[1:-4])


def group_sources(build: Path, wanted: list[Path]) -> list[Batch]:
    groups: dict[tuple[Path, tuple[str, ...]], list[Path]] = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        if not source.is_relative_to(build) and any(source.is_relative_to(path) for path in wanted):
            groups[source.parent, flags_of(entry["command"])].append(source)
    return [Batch(flags, sorted(sources)[start:start + LARGEST_BATCH], build)
            for (_, flags), sources in groups.items() for start in range(0, len(sources), LARGEST_BATCH)]


def halves(batch: Batch, blamed: set[Path]) -> list[Batch]:
    moved = [source for source in batch.sources[1:] if source in blamed] or batch.sources[len(batch.sources) // 2:]
    kept = [source for source in batch.sources if source not in moved]
    return [Batch(batch.flags, sources, batch.build) for sources in (kept, moved)]


def lint(batch: Batch) -> list[str]:
    file = batch.write()
    # The warning that is turned off is about sources that are included, as these are only here.
    gcc = run(["g++", *batch.flags, "-fsyntax-only", "-Werror", "-Wno-subobject-linkage", file])
    blamed = {Path(name) for name in HARD_ERROR.findall(gcc[1])}
    if blamed and len(batch.sources) > 1:
        return [problem for half in halves(batch, blamed) for problem in lint(half)]
    tidy = run(["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", file, "--", *batch.flags])
    return [output for passed, output in (gcc, tidy) if not passed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder without precompiled headers")
    parser.add_argument("paths", type=Path, nargs="*", default=[ROOT], help="only the sources under these")
    arguments = parser.parse_args()
    groups = group_sources(arguments.build.resolve(), [path.resolve() for path in arguments.paths])
    if not groups:
        sys.exit("there is no source to check")
    groups.sort(key=lambda group: -len(group.sources))
    failures = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for problems in pool.map(lint, groups):
            print("".join(problems), end="", flush=True)
            failures += len(problems)
    print(f"clang-tidy and g++ read {sum(len(group.sources) for group in groups)} sources; {failures} runs failed")
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
