"""Gives io/Inputs/surroundings.fe streams that stall, close or do not block. The working directory has a `fifo`."""

import fcntl
import os
import pty
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from service import TIME_LIMIT, expect, expect_in, read_line, started


def await_full(descriptor: int) -> None:
    deadline = time.monotonic() + TIME_LIMIT
    while select.select([], [descriptor], [], 0)[1]:
        assert time.monotonic() < deadline, "the stream has not filled up"
        time.sleep(0.01)


@contextmanager
def stalled(writing: int, *command: str) -> Iterator["subprocess.Popen[str]"]:
    """The program, once it has filled its standard output."""
    with subprocess.Popen(command, stdout=writing, stderr=subprocess.PIPE, text=True) as process:
        try:
            await_full(writing)
            yield process
        finally:
            process.kill()


def await_cleanup(process: "subprocess.Popen[str]") -> None:
    assert process.stderr
    process.terminate()
    expect(process.stderr.readline(), "cleaned\n")


def expect_whole_flood(reading: int) -> None:
    with open(reading) as output:
        *lines, last = output.read().splitlines()
    expect(last, f"last of {len(lines)}")
    expect(lines, [f"line {number}" for number in range(len(lines))])


def a_line_arrives_while_the_program_computes(program: str) -> None:
    with started(program, "busy") as process:
        expect(read_line(process), "early")


def a_stall_delays_no_cleanup_and_loses_no_line(program: str, blocking: bool) -> None:
    reading, writing = os.pipe()
    with stalled(writing, program, "flood") as process:
        # Whoever shares the pipe may do this at any time.
        os.set_blocking(writing, blocking)
        os.close(writing)
        await_cleanup(process)
        expect_whole_flood(reading)
        expect(process.wait(TIME_LIMIT), -signal.SIGTERM)


def a_stall_holds_up_no_timer(program: str) -> None:
    reading, writing = os.pipe()
    os.write(writing, bytes(fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ)))
    with stalled(writing, program, "print-then-nap"):
        expect(subprocess.run(["cat", "fifo"], capture_output=True, timeout=TIME_LIMIT).stdout, b"awake")
        os.close(writing)
        with open(reading) as output:
            expect(output.read().lstrip("\0"), "late\n")


def a_reader_that_never_returns_is_given_up(program: str) -> None:
    """A pipe, a terminal, and a program that takes no notice of cancellation; all at once, as each takes a while."""
    with (stalled(os.pipe()[1], program, "flood") as piped, stalled(pty.openpty()[1], program, "flood") as shown,
          stalled(os.pipe()[1], program, "deaf-flood") as deaf):
        deaf.terminate()
        for process in piped, shown:
            await_cleanup(process)
        expect_in("bytes of standard output are lost: its reader has stalled", piped.communicate(None, TIME_LIMIT)[1])
        expect([process.wait(TIME_LIMIT) for process in (piped, shown, deaf)], [-signal.SIGTERM] * 3)


def a_closed_pipe_does_not_cut_cleanup_short(program: str) -> None:
    reading, writing = os.pipe()
    with stalled(writing, program, "flood") as process:
        process.terminate()
        os.close(reading)
        expect(process.communicate(None, TIME_LIMIT)[1], "cleaned\n")
        expect(process.returncode, -signal.SIGTERM)


def a_closed_pipe_is_an_error_if_sigpipe_is_ignored(program: str) -> None:
    reading, writing = os.pipe()
    with stalled(writing, "env", "--ignore-signal=PIPE", program, "flood") as process:
        os.close(reading)
        expect_in("cannot write to standard output: Broken pipe", process.communicate(None, TIME_LIMIT)[1])
        expect(process.returncode, 1)


def no_log_line_is_lost(program: str) -> None:
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with subprocess.Popen([program, "log"], stderr=writing), open(reading) as log:
        await_full(writing)
        os.close(writing)
        expect(len(log.readlines()), 3000)


def silent_input_does_not_stop_shutdown(program: str) -> None:
    for arguments, last_line in (["byte"], "-1"), (["read", "fifo"], ""), (["read", "/dev/stdin"], ""):
        with started(program, *arguments) as process:
            expect(read_line(process), "ready")
            process.terminate()
            expect(process.wait(TIME_LIMIT), -signal.SIGTERM)
            expect(read_line(process), last_line)


def a_failed_write_to_a_file_is_no_signal(program: str) -> None:
    with started(program, "write", "fifo") as process:
        os.close(os.open("fifo", os.O_RDONLY))
        expect_in("cannot write fifo: Broken pipe", process.communicate(None, TIME_LIMIT)[1])
    with started("sh", "-c", 'ulimit -f 1; exec "$0" write large', program) as process:
        expect_in("cannot write large: File too large", process.communicate(None, TIME_LIMIT)[1])


def main(program: str) -> None:
    a_line_arrives_while_the_program_computes(program)
    a_stall_delays_no_cleanup_and_loses_no_line(program, blocking=True)
    a_stall_delays_no_cleanup_and_loses_no_line(program, blocking=False)
    a_stall_holds_up_no_timer(program)
    a_reader_that_never_returns_is_given_up(program)
    a_closed_pipe_does_not_cut_cleanup_short(program)
    a_closed_pipe_is_an_error_if_sigpipe_is_ignored(program)
    no_log_line_is_lost(program)
    silent_input_does_not_stop_shutdown(program)
    a_failed_write_to_a_file_is_no_signal(program)


if __name__ == "__main__":
    main(sys.argv[1])
