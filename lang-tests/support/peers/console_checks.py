"""Tries io/Inputs/console.fe with pipes that a shell cannot arrange."""

import os
import signal
import subprocess
import sys
from collections import Counter

from service import TIME_LIMIT, await_end_of, expect, expect_in, read_line, started


def a_cancelled_read_loses_nothing_and_idle_output_is_flushed(program: str) -> None:
    with started(program, "impatient") as process:
        assert process.stdin
        print("half a ", end="", file=process.stdin, flush=True)
        expect(read_line(process), "cancelled")
        print("line", file=process.stdin, flush=True)
        expect(read_line(process), "[half a line]")
        process.terminate()
        expect(process.wait(TIME_LIMIT), -signal.SIGTERM)


def lines_are_whole(program: str, blocking: bool) -> None:
    """Two processes with four tasks each share one pipe."""
    reading, writing = os.pipe()
    os.set_blocking(writing, blocking)
    processes = [subprocess.Popen([program, "chorus"], stdout=writing) for _ in range(2)]
    os.close(writing)
    with open(reading) as output:
        expect(Counter(output), {voice * 100 + "\n": 4000 for voice in "abcd"})
    expect([process.wait(TIME_LIMIT) for process in processes], [0, 0])


def a_closed_pipe_ends_it_quietly_with_its_children(program: str) -> None:
    with started(program, "endless") as process:
        assert process.stdout and process.stderr
        child = read_line(process)
        process.stdout.close()
        expect(process.wait(TIME_LIMIT), -signal.SIGPIPE)
        expect(process.stderr.read(), "")
    await_end_of(child)


def a_full_disk_is_reported(program: str) -> None:
    with open("/dev/full", "w") as full:
        ran = subprocess.run([program, "bytes"], input="", stdout=full, stderr=subprocess.PIPE, text=True)
    expect(ran.returncode, 1)
    expect_in("cannot write to standard output: No space left on device", ran.stderr)


def main(program: str) -> None:
    a_cancelled_read_loses_nothing_and_idle_output_is_flushed(program)
    lines_are_whole(program, blocking=True)
    lines_are_whole(program, blocking=False)
    a_closed_pipe_ends_it_quietly_with_its_children(program)
    a_full_disk_is_reported(program)


if __name__ == "__main__":
    main(sys.argv[1])
