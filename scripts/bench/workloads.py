"""The workloads of examples/bench: their sizes, and the results that they must print."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Workload:
    name: str
    description: str
    size: int
    result: Callable[[int], int]
    operations: int
    has_tbb: bool = False


def sum_below(count: int) -> int:
    return count * (count - 1) // 2


def fibonacci(n: int) -> int:
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    return a


CONCURRENT = [
    Workload("spawn-join", "spawn one task and join it, 2M times", 2_000_000, sum_below, 2_000_000),
    Workload("spawn-batch", "spawn 10,000 and join them, 200 times", 200, lambda n: n * sum_below(10_000), 2_000_000),
    Workload("skynet", "skynet: fan-out 10, 1M leaves", 1_000_000, sum_below, 1_111_110, has_tbb=True),
    Workload("fib", "fib(30), a task for each call", 30, fibonacci, 2 * fibonacci(31) - 2, has_tbb=True),
    Workload("ping-pong", "ping-pong, capacity 1, 2M round trips", 2_000_000, lambda n: n, 2_000_000),
    Workload("fan-in", "4 senders, 1 receiver, 10M messages", 10_000_000, lambda n: 4 * sum_below(n // 4), 10_000_000),
    Workload("timeouts", "enter a timeout, yield, leave, 2M times", 2_000_000, lambda n: n, 2_000_000),
    Workload("sleepers", "start 100,000 sleepers and cancel them", 100_000, lambda n: n, 100_000),
]
SEQUENTIAL = {"n-body": 5_000_000, "binary-trees": 4_000, "word-count": 5_000_000, "sort": 5_000_000}
