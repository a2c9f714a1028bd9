"""What a process holds, and whether that is flat."""

import os
import re
import statistics
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Usage:
    kibibytes: float
    descriptors: float
    threads: float
    children: float

    def __str__(self) -> str:
        return (f"{self.kibibytes / 1024:.1f} MiB, {self.descriptors:.0f} descriptors, {self.threads:.0f} threads, "
                f"{self.children:.0f} children")


def children_of(thread: Path) -> int:
    try:
        return len((thread / "children").read_text().split())
    except OSError:
        return 0


def usage_of(process_id: int) -> Usage:
    folder = Path(f"/proc/{process_id}")
    resident = re.search(r"^RssAnon:\s*(\d+)", (folder / "status").read_text(), re.MULTILINE)
    if not resident:
        raise ProcessLookupError(f"process {process_id} has ended")
    threads = list((folder / "task").iterdir())
    return Usage(int(resident[1]), len(os.listdir(folder / "fd")), len(threads), sum(map(children_of, threads)))


def median_of(samples: list[Usage]) -> Usage:
    return Usage(*(statistics.median(values) for values in zip(*(vars(sample).values() for sample in samples))))


def early_and_late(samples: list[Usage]) -> tuple[Usage, Usage]:
    """The medians of the second quarter and of the last. In the first, pools and heaps are still filling."""
    quarter = max(len(samples) // 4, 1)
    return median_of(samples[quarter:2 * quarter]), median_of(samples[-quarter:])


def growth(early: Usage, late: Usage) -> list[str]:
    """What has grown by more than the load makes it vary."""
    allowed = Usage(2048 + early.kibibytes / 10, 10, 4, 3)
    names = {"kibibytes": "memory"}
    return [names.get(name, name) for name, slack in vars(allowed).items()
            if vars(late)[name] - vars(early)[name] > slack]
