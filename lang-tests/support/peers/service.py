"""What the scripts in this folder share. Each talks to a Collet program as its user or its peer would."""

import re
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

# Only there to end a hang, so it is far above what a loaded machine needs.
TIME_LIMIT = 120


def expect(actual: object, wanted: object) -> None:
    if actual != wanted:
        raise AssertionError(f"wanted {wanted!r:.2000}, and got {actual!r:.2000}")


def expect_in(part: str, whole: str) -> None:
    if part not in whole:
        raise AssertionError(f"wanted {part!r} in {whole!r:.4000}")


@contextmanager
def started(*command: str) -> Iterator["subprocess.Popen[str]"]:
    """The program, with a pipe for each standard stream. It does not outlive the block."""
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8") as process:
        try:
            yield process
        finally:
            process.kill()


def read_line(process: "subprocess.Popen[str]") -> str:
    assert process.stdout
    return str(process.stdout.readline()).removesuffix("\n")


def is_running(process_id: str) -> bool:
    try:
        return "State:\tZ" not in Path(f"/proc/{process_id}/status").read_text()
    except OSError:
        return False


def await_end_of(process_id: str) -> None:
    """For a process that is not our child."""
    deadline = time.monotonic() + TIME_LIMIT
    while is_running(process_id):
        assert time.monotonic() < deadline, f"process {process_id} is still running"
        time.sleep(0.01)


@dataclass
class Service:
    process: "subprocess.Popen[str]"
    port: int

    def connect(self) -> socket.socket:
        return socket.create_connection(("127.0.0.1", self.port), TIME_LIMIT)

    def curl(self, path: str, *options: str) -> str:
        command = ["curl", "-q", "--silent", "--show-error", "--noproxy", "*", *options,
                   f"http://127.0.0.1:{self.port}{path}"]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=TIME_LIMIT).stdout


@contextmanager
def serving(*command: str) -> Iterator[Service]:
    """A server whose first line of output ends in its port."""
    with started(*command) as process:
        line = read_line(process)
        port = re.search(r"\d+$", line)
        assert port, f"no port in {line!r}"
        yield Service(process, int(port[0]))
